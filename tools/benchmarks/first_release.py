"""This tree beside the first release, which is checked out for the purpose. They take turns."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from statistics import median

import tomlkit

from benchmarks import feeds
from benchmarks.engines import SCENARIOS
from benchmarks.measure import Row, Usage, at_most, faster, process, shown

COMMIT = "37f8cb4"
ROOT = SCENARIOS.parent
# Seated, and standing at five to the square metre, from Transport for London's figures as given in
# "London tube train capacities" (ianVisits, 2016).
LONDON_CAPACITIES = {
    "Bakerloo": 847,
    "Central": 1047,
    "Circle": 1034,
    "District": 965,
    "Hammersmith & City": 1034,
    "Jubilee": 964,
    "Metropolitan": 1159,
    "Northern": 800,
    "Piccadilly": 798,
    "Victoria": 986,
    "Waterloo & City": 506,
}
_kept = tempfile.TemporaryDirectory()


def evaluations(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row(f"`evaluate` against {COMMIT}", "not measured: pass --data")
        return
    ridership = {"demand.file": str(options.data / "bengaluru" / "stationpair-hourly.parquet")}
    for name, path, keys, count, target in (
        ("London", options.data / "london", {}, 7, 3),
        ("the Bengaluru day", SCENARIOS / "bengaluru", ridership, 40, 2),
        ("the `disruption` example", SCENARIOS / "disruption", {}, 20, None),
        ("London with noise", options.data / "london", {"noise": {"run_time": 0.1}}, 1, None),
    ):
        probe = (Path(__file__).with_name("probe.py"), path, json.dumps(keys), count)
        old, new = _in_turn(lambda tree, p=probe: _python(tree, *p), options.rounds, warm=True)
        times = [median(float(run.output) for run in runs) for runs in (old, new)]
        measure = f"`evaluate` of {name} on one core, against {COMMIT}"
        yield faster(measure, *times, target) if target else at_most(measure, *times, None)
        if name == "London":
            yield _memory("its peak memory, whole process", old, new, 1 / 3)


def london(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row("London at real size", "not measured: pass --data")
        return
    plain = {"extends": str(options.data / "london" / "scenario.toml"), "demand": {"scale": 15.4}}
    lines = {name: {"capacity": capacity} for name, capacity in LONDON_CAPACITIES.items()}
    real = plain | {"timetable": {"lines": lines}, "passengers": {"preset": "typical"}}
    for name, scenario in (("plain", plain), ("real", real)):
        (work / f"{name}.toml").write_text(tomlkit.dumps(scenario), encoding="utf-8")
    for tree, name in ((_release(), "plain"), (ROOT, "real")):  # to warm the caches
        few = ("--set", "demand.scale=0.0001", "--set", "trains.capacity=1")
        _run(tree, work / f"{name}.toml", work / name, "fast", *few)
    before = [_run(_release(), work / "plain.toml", work / "plain", "fast")]
    new = _run(ROOT, work / "real.toml", work / "real", "fast")
    before.append(_run(_release(), work / "plain.toml", work / "plain", "fast"))
    summary = json.loads((work / "real" / "summary.json").read_text(encoding="utf-8"))
    measure = (
        f"London with {summary['passengers']:,} typical passengers, real capacities and "
        f"{summary['learning_days']} days of learning, against {COMMIT}'s plain run"
    )
    yield at_most(measure, median(run.seconds for run in before), new.seconds, 10)
    yield Row("its peak memory", f"{new.gigabytes:.2f} GB", "4 GB", new.gigabytes <= 4)
    for turn in ("o_turn", "d_turn"):
        allow = f'passengers.allow=["forward", "{turn}"]'
        run = _run(ROOT, options.data / "london", work / turn, "fast", "--set", allow)
        measured = f"{run.gigabytes:.2f} GB, {shown(run.seconds)}"
        yield Row(f"London with only the {turn} allowed", measured, "4 GB", run.gigabytes <= 4)


def memory(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row(f"memory against {COMMIT}", "not measured: pass --data")
        return
    for name, count, engine, trains in (
        (feeds.NEW_YORK, 4_000_000, "fast", {"capacity": 1400}),
        ("trondelag", 10_000, "simpy", {}),
    ):
        feeds.write_scenario(name, count, work, options, **trains)
        for tree in (_release(), ROOT):  # to warm the caches
            _run(tree, work, work / "out", engine, "--set", f"demand.scale={10_000 / count}")
        old, new = _in_turn(lambda tree, e=engine: _run(tree, work, work / "out", e), 1)
        yield _memory(f"{name} with {count:,} passengers, whole process: {engine}", old, new, 0.5)


def compiling(work: Path, options: Namespace) -> Iterator[Row]:
    for example in ("ab-line", "disruption"):

        def first_use(tree: Path, example: str = example) -> Usage:
            command = ("-m", "sim", "run", _release() / "scenarios" / example, "--engine", "fast")
            with tempfile.TemporaryDirectory() as empty:
                return _python(tree, *command, "--out", work / example, NUMBA_CACHE_DIR=empty)

        old, new = (median(run.seconds for run in runs) for runs in _in_turn(first_use, 2))
        yield at_most(f"the first fast run of `{example}`, against {COMMIT}", old, new, 1)


@cache
def _release() -> Path:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(_kept.name, filter="data")
    return Path(_kept.name)


def _python(tree: Path, *arguments: object, **variables: str) -> Usage:
    environment = os.environ | {"PYTHONPATH": str(tree), **variables}
    return process(sys.executable, *arguments, cwd=tree, env=environment)


def _run(tree: Path, scenario: Path, out: Path, engine: str, *more: str) -> Usage:
    return _python(tree, "-m", "sim", "run", scenario, "--engine", engine, "--out", out, *more)


def _in_turn(
    run: Callable[[Path], Usage], rounds: int, warm: bool = False
) -> tuple[list[Usage], list[Usage]]:
    """The release's runs, and this tree's."""
    pairs = [(run(_release()), run(ROOT)) for _ in range(warm + rounds)][warm:]
    return [old for old, _ in pairs], [new for _, new in pairs]


def _memory(measure: str, old: list[Usage], new: list[Usage], share: float) -> Row:
    before, after = (median(run.gigabytes for run in runs) for runs in (old, new))
    measured = f"{after / before:.0%} ({after:.2f} GB against {before:.2f} GB)"
    return Row(measure, measured, f"at most {share:.0%}", after / before <= share)
