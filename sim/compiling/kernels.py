"""Rules written once, as plain Python, and run either by the interpreter or by Numba.

A `rule` is a function that compiled code may call. A `kernel` is where Python enters such code.
Neither may allocate, so there are no reference counts to keep. A kernel's named tuples are passed
by reference: compiled code may read their fields, but not index or unpack them, and may give
none of their arrays a negative index.
A kernel is interpreted until it has had enough work to repay compiling, so small runs never wait
for Numba.
"""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_STEPS_WORTH_COMPILING = 300_000  # fewer are interpreted before Numba has loaded
_unregistered: list[tuple[Callable[..., Any], bool]] = []
_lock = threading.Lock()
_always_compiled = threading.Event()


def rule(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call this function. It stays an ordinary function for everyone else."""
    _unregistered.append((function, True))
    return function


def long_rule(function: Callable[P, R]) -> Callable[P, R]:
    """A rule that is not copied into each of its callers, as others are."""
    _unregistered.append((function, False))
    return function


@rule
def wide(number: Any) -> int:
    """As a 64-bit integer. Numba's `int` keeps a narrow type, and compiles anew for each one."""
    return int(number) + 0


def lowest_bit(number: int) -> int:
    """How many zeros end a number that is not 0. Compiled code has an instruction for it."""
    return (number & -number).bit_length() - 1


def like(array: Any, number: int) -> int:
    """A number that fits the array's type. Compiled code then has more of them in a vector."""
    return number


def prefetch(array: Any, index: int | tuple[int, int]) -> None:
    """Have compiled code begin to fetch what it will soon need. The index may be out of range."""


def compile_from_now_on() -> None:
    """For the fast engine, which loads Numba anyway."""
    _always_compiled.set()


class Kernel(Generic[P, R]):
    """A function over arrays, with an interpreted and a compiled form that agree exactly."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._dispatcher: Callable[P, R] | None = None
        self._steps = 0

    def for_work(self, steps: int) -> Callable[P, R]:
        """The quicker form for a call that takes about this many turns of a simple loop."""
        self._steps += steps
        worth_it = self._steps > _STEPS_WORTH_COMPILING or _always_compiled.is_set()
        return self.compiled if worth_it else self.interpreted

    def interpreted(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self._function(*map(unboxed, args), **kwargs)  # type: ignore[arg-type]

    def compiled(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._dispatcher is None:
            with _lock:
                self._dispatcher = self._dispatcher or _compile(self._function)
        from sim.compiling.references import by_reference

        return self._dispatcher(*map(by_reference, args), **kwargs)


def prepared(value: T) -> T:
    """A named tuple as `Kernel.compiled` would pass it, for one that is passed many times."""
    from sim.compiling.references import by_reference

    return cast(T, by_reference(value))


def unboxed(value: T) -> T:
    """View an array, or each array of a named tuple, so that indexing gives plain numbers.

    The interpreter handles those several times faster than NumPy scalars. Memory is shared.
    """
    if isinstance(value, np.ndarray):
        return cast(T, value.data)
    if isinstance(value, list):
        return cast(T, [*map(unboxed, value)])
    if isinstance(value, tuple):
        return cast(T, type(value)(*map(unboxed, value)))
    return value


def _compile(function: Callable[P, R]) -> Callable[P, R]:
    import numba

    from sim.compiling.caching import KernelCache
    from sim.compiling.interruption import interruptible

    folder = _cache_folder()
    # Numba reads this setting as it makes a cache. Putting it back leaves the user's code alone.
    users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
        if folder is not None:
            with suppress(RuntimeError):  # Numba finds no place that it can write to
                dispatcher._cache = KernelCache(function)
    finally:
        numba.config.CACHE_DIR = users_setting
    if not (isinstance(dispatcher._cache, KernelCache) and dispatcher._cache.has_code()):
        _announce(folder)
    dispatcher._compiler.compile = partial(_with_rules, dispatcher._compiler.compile)
    dispatcher._compile_for_args = interruptible()(dispatcher._compile_for_args)
    return cast(Callable[P, R], dispatcher)


def _with_rules(compile_: Callable[..., T], *signature: Any) -> T:
    """Numba learns the rules only when the cache has failed it. It holds its own lock by then."""
    from sim.compiling.instructions import register_instructions
    from sim.compiling.rules import register

    register_instructions(lowest_bit, like, prefetch)
    while _unregistered:
        register(*_unregistered.pop())
    return compile_(*signature)


@cache
def _announce(folder: Path | None) -> None:
    kept = f"It is kept in {folder}." if folder else "Set NUMBA_CACHE_DIR to keep it."
    print(f"Compiling skipstop for first use (up to a minute). {kept}", file=sys.stderr)


@cache
def _cache_folder() -> Path | None:
    import numba

    from sim.compiling.folders import cache_folder

    return cache_folder(f"{numba.__version__} checks bounds: {bool(numba.config.BOUNDSCHECK)}")
