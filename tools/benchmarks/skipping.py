"""Should a line skip stops? On two real networks, and by two methods on generated lines."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import sim
from benchmarks.generated_lines import generated_line
from benchmarks.measure import Row
from benchmarks.searches import WEEKDAYS


def purple(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row("`bundles` on Bengaluru", "not measured: pass --data")
        return
    path = options.data / "bengaluru" / "feed-morning.toml"
    yield from _answer("Purple", sim.load(path, {"optimise.bundles.line": "Purple"}), work)
    for day in WEEKDAYS:
        plans = [sim.load(own, {"demand.where.Date": day}) for own in (path, work)]
        with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
            metrics = sim.compare(*plans, replications=5, seed=9001).metrics
        change = metrics.groupby("metric").difference.last()
        gain, wanted = -change.mean_journey_s, 12 * (day == WEEKDAYS[0])
        measured = f"{gain:.1f} s shorter, {change.unserved:+g} unserved"
        met = gain > wanted and change.unserved <= 0
        yield Row(f"the whole network's mean journey on {day}", measured, f"{wanted} s", met)


def bart(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row("`bundles` on BART", "not measured: pass --data")
        return
    path = options.data / "bart"
    with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
        busiest = sim.simulate(sim.load(path), "fast").legs.line.mode()[0]
    peak = {"line": busiest, "start": "6:00", "end": "9:30"}
    yield from _answer(f"BART's route {busiest}", sim.load(path, {"optimise.bundles": peak}), work)


def _answer(name: str, scenario: sim.Scenario, work: Path) -> Iterator[Row]:
    with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
        found = sim.optimise.solve("bundles", scenario, time_limit=120)
    found.write(work)
    yield Row(f"`bundles` on {name}", " ".join([found.summary["answer"], *found.summary["notes"]]))
    before, after = (found.summary[side]["headway_conflicts"] for side in ("before", "after"))
    yield Row("headway conflicts", f"from {before} to {after}", "no more", after <= before)


def two_stage(work: Path, options: Namespace) -> Iterator[Row]:
    for seed in range(1, 6):
        scenario, gains = generated_line(seed), {}
        for method in ("bundles", "two-stage"):
            found = sim.optimise.solve(method, scenario, time_limit=60)
            before, after = found.comparison.query("metric == 'mean_journey_s'")["mean"]
            gains[method] = 1 - after / before
        yield Row(
            f"line {seed}, of {len(scenario.network.stations)} stations: the mean journey's gain",
            f"`two-stage` {gains['two-stage']:.2%}, `bundles` {gains['bundles']:.2%}. "
            + " ".join(found.summary["notes"]),
            "half",
            gains["two-stage"] >= gains["bundles"] / 2,
        )
