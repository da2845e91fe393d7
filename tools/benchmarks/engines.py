"""The engines against SUMO, against each other, and against their own smaller runs."""

import warnings
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import sim
from benchmarks import crowded_line, slow_zones
from benchmarks.measure import Row, at_most, faster, median_seconds, seconds, shown, skipstop

SCENARIOS = Path(__file__).parent.parent.parent / "scenarios"
TABLES = ("passengers", "legs", "trains", "platforms")


def against_sumo(work: Path, options: Namespace) -> Iterator[Row]:
    from benchmarks.sumo_peer import Sumo

    path = crowded_line.write(work / "line")
    sumo = Sumo(path.parent, crowded_line.capacity(crowded_line.PASSENGERS), work / "sumo")
    evaluator = sim.Evaluator(sim.load(path))
    evaluator.evaluate()
    skipstop("run", path, "--engine", "fast", "--out", work / "fast")  # to warm the cache
    times = defaultdict(list)
    for _ in range(options.rounds):
        times["sumo"].append(sumo.run().seconds)
        times["shifted"].append(median_seconds(evaluator.evaluate, shifted(evaluator, 100)))
        skipping = [shift | {"stops": a_b_pattern(evaluator)} for shift in shifted(evaluator, 100)]
        times["a_b"].append(median_seconds(evaluator.evaluate, skipping))
        for engine in ("fast", "simpy"):
            run = skipstop("run", path, "--engine", engine, "--out", work / engine)
            times[engine].append(run.seconds)
    taken = sumo.trains_taken()
    for engine in ("fast", "simpy"):
        result = sim.read(work / engine)
        ours = dict(zip(result.legs.passenger, result.legs.train, strict=True))
        same = sum(ours.get(name) == taken.get(name) for name in result.passengers.passenger)
        measure = f"passengers on the same train as in SUMO, or on none in both: {engine}"
        yield Row(measure, f"{same:,}", "all", same == crowded_line.PASSENGERS)
    for key, measure, target in (
        ("shifted", "one `evaluate` with changed departures, against SUMO", 2000),
        ("a_b", "the same with an A/B stop pattern", 1500),
        ("fast", "`skipstop run --engine fast`, whole process, against SUMO", 6),
        ("simpy", "`skipstop run` on SimPy, whole process, against SUMO", 1),
    ):
        yield faster(measure, median(times["sumo"]), median(times[key]), target)


def bengaluru(work: Path, options: Namespace) -> Iterator[Row]:
    measure = "one `evaluate` of the Bengaluru day, against the SimPy engine"
    if options.data is None:
        yield Row(measure, "not measured: pass --data")
        return
    ridership = options.data / "bengaluru" / "stationpair-hourly.parquet"
    scenario = sim.load(SCENARIOS / "bengaluru", {"demand.file": ridership})
    evaluator = sim.Evaluator(scenario)
    evaluator.evaluate()
    with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
        slow = seconds(lambda: sim.simulate(scenario, "simpy"))
    yield faster(measure, slow, median_seconds(evaluator.evaluate, shifted(evaluator, 20)), 100)
    path, assignment = SCENARIOS / "bengaluru", f"demand.file={ridership}"
    for engine in ("simpy", "fast"):
        run = skipstop("run", path, "--set", assignment, "--engine", engine, "--out", work / engine)
        measured = f"{run.gigabytes:.2f} GB, {shown(run.seconds)}"
        yield Row(
            f"the Bengaluru day, whole process: {engine}", measured, "2 GB", run.gigabytes <= 2
        )
    one, other = sim.read(work / "simpy"), sim.read(work / "fast")
    same = all(getattr(one, name).equals(getattr(other, name)) for name in TABLES)
    yield Row(
        "the Bengaluru day: the engines' tables", "equal" if same else "differ", "equal", same
    )


def scaling(work: Path, options: Namespace) -> Iterator[Row]:
    sizes = crowded_line.PASSENGERS, 10 * crowded_line.PASSENGERS
    small, large = (sim.Evaluator(sim.load(crowded_line.write(work / f"{n}", n))) for n in sizes)
    yield _growth("ten times the passengers: `evaluate`", small, large, options.rounds, 12)
    for late, trains, how, most in (
        (False, (200, 2000), "ten times the trains that pass it unused", 2),
        (True, (200, 2000), "ten times the trains, all of them overdue", 2),
        (True, (2000, 8000), "four times as many again, where the square would give 16", 4),
    ):
        few, many = (_long_queue(count, late) for count in trains)
        yield _growth(f"the same queue, and {how}", few, many, options.rounds, most)
    path = crowded_line.write(work / "huge", 10_000_000)
    run = skipstop("run", path, "--engine", "fast", "--out", work / "huge" / "out")
    measured = f"{run.gigabytes:.2f} GB, {shown(run.seconds)}"
    yield Row("10 million passengers, whole process: fast", measured, "4 GB", run.gigabytes <= 4)


def disruptions(work: Path, options: Namespace) -> Iterator[Row]:
    none, many = (slow_zones.write(work / f"{count}", count) for count in (0, 100))
    for engine in ("simpy", "fast"):
        rounds = [
            [
                skipstop("run", path, "--engine", engine, "--out", work / "out").seconds
                for path in (none, many)
            ]
            for _ in range(1 + options.rounds)
        ]
        measure = f"a hundred disruptions against none, whole process: {engine}"
        yield at_most(measure, *np.median(rounds[1:], axis=0), 5)
    evaluators = [sim.Evaluator(sim.load(path)) for path in (none, many)]
    yield _growth("the same, for `evaluate` alone", *evaluators, options.rounds, 20)


def threads(work: Path, options: Namespace) -> Iterator[Row]:
    evaluator = sim.Evaluator(sim.load(crowded_line.write(work / "line")))
    batch = shifted(evaluator, 200)
    evaluator.evaluate_batch(batch[:10], workers=2)
    rounds = [
        [
            seconds(lambda n=workers: evaluator.evaluate_batch(batch, workers=n))
            for workers in (1, 2)
        ]
        for _ in range(options.rounds)
    ]
    yield faster("a batch of 200 on two cores, against one", *np.median(rounds, axis=0), 1.7)


def shifted(evaluator: sim.Evaluator, count: int) -> list[dict]:
    """Candidates with every departure moved by up to 20 s."""
    rng, planned = np.random.default_rng(1), evaluator.departures
    return [{"departures": planned + rng.uniform(-20, 20, len(planned))} for _ in range(count)]


def a_b_pattern(evaluator: sim.Evaluator) -> np.ndarray:
    """Of every three stations, all trains serve one, A trains the next, and B trains the third."""
    number = np.array([[int(name[1:]) for name in route] for route in evaluator.routes])
    skipped = 1 + np.arange(len(number))[:, np.newaxis] % 2
    return ~(evaluator.changeable & (number % 3 == skipped))


def _growth(
    measure: str, small: sim.Evaluator, large: sim.Evaluator, rounds: int, most: int | None
) -> Row:
    times = [
        [median_seconds(evaluator.evaluate, [{}] * 11) for evaluator in (small, large)]
        for _ in range(rounds)
    ]
    return at_most(measure, *np.median(times, axis=0), most)


def _long_queue(trains: int, late: bool) -> sim.Evaluator:
    """500,000 people wait for the day's last train, the only one that stops at B."""
    line = {
        "name": "M",
        "stations": ["A", "B", "C"],
        "run_times": [60, 60],
        "patterns": {"express": {"skip": ["B"]}},
        "services": [
            {"direction": "up", "start": 100, "end": 80_100, "headway": 80_000 / trains,
             "patterns": ["express"]},
            {"direction": "up", "departures": [81_000]},
        ],
    }  # fmt: skip
    demand = {"origin": ["A"], "destination": ["B"], "start": [0], "end": [60], "count": [500_000]}
    hold = {"kind": "hold", "train": "M-up-00:01:40", "station": "A", "duration": 81_000}
    scenario = sim.build(
        lines=[line],
        demand=pd.DataFrame(demand),
        passengers={"allow": []},
        disruptions=[hold | {"announced": 200_000}] * late,
    )
    return sim.Evaluator(scenario)
