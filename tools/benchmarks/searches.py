"""The skip-stop optimisers: against the papers' own algorithms, and on real demand."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

import sim
from benchmarks.engines import SCENARIOS
from benchmarks.measure import Row, shown, skipstop

SEEDS = range(1, 11)
# Each setting of a grid has about the same number of evaluations to spend.
GRIDS = {
    "fair": [
        {"population": size, "generations": 3000 // size, "mutation": rate}
        for size, rate in product((20, 50), (0.002, 0.008))
    ],
    "bundles": [
        {"population": size, "parents": 6, "generations": 1400 // (size - 6), "mutation": rate}
        for size, rate in product((20, 40), (0.05, 0.3))
    ],
}
EXAMPLES = {"fair": "crowded-peak", "bundles": "bangkok"}
WEEKDAYS = ("2025-08-12", "2025-08-11", "2025-08-13", "2025-08-14", "2025-08-18")


def against_the_papers(work: Path, options: Namespace) -> Iterator[Row]:
    """The grid is judged on the first three seeds, and its best setting is run on all ten."""
    for method, grid in GRIDS.items():
        runs = [
            [_solve(method, seed, search="genetic", **one) for seed in SEEDS[:3]] for one in grid
        ]
        best = int(np.argmin([median(map(_final, own)) for own in runs]))
        others = [_solve(method, seed, search="genetic", **grid[best]) for seed in SEEDS[3:]]
        spent, needed, times, ends = [], [], [], []
        for seed, baseline in zip(SEEDS, runs[best] + others, strict=True):
            spent.append(baseline.summary["evaluations"])
            ours = _solve(method, seed, evaluations=spent[-1])
            reached = ours.history.query(f"objective <= {_final(baseline)}")
            needed.append(reached.evaluations.min() if len(reached) else np.inf)
            times.append(
                (reached.seconds.min() if len(reached) else np.inf, baseline.summary["seconds"])
            )
            ends.append((_final(baseline), _final(ours)))
        share = median(np.divide(needed, spent))
        yield Row(
            f"`{method}`: evaluations to reach the genetic algorithm's final value ({grid[best]})",
            f"{share:.1%} of its own ({median(needed):,.0f} against {median(spent):,.0f})",
            "at most 10%",
            share <= 0.1,
        )
        own, theirs = np.median(times, axis=0)
        yield Row(f"`{method}`: the time to reach it", f"{shown(own)} against {shown(theirs)}")
        theirs, own = np.median(ends, axis=0)
        yield Row(
            f"`{method}`: the objective, on equal evaluations",
            f"{own:.1f} s against {theirs:.1f} s",
        )


def crowded_peak(work: Path, options: Namespace) -> Iterator[Row]:
    path = SCENARIOS / "crowded-peak"
    skipstop("run", path, "--engine", "fast", "--out", work / "warm")
    usage = skipstop("optimise", "fair", path, "--out", work / "fair", "--time-limit", 50)
    plans = sim.load(path), sim.load(work / "fair")
    change = _changes(*plans)
    met = usage.seconds <= 60 and change["max_wait_s"] <= -0.3 and change["mean_journey_s"] <= 0.05
    yield Row(
        f"`fair` on `crowded-peak`, whole process {shown(usage.seconds)}",
        _told(*plans),
        "60 s; -30%; at most +5%",
        met and change["unserved"] <= 0,
    )
    for allow in (["forward"], ["forward", "o_turn"], ["forward", "d_turn"]):
        limited = sim.load(work / "fair", {"passengers.allow": allow})
        yield Row(f"the same plan, allowing only {', '.join(allow)}", _told(plans[0], limited))
    scenario = sim.load(path, {"passengers.allow": ["forward"]})
    found = sim.optimise.solve("fair", scenario, time_limit=50)
    yield Row("a plan that was searched for without turns", _told(scenario, found.scenario))


def purple_line(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row("`fair` on Bengaluru's Purple line", "not measured: pass --data")
        return
    path = SCENARIOS / "bengaluru"
    network = {
        "demand.file": str(options.data / "bengaluru" / "stationpair-hourly.parquet"),
        "demand.where.Hour": [8, 9, 10, 11],
        "optimise.fair": {"lines": ["Purple"], "start": "07:30", "end": "11:00"},
    }
    purple = list(sim.load(path, {"demand": None}).settings.lines[0].stations)
    within = network | {f"demand.where.{end}": purple for end in ("origin", "destination")}
    within["optimise.fair"] = {"lines": ["Purple"], "start": "06:00", "end": "11:30"}
    for trips, morning in (("within the line", within), ("of the whole network", network)):
        with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
            sim.optimise.solve("fair", sim.load(path, morning), time_limit=120).write(work)
            for day in WEEKDAYS:
                on_the_day = {"demand.where.Date": day}
                plans = sim.load(path, morning | on_the_day), sim.load(work, on_the_day)
                measure = f"`fair` on Purple, trips {trips}, from {WEEKDAYS[0]}, on {day}"
                yield Row(measure, _told(*plans))


def nine_settings(work: Path, options: Namespace) -> Iterator[Row]:
    path = SCENARIOS / "bangkok"
    names = sim.load(path).settings.lines[0].bundles
    all_stop = {f"lines.0.bundles.{name}.stations": [] for name in names}
    for setting in ("i", "ii", *"1234567"):
        chosen = {"optimise.bundles": {"setting": setting, "evaluations": 3000}}
        scenario = sim.load(path, all_stop | chosen)
        summary = sim.optimise.solve("bundles", scenario).summary
        model = summary["model_mean_journey_s"]
        simulated = summary["after"]["mean_journey_s"] / summary["before"]["mean_journey_s"] - 1
        yield Row(
            f"`bundles` on `bangkok`, setting {setting}: mean journey against all-stop",
            f"model {model['after'] / model['all_stop'] - 1:+.2%}, simulated {simulated:+.2%}",
        )


def _solve(method: str, seed: int, **settings: object) -> "sim.optimise.Optimisation":
    overrides = {f"optimise.{method}.{key}": value for key, value in settings.items()}
    scenario = sim.load(
        SCENARIOS / EXAMPLES[method], overrides | {f"optimise.{method}.replications": 1}
    )
    return sim.optimise.solve(method, scenario, seed=seed)


def _final(found: "sim.optimise.Optimisation") -> float:
    return found.history.objective.iloc[-1]


def _means(before: sim.Scenario, after: sim.Scenario) -> tuple[dict, dict]:
    metrics = sim.compare(before, after, replications=5, seed=9001).metrics
    return tuple(
        dict(zip(own.metric, own["mean"], strict=True))
        for _, own in metrics.groupby("scenario", sort=False)
    )


def _changes(before: sim.Scenario, after: sim.Scenario) -> dict[str, float]:
    old, new = _means(before, after)
    shares = {name: new[name] / old[name] - 1 for name in ("max_wait_s", "mean_journey_s")}
    return shares | {"unserved": new["unserved"] - old["unserved"]}


def _told(before: sim.Scenario, after: sim.Scenario) -> str:
    (old, new), change = _means(before, after), _changes(before, after)
    return (
        f"longest wait {old['max_wait_s'] / 60:.1f} to {new['max_wait_s'] / 60:.1f} min "
        f"({change['max_wait_s']:+.0%}), mean journey {change['mean_journey_s']:+.1%}, "
        f"unserved {change['unserved']:+g}"
    )
