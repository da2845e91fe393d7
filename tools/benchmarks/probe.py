"""Print the median seconds of `evaluate` on one core. It runs under this tree or an earlier one.

Usage: probe.py SCENARIO OVERRIDES_AS_JSON EVALUATIONS
"""

import json
import os
import sys
import time
import warnings
from statistics import median

import sim

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
warnings.simplefilter("ignore")
evaluator, times = sim.Evaluator(sim.load(sys.argv[1], json.loads(sys.argv[2]))), []
for _ in range(1 + int(sys.argv[3])):
    start = time.perf_counter()
    evaluator.evaluate()
    times.append(time.perf_counter() - start)
print(median(times[1:]))
