"""Days that do not go to plan: against 1382491, and a copy of a run against a whole evaluation."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import sim
from benchmarks.engines import SCENARIOS
from benchmarks.measure import Row, at_most, faster, seconds
from benchmarks.releases import evaluated, memory

COMMIT = "1382491"


def against_the_release(work: Path, options: Namespace) -> Iterator[Row]:
    days = [("the `disruption` example", SCENARIOS / "disruption", {}, 3)]
    if options.data is None:
        yield Row(f"real late days against {COMMIT}", "not measured: pass --data")
    else:
        london, bart = options.data / "london", options.data / "bart"
        typical = {"passengers.preset": "typical"}
        days += [
            ("London with noise", london, {"noise": {"run_time": 0.1}}, 2.5),
            ("BART with the tube blocked", bart / "tube-blocked.toml", {}, 3),
            ("the same with typical passengers", bart / "tube-blocked.toml", typical, 2),
            ("London's plain day", london, {}, None),
            ("BART's plain day", bart, {}, None),
        ]
    for name, path, keys, target in days:
        old, new = evaluated(COMMIT, path, keys, options.rounds)
        measure = f"`evaluate` of {name} on one core, against {COMMIT}"
        if target is None:
            yield at_most(measure, old.seconds, new.seconds, 1.05)  # which is within the noise
        else:
            yield faster(measure, old.seconds, new.seconds, target)
            moves = abs(new.mean_journey_s / old.mean_journey_s - 1)
            yield Row("its mean journey moves by", f"{moves:.3%}", "under 1%", moves < 0.01)
        yield memory("its peak memory, whole process", old.gigabytes, new.gigabytes, 1)


def branching(work: Path, options: Namespace) -> Iterator[Row]:
    scenario = sim.load(SCENARIOS / "disruption")
    evaluator, run = sim.Evaluator(scenario), sim.Run(scenario)
    for start, end, seed, what, most in (
        ("07:45", "07:55", None, "before the blockage", 0.2),
        ("08:00", "08:10", None, "through the blockage and its announcement", 0.2),
        ("08:15", "08:25", None, "as the line recovers", 0.2),
        ("08:15", "08:25", 7, "as the line recovers, with another seed", None),
    ):
        run.advance(start)
        calls = evaluator.evaluate, lambda end=end, seed=seed: run.copy(seed).advance(end)
        times = [[*map(seconds, calls)] for _ in range(100 * options.rounds)]
        measure = f"copying `disruption` at {start} and running it ten minutes {what}"
        whole, part = map(median, zip(*times, strict=True))
        yield at_most(f"{measure}, against `evaluate`", whole, part, most)
