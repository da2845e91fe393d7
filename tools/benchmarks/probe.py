"""Time `evaluate` on one core, whenever a line comes in. It runs under this tree or an earlier one.

Usage: probe.py SCENARIO OVERRIDES_AS_JSON
Each answer is the seconds, the mean journey, and the peak memory of the process in gigabytes.
"""

import json
import os
import re
import resource
import sys
import time
import warnings
from pathlib import Path

import sim


def peak_memory() -> float:
    """On Linux, `getrusage` would count that of the process which started this one."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
warnings.simplefilter("ignore")
evaluator, seconds = sim.Evaluator(sim.load(sys.argv[1], json.loads(sys.argv[2]))), 1.0
for _ in sys.stdin:
    for _ in range(1 + (seconds < 0.5)):  # the other contender has just had the processor's caches
        start = time.perf_counter()
        figures = evaluator.evaluate()
        seconds = time.perf_counter() - start
    print(seconds, figures["mean_journey_s"], peak_memory(), flush=True)
