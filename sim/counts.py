"""Counts that callers give: replications and workers."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

from sim.errors import InputError

T = TypeVar("T")


def at_least_one(count: int, name: str) -> int:
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name}: {count!r} is not a whole number from 1 up. Give one.")
    return int(count)


def thread_count(workers: int | None) -> int:
    """As many as were asked for, or else one for each core that we may use."""
    if workers is not None:
        return at_least_one(workers, "workers")
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_parallel(work: Callable[[T], None], parts: Sequence[T], threads: int) -> None:
    """For kernels, which release the GIL. Ctrl-C waits only for the parts that have begun."""
    if threads == 1:
        for part in parts:
            work(part)
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, parts))
