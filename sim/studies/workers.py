"""Where a sweep's runs happen: on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from sim.errors import InputError
from sim.studies.jobs import Answer, Job, run_job
from sim.threads import thread_count, thread_pool

T = TypeVar("T")
_CONNECT_WITHIN = 15  # seconds
_LOST = "--cluster: the connection was lost. Run again to resume."


@dataclass(frozen=True)
class Workers:
    executor: Executor
    capacity: Callable[[], int]  # asked again and again, since a cluster can grow

    def run(self, jobs: Iterable[tuple[T, Job]]) -> Iterator[tuple[T, Answer | BaseException]]:
        """Each job's answer or failure as it comes. Only a few are handed out ahead of time."""
        running: dict[Future[Answer], T] = {}

        def collect() -> Iterator[tuple[T, Answer | BaseException]]:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if future.cancelled():
                    raise InputError(_LOST)
                yield running.pop(future), future.exception() or future.result()

        try:
            for label, job in jobs:
                running[self.executor.submit(run_job, job)] = label
                while len(running) > self.capacity():
                    yield from collect()
            while running:
                yield from collect()
        finally:
            for future in running:
                future.cancel()


@contextmanager
def workers_for(cluster: str | None, workers: int | None) -> Iterator[Workers]:
    if cluster is None:
        count = thread_count(workers)
        with thread_pool(count) as pool:  # the kernels release the GIL
            yield Workers(pool, lambda: count)
        return
    if workers is not None:
        raise InputError("--workers is for this machine, and a cluster has its own. Drop one.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask. Install skipstop's extra: [cluster].") from None
    try:
        client = Client(cluster, timeout=_CONNECT_WITHIN, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--cluster {cluster}: no Dask scheduler answers ({error}). Check its address."
        ) from None
    with client:
        yield Workers(client.get_executor(pure=False), lambda: 2 * _threads(client) or 1)


def _threads(client: Any) -> int:
    try:
        return sum(client.nthreads().values())
    except OSError:
        raise InputError(_LOST) from None
