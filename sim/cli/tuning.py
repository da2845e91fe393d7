"""Settings of the whole process that make a command quicker. A library must leave these alone."""

import gc
import os
import sys


def tune_process() -> None:
    """Before NumPy and Arrow are imported. What the user has set stands, and no result changes."""
    # Imports make many objects and no garbage; sweeping them, now and at exit, is time lost.
    gc.set_threshold(200_000)
    # Each of OpenBLAS's threads would spin for 2**28 cycles as it starts, with nothing to do.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    if sys.platform == "linux":
        # Arrow's own allocator has huge pages cleared for each thread, and shares none with NumPy.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
