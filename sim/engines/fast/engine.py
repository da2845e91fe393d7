"""Whole days on the fast engine: a plain one by its short cut, and any other as a run."""

import numpy as np

from sim.arrays import NONE, Floats, SmallInts
from sim.engines.day import Day
from sim.engines.fast.ledger import ByOrigin, Ledger, plain_ledger, sort_by_origin, with_more_legs
from sim.engines.fast.punctual import run_punctually
from sim.engines.fast.queues import before_the_first
from sim.engines.fast.run import SignalledRun
from sim.engines.replication import Appearances
from sim.results.outcome import Legs, Movements, Outcome, Sketch, by_passenger, in_demand_order


class FastEngine:
    """It keeps its arrays from one plain day to the next, so each thread needs its own."""

    def __init__(self) -> None:
        self._kept: tuple[Appearances, ByOrigin] | None = None
        self._passenger: SmallInts  # of the last day's ledger, in the demand's order

    def run(self, day: Day, begun: SignalledRun | None = None) -> Outcome:
        """A run that has `begun` is used up."""
        ledger, movements = self._play(day, True, begun)
        count, counts = len(day.replication.passengers.row), ledger.counts
        journeys = in_demand_order(ledger.journeys(), self._passenger, count)
        ridden = ledger.legs[: ledger.legs_used[0]].view(np.int32).reshape(-1, len(Legs._fields))
        ledger = self._kept = None  # type: ignore[assignment]  # to make room for the sorting
        return Outcome(journeys, by_passenger(ridden, self._passenger, count), counts, movements)

    def sketch(self, day: Day) -> Sketch:
        """Quicker, for figures alone. It is valid until the next day is run."""
        ledger, movements = self._play(day, False, None)
        return Sketch(ledger.passengers, ledger.journeys(), ledger.counts, movements)

    def in_demand_order(self, values: Floats, count: int) -> Floats:
        """From the order of a sketch, with NaN for those who are going nowhere."""
        spread = np.full(count, np.nan)
        spread[self._passenger] = values
        return spread

    def _play(
        self, day: Day, with_legs: bool, run: SignalledRun | None
    ) -> tuple[Ledger, Movements]:
        appearances = day.replication.appearances
        if not day.is_plain:
            run, self._passenger = run or SignalledRun(day, with_legs), appearances.passenger
            run.advance()
            return run.ledger, day.movements(run.operation.progress, run.ledger.counts)
        if self._kept is None or self._kept[0] is not appearances:
            self._kept = appearances, sort_by_origin(day)
        by_origin = self._kept[1]
        ledger, self._passenger = plain_ledger(day, by_origin, with_legs), by_origin.passenger
        queues, rank = before_the_first(day, by_origin, len(ledger.legs) > 0), 0
        while (rank := run_punctually.compiled(ledger, queues, rank)) != NONE:
            ledger = with_more_legs(ledger)
        return ledger, day.movements(None, ledger.counts)
