"""Agencies' GTFS feeds, with random passengers."""

import json
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

import sim
from benchmarks.measure import Row, shown, skipstop

NEW_YORK = "nyc-subway-2018.zip"
FEEDS = {
    "bengaluru-2024": {"date": "2024-08-06"},
    "caltrain-2017": {"date": "2017-07-25", "merge_by_name": True},
    NEW_YORK: {"date": "2018-07-10"},
    "mexico-city.zip": {"date": "2019-03-05", "modes": "metro"},
    "porto-alegre.zip": {"date": "2019-03-12"},
    "berlin.zip": {"date": "2020-12-01"},
    "trondelag": {"date": "2019-01-15"},
    "spec-sample.zip": {"date": "2007-06-05"},
    "nested-folder.zip": {"date": "2007-06-05"},
}


def every_feed(work: Path, options: Namespace) -> Iterator[Row]:
    for name in FEEDS:
        yield _run(name, 10_000, "simpy", work, options)


def new_york(work: Path, options: Namespace) -> Iterator[Row]:
    yield _run(NEW_YORK, 4_000_000, "fast", work, options, capacity=1400)


def _run(name: str, count: int, engine: str, work: Path, options: Namespace, **trains: int) -> Row:
    """Trips between any two stations, from 06:00 to 22:00."""
    measure = f"{name} with {count:,} passengers, whole process: {engine}"
    if options.data is None:
        return Row(measure, "not measured: pass --data")
    timetable = {"gtfs": str(options.data / "gtfs" / name), **FEEDS[name]}
    stations = list(sim.build(timetable=timetable).network.stations)
    rng = np.random.default_rng(1)
    demand = {
        end: pd.Categorical.from_codes(rng.integers(len(stations), size=count), stations)
        for end in ("origin", "destination")
    }
    demand["time"] = rng.integers(6 * 3600, 22 * 3600, count)
    pd.DataFrame(demand).to_parquet(work / "demand.parquet")
    scenario = {"timetable": timetable, "trains": trains, "demand": {"file": "demand.parquet"}}
    (work / "scenario.toml").write_text(tomlkit.dumps(scenario), encoding="utf-8")
    if engine == "fast":  # to warm the cache
        warm = ("--set", "demand.scale=0.1", "--out", work / "out")
        skipstop("run", work, "--engine", engine, *warm)
    run = skipstop("run", work, "--engine", engine, "--out", work / "out")
    summary = json.loads((work / "out" / "summary.json").read_text(encoding="utf-8"))
    measured = (
        f"{run.gigabytes:.2f} GB, {shown(run.seconds)}; "
        f"{summary['trains']:,} trains, {summary['arrived']:,} arrive"
    )
    return Row(measure, measured, "4 GB", run.gigabytes <= 4)
