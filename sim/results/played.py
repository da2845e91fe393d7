"""A finished run, before any table is made of it."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Flags, Floats, rows
from sim.model.demand import Passengers
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.results.figures import (
    learning_figures,
    needless_delay_figures,
    operator_figures,
    passenger_figures,
)
from sim.results.outcome import Learning, Legs, Outcome, Sketch
from sim.routing.strategy import name_strategies

_SLICE = 1 << 17  # passengers


@dataclass(frozen=True)
class Played:
    scenario: Scenario
    timetable: Timetable
    passengers: Passengers
    outcome: Outcome
    seed: int
    engine: str
    learning: Learning | None
    needless_delay: Floats | None

    def passenger_figures(self, among: Flags | slice = slice(None)) -> dict[str, Any]:
        """Crowding and denials cover the whole run, and the rest only these passengers."""
        outcome, delay = self.outcome, self.needless_delay
        passengers = rows(self.passengers, among)
        journeys = rows(outcome.journeys, among)
        sketch = Sketch(passengers, journeys, outcome.counts, outcome.movements)
        return passenger_figures(
            self.scenario, len(passengers.row), sketch
        ) | needless_delay_figures(self.scenario, None if delay is None else delay[among])

    def slices(self) -> Iterator[tuple[int, "Played"]]:
        """The same run with only some of its passengers, each with the number of the first."""
        outcome, delay = self.outcome, self.needless_delay
        for first in range(0, max(len(self.passengers.row), 1), _SLICE):
            own = slice(first, first + _SLICE)
            ridden = slice(*(bisect_left(outcome.legs.passenger, end) for end in (first, own.stop)))
            legs = Legs(*map(np.ascontiguousarray, rows(outcome.legs, ridden)))
            legs = legs._replace(passenger=legs.passenger - first)
            part = replace(
                self,
                passengers=rows(self.passengers, own),
                outcome=outcome._replace(journeys=rows(outcome.journeys, own), legs=legs),
                needless_delay=None if delay is None else delay[own],
            )
            yield first, part

    @property
    def strategy(self) -> NDArray[np.int8]:
        """Each passenger's index into STRATEGIES. It is best asked of a slice."""
        legs, point = self.outcome.legs, self.scenario.plan.calls.point
        return name_strategies(
            self.scenario.network,
            len(self.passengers.row),
            legs.passenger,
            point[legs.board],
            point[legs.alight],
            legs.stayed_aboard > 0,
        )

    def run_figures(self) -> dict[str, Any]:
        figures = operator_figures(self.scenario, self.timetable, self.outcome.movements)
        return figures | learning_figures(self.learning)
