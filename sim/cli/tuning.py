"""Settings of the whole process that make a command quicker. A library must leave these alone."""

import ctypes
import gc
import os
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # as in glibc's malloc.h


def tune_process() -> None:
    """Before NumPy and Arrow are imported. What the user has set stands, and no result changes."""
    # Imports make many objects and no garbage; sweeping them, now and at exit, is time lost.
    gc.set_threshold(200_000)
    # Each of OpenBLAS's threads would spin for 2**28 cycles as it starts, with nothing to do.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    if sys.platform == "linux":
        _share_one_heap()


def _share_one_heap() -> None:
    """Fresh pages are slow to come by, so let any library and thread reuse what another freed."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
    if mallopt and not any(name.startswith(("MALLOC_", "GLIBC_TUNABLES")) for name in os.environ):
        mallopt(_ARENA_MAX, 1)
        mallopt(_MMAP_THRESHOLD, 32 << 20)  # these two are what glibc would work its way up to
        mallopt(_TRIM_THRESHOLD, 64 << 20)
