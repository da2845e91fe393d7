"""Earlier releases, checked out beside this tree, and `evaluate` timed under both in turn."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.measure import Row

ROOT = Path(__file__).parent.parent.parent
_SECONDS_A_ROUND = 5
_kept = tempfile.TemporaryDirectory()


class Probed(NamedTuple):
    seconds: float
    mean_journey_s: float
    gigabytes: float


@cache
def checked_out(commit: str) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(Path(_kept.name, commit), filter="data")
    return Path(_kept.name, commit)


def under(tree: Path, **variables: str) -> dict:
    """The options with which a process runs that tree's code."""
    return {"cwd": tree, "env": os.environ | {"PYTHONPATH": str(tree), **variables}}


def evaluated(commit: str, scenario: Path, keys: dict, rounds: int) -> tuple[Probed, Probed]:
    """By that release, and by this tree. The machine's speed drifts, so they take short turns."""
    command = [sys.executable, Path(__file__).with_name("probe.py"), scenario, json.dumps(keys)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}

    def start(tree: Path) -> subprocess.Popen:
        subprocess.run(command, input=b"\n", capture_output=True, check=True, **under(tree))
        return subprocess.Popen(command, **pipes, **under(tree))  # with nothing left to compile

    def turn(probe: subprocess.Popen) -> Probed:
        probe.stdin.write("\n")
        return Probed(*map(float, probe.stdout.readline().split()))

    with ExitStack() as stack:
        probes = [stack.enter_context(start(tree)) for tree in (checked_out(commit), ROOT)]
        turns = [[*map(turn, probes)]]
        end = time.perf_counter() + _SECONDS_A_ROUND * rounds
        while time.perf_counter() < end or len(turns) <= 2 * rounds:
            turns.append([*map(turn, probes)])
    old, new = (
        Probed(*map(median, zip(*own[1:], strict=True))) for own in zip(*turns, strict=True)
    )
    return old, new


def memory(measure: str, before: float, after: float, share: float) -> Row:
    measured = f"{after / before:.0%} ({after:.2f} GB against {before:.2f} GB)"
    return Row(measure, measured, f"at most {share:.0%}", round(after / before, 2) <= share)
