"""Timing calls and whole processes, and printing what was found."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from statistics import median
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    gigabytes: float  # peak resident memory
    output: str


class Row(NamedTuple):
    measure: str
    measured: str
    target: str = ""
    met: bool | None = None


# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def process(*command: object, **options: object) -> Usage:
    arguments = [sys.executable, "-S", "-c", _MEASURE, *map(str, command)]
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    if done.returncode:
        raise SystemExit(done.stderr)
    *output, measured = done.stdout.splitlines()
    elapsed, peak = map(float, measured.split())
    return Usage(elapsed, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, "\n".join(output))


def skipstop(*arguments: object) -> Usage:
    return process(sys.executable, "-m", "sim", *arguments)


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def median_seconds(call: Callable[..., object], candidates: Iterable[dict]) -> float:
    return median(seconds(lambda c=candidate: call(**c)) for candidate in candidates)


def shown(time: float) -> str:
    return f"{time:.2f} s" if time >= 1 else f"{time * 1000:.1f} ms"


def faster(measure: str, slow: float, quick: float, target: float) -> Row:
    ratio = slow / quick
    times = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.2f}"
    measured = f"{times} times ({shown(quick)} against {shown(slow)})"
    return Row(measure, measured, f"at least {target:,g} times", ratio >= target)


def at_most(measure: str, before: float, after: float, most: float | None) -> Row:
    measured = f"{after / before:.2f} times as long ({shown(after)} against {shown(before)})"
    if most is None:
        return Row(measure, measured)
    return Row(measure, measured, f"at most {most}", after / before <= most)
