"""Doing work on several threads, so that Ctrl-C need not wait for all of it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from sim.errors import at_least_one

T = TypeVar("T")
R = TypeVar("R")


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
    with thread_pool(threads) as pool:
        list(pool.map(work, parts))


def in_threads(work: Callable[[T], R], items: Iterable[T], workers: int | None) -> Iterator[R]:
    """The results in order. Few are handed out at a time, so that Ctrl-C need not wait for all."""
    count = thread_count(workers)
    if count == 1:
        yield from map(work, items)
        return
    with thread_pool(count) as pool:
        running = deque[Future[R]]()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > 2 * count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


@contextmanager
def thread_pool(count: int) -> Iterator[ThreadPoolExecutor]:
    """On Ctrl-C it drops what has not begun, and does not wait for a thread that is compiling."""
    pool, wait = ThreadPoolExecutor(count), True
    try:
        yield pool
    except KeyboardInterrupt:
        wait = False
        raise
    finally:
        pool.shutdown(wait, cancel_futures=True)
