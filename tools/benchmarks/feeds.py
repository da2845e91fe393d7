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
        measure = f"{name} with 10,000 passengers, whole process: simpy"
        if options.data is None:
            yield Row(measure, "not measured: pass --data")
            continue
        write_scenario(name, 10_000, work, options)
        run = skipstop("run", work, "--out", work / "out")
        summary = json.loads((work / "out" / "summary.json").read_text(encoding="utf-8"))
        measured = (
            f"{run.gigabytes:.2f} GB, {shown(run.seconds)}; "
            f"{summary['trains']:,} trains, {summary['arrived']:,} arrive"
        )
        yield Row(measure, measured, "4 GB", run.gigabytes <= 4)


def write_scenario(name: str, count: int, work: Path, options: Namespace, **trains: int) -> None:
    """Trips between any two stations, from 06:00 to 22:00."""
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
