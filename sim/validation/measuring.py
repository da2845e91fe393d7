"""Replications of one case, and what they say with what confidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sim.arrays import Floats, Ints
from sim.model.scenario import Scenario
from sim.results.intervals import half_width
from sim.results.result import Result
from sim.simulation import play, result_of, seed_for
from sim.validation.case import Case, Measure, Prediction


@dataclass(frozen=True, eq=False)
class Measured:
    """The arrays are [replication, OD pair], over those who arrived and have a prediction."""

    measure: Measure
    pairs: Ints  # origin * stations + destination
    people: Floats
    model: Floats  # total seconds
    simulated: Floats
    unserved: float  # these two are means over the replications
    unpredicted: float
    d_turns: int  # in all the replications
    warnings: tuple[str, ...]

    @property
    def gaps(self) -> Floats:
        """By replication: the model's total less the simulated one, over the mean simulated."""
        difference: Floats = (self.model - self.simulated).sum(axis=1)
        # With every simulated time zero, any difference is reckoned against a millisecond.
        return difference / max(float(self.simulated.sum(axis=1).mean()), 0.001)


def measure(case: Case, seeds: Sequence[int]) -> Measured:
    """Model and simulation are both weighed by those who arrive, so the totals are of one crowd."""
    notes: list[str] = []
    parts, unserved, unpredicted, d_turns = [], 0, 0, 0
    for scenario in case.scenarios:
        predicted, stations = case.model.predict(scenario), scenario.network.stations
        for replication, seed in enumerate(seeds):
            result = run_quietly(scenario, seed)
            prediction = predicted if isinstance(predicted, Prediction) else predicted(result)
            people = result.passengers[result.passengers.status == "arrived"]
            origin, goal = (numbered(stations, people[end]) for end in ("origin", "destination"))
            each = {
                "replication": replication,
                "pair": origin * len(stations) + goal,
                "people": 1,
                "model": prediction.seconds[origin, goal],
                "simulated": people[f"{prediction.measure}_s"].to_numpy(),
            }
            known = pd.DataFrame(each).dropna()
            parts.append(known.groupby(["replication", "pair"], as_index=False).sum())
            unserved += result.summary["unserved"]
            d_turns += result.summary["strategies"]["d_turn"]
            unpredicted += len(people) - len(known)
            notes += result.summary["warnings"] if replication == 0 else []
    sums = pd.concat(parts)
    pairs, column = np.unique(sums.pair, return_inverse=True)
    totals = np.zeros((3, len(seeds), len(pairs)))
    for total, name in zip(totals, ("people", "model", "simulated"), strict=True):
        np.add.at(total, (sums.replication.to_numpy(), column), sums[name].to_numpy())
    return Measured(
        prediction.measure,
        pairs,
        people=totals[0],
        model=totals[1],
        simulated=totals[2],
        unserved=unserved / len(seeds),
        unpredicted=unpredicted / len(seeds),
        d_turns=d_turns,
        warnings=tuple(notes),
    )


def run_quietly(scenario: Scenario, seed: int) -> Result:
    """Its warnings are in the summary alone."""
    return result_of(play(scenario, "fast", seed_for(scenario, seed)))


def numbered(names: Sequence[str], column: "pd.Series[Any]") -> Ints:
    return np.asarray(pd.Index(list(names)).get_indexer(pd.Index(column)), np.int64)


def interval(name: str, values: Floats, unit: str = "") -> dict[str, float]:
    mean, half = float(values.mean()), float(half_width(values)) if len(values) > 1 else 0.0
    return {name + unit: mean, f"{name}_low{unit}": mean - half, f"{name}_high{unit}": mean + half}
