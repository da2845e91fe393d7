"""Keeping compiled kernels on disk. A cache that fails costs only the time to compile."""

import pickle
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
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
            self._cache_file.save(key, _sealed(self._impl.reduce(compiled)))
        except Exception:
            self._discard()

    def _load_overload(self, signature: Any, context: Any) -> Any:
        data = self._cache_file.load(self._index_key(signature, context.codegen()))
        if data is None or not self._enabled:
            return None
        digest, payload = data
        if sha256(payload).digest() != digest:  # LLVM would crash on damaged machine code
            raise ValueError("damaged")
        return self._impl.rebuild(context, pickle.loads(payload))

    def _discard(self) -> None:
        for path in Path(self.cache_path).glob(f"{self._impl.filename_base}*"):
            with suppress(OSError):
                path.unlink()


def _sealed(data: Any) -> tuple[bytes, bytes]:
    payload = dumps(data)
    return sha256(payload).digest(), payload
