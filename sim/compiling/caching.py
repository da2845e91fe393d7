"""Keeping compiled kernels on disk. A cache that fails costs only the time to compile."""

import os
import pickle
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from llvmlite import binding, ir
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    def has_code(self) -> bool:
        return os.path.exists(self._cache_file._index_path)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, and SciPy, which no kernel needs."""
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle may raise anything
            self._discard()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._enabled or not self._impl.check_cachable(compiled):
            return
        try:
            self._impl.locator.ensure_cache_path()
            key = self._index_key(signature, compiled.codegen)
            payload = dumps(_without_bitcode(self._impl.reduce(compiled), compiled.library))
            self._cache_file.save(key, (_seal(key, payload), payload))
        except Exception:
            self._discard()

    def _load_overload(self, signature: Any, context: Any) -> Any:
        key = self._index_key(signature, context.codegen())
        data = self._cache_file.load(key)
        if data is None or not self._enabled:
            return None
        seal, payload = data
        if _seal(key, payload) != seal:  # LLVM would crash on damaged machine code
            raise ValueError("damaged")
        return self._impl.rebuild(context, pickle.loads(payload))

    def _discard(self) -> None:
        for path in Path(self.cache_path).glob(f"{self._impl.filename_base}*"):
            with suppress(OSError):
                path.unlink()


def _without_bitcode(reduced: Any, library: Any) -> Any:
    """Only the names of the functions are left of it, which Numba wants before it will call one.

    It is there for other code to inline, and no code calls a kernel. It is most of the loading.
    """
    (name, kind, (machine_code, _)), *others = reduced
    names = ir.Module()
    for function in library.get_defined_functions():
        ir.GlobalVariable(names, ir.IntType(8), function.name).initializer = ir.IntType(8)(0)
    return (name, kind, (machine_code, binding.parse_assembly(str(names)).as_bitcode())), *others


def _seal(key: Any, payload: bytes) -> bytes:
    """It covers the types too, since two processes may give one file name to different code."""
    return sha256(repr(key).encode() + payload).digest()
