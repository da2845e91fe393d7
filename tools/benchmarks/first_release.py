"""This tree beside the first release, which is checked out for the purpose. They take turns."""

import json
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import tomlkit

from benchmarks import feeds, releases
from benchmarks.engines import SCENARIOS
from benchmarks.measure import Row, Usage, at_most, faster, process, shown
from benchmarks.releases import ROOT

COMMIT = "37f8cb4"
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


def evaluations(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row(f"`evaluate` against {COMMIT}", "not measured: pass --data")
        return
    ridership = {"demand.file": str(options.data / "bengaluru" / "stationpair-hourly.parquet")}
    for name, path, keys, target in (
        ("London", options.data / "london", {}, 3),
        ("the Bengaluru day", SCENARIOS / "bengaluru", ridership, 2),
    ):
        old, new = releases.evaluated(COMMIT, path, keys, options.rounds)
        measure = f"`evaluate` of {name} on one core, against {COMMIT}"
        yield faster(measure, old.seconds, new.seconds, target)
        if name == "London":
            yield releases.memory("its peak memory", old.gigabytes, new.gigabytes, 1 / 3)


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
        measure = f"{name} with {count:,} passengers, whole process: {engine}"
        yield releases.memory(measure, old[0].gigabytes, new[0].gigabytes, 0.5)


def compiling(work: Path, options: Namespace) -> Iterator[Row]:
    for example in ("ab-line", "disruption"):

        def first_use(tree: Path, example: str = example) -> Usage:
            command = ("-m", "sim", "run", _release() / "scenarios" / example, "--engine", "fast")
            with tempfile.TemporaryDirectory() as empty:
                return _python(tree, *command, "--out", work / example, NUMBA_CACHE_DIR=empty)

        old, new = (median(run.seconds for run in runs) for runs in _in_turn(first_use, 2))
        yield at_most(f"the first fast run of `{example}`, against {COMMIT}", old, new, 1)


def _release() -> Path:
    return releases.checked_out(COMMIT)


def _python(tree: Path, *arguments: object, **variables: str) -> Usage:
    return process(sys.executable, *arguments, **releases.under(tree, **variables))


def _run(tree: Path, scenario: Path, out: Path, engine: str, *more: str) -> Usage:
    return _python(tree, "-m", "sim", "run", scenario, "--engine", engine, "--out", out, *more)


def _in_turn(run: Callable[[Path], Usage], rounds: int) -> tuple[list[Usage], list[Usage]]:
    """The release's runs, and this tree's."""
    pairs = [(run(_release()), run(ROOT)) for _ in range(rounds)]
    return [old for old, _ in pairs], [new for _, new in pairs]
