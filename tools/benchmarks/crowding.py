"""`skipstop optimise crowding`: against the proven optimum, and on Beijing and Bengaluru."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sim
from benchmarks.engines import SCENARIOS
from benchmarks.measure import Row, shown


def two_lines(case: int, **options: Any) -> sim.Scenario:
    """The paper's small case in its times and limits, with shorter lines and synthetic demand."""
    lines = [
        {
            "name": name,
            "stations": [f"{name}1", "X", f"{name}2"],
            "run_times": [120, 120],
            "fleet": fleet,
            "services": [{"start": 0, "end": 1201, "headway": 300}],
        }
        for name, fleet in (("A", 4), ("B", 3))
    ]
    trips = [
        ("A1", "A2", 0, 600, 300), ("A1", "B2", 120, 480, 900), ("A2", "A1", 0, 750, 400),
        ("B1", "A2", 0, 300, 200), ("B1", "A2", 300, 600, 600), ("B2", "B1", 0, 750, 350),
        ("X", "B2", 300, 900, 500), ("X", "A1", 0, 900, 300),
    ]  # fmt: skip
    if case > 1:
        rng = np.random.default_rng(case)
        pairs = ["A1 A2", "A1 B2", "A2 B1", "B1 A2", "B2 A1", "B2 B1", "X B2", "X A1"]
        starts, counts = rng.integers(0, 300, len(pairs)), rng.integers(200, 600, len(pairs))
        trips = [
            (*pair.split(), start, start + 450, count)
            for pair, start, count in zip(pairs, starts, counts, strict=True)
        ]
    return sim.build(
        trains={"capacity": 800, "dwell": 30, "min_headway": 150, "turnaround": 120},
        lines=lines,
        transfers={"walk": 60},
        demand=pd.DataFrame(trips, columns=["origin", "destination", "start", "end", "count"]),
        optimise={"crowding": {"judge": "model"} | options},
    )


def small(work: Path, options: Namespace) -> Iterator[Row]:
    for case in (1, 2):
        name = f"two lines, case {case}"
        exact = _solve(two_lines(case, search="milp", evaluations=600), seed=1)
        optimum, proven = _peak(exact, "returned"), exact["solver"][0]["status"] == "optimal"
        even, alone = _peak(exact, "even_headways"), _peak(exact, "lines_alone")
        yield Row(f"{name}: even headways, and lines alone", f"{even:.1f}, {alone:.1f}")
        yield Row(f"{name}: MILP", f"{optimum:.1f} in {shown(exact['seconds'])}", "proven", proven)
        for search in ("alns", "dalns"):
            scenario = two_lines(case, search=search)
            runs = [_solve(scenario, seed) for seed in range(1, options.rounds + 1)]
            gaps = [_peak(run, "returned") / optimum - 1 for run in runs]
            slowest = shown(max(run["seconds"] for run in runs))
            measured = f"{', '.join(f'{gap:.1%}' for gap in gaps)}; at most {slowest}"
            target = ("2%", max(gaps) <= 0.02) if search == "dalns" else ()
            yield Row(f"{name}: {search.upper()} above the optimum, by seed", measured, *target)


def beijing(work: Path, options: Namespace) -> Iterator[Row]:
    scenario = sim.load(SCENARIOS / "beijing")
    for seed in range(1, options.rounds + 1):
        summary = _solve(scenario, seed)
        in_time, target = summary["seconds"] <= 300, "8% below, in 300 s"
        cut = 1 - summary["after"]["peak_crowding"] / summary["before"]["peak_crowding"]
        measure = f"beijing, seed {seed}, against"
        yield Row(
            f"{measure} its own even headways", _told(summary), target, in_time and cut >= 0.08
        )
        cut = 1 - _peak(summary, "returned") / _peak(summary, "even_headways")
        yield Row(
            f"{measure} the best even headways", f"{-cut:+.1%}", target, in_time and cut >= 0.08
        )


def bengaluru(work: Path, options: Namespace) -> Iterator[Row]:
    measure = "Bengaluru's morning peak"
    if options.data is None:
        yield Row(measure, "not measured: pass --data")
        return
    overrides = {
        "demand.file": options.data / "bengaluru" / "stationpair-hourly.parquet",
        "demand.where": {"Date": "2025-08-12", "Hour": [7, 8, 9, 10, 11]},
        "optimise.crowding.start": "07:00",
        "optimise.crowding.end": "10:00",
        "optimise.crowding.evaluations": 400,
    }
    yield Row(measure, _told(_solve(sim.load(SCENARIOS / "bengaluru", overrides), seed=1)))


def _solve(scenario: sim.Scenario, seed: int) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
        return sim.optimise.solve("crowding", scenario, seed=seed).summary


def _peak(summary: dict[str, Any], plan: str) -> float:
    return summary["judged"][plan]["peak_crowding"]


def _told(summary: dict[str, Any]) -> str:
    before, after = summary["before"], summary["after"]
    changes = ", ".join(
        f"{name} {before[name]:,.0f} to {after[name]:,.0f}"
        for name in ("passengers", "fleet", "trains", "mean_wait_s", "max_wait_s")
    )
    told = " ".join([summary["answer"], *summary["notes"]])
    return f"{told} Also {changes}; {shown(summary['seconds'])}"
