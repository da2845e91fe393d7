"""Entering the compiled loops, and doing for them what compiled code may not."""

import numpy as np

from sim import limits
from sim.arrays import NONE, Floats, SmallInts
from sim.engines.day import Day
from sim.engines.fast.events import FINISHED, LEGS_FULL
from sim.engines.fast.ledger import (
    LEG,
    ByOrigin,
    Ledger,
    room_for_people,
    sort_by_origin,
    start_afresh,
)
from sim.engines.fast.punctual import run_punctually
from sim.engines.fast.queues import before_the_first
from sim.engines.fast.signalled import Operation, run_by_signals
from sim.engines.fast.state import starting_state
from sim.engines.replication import Appearances
from sim.engines.trains.forecast import is_foreseen
from sim.engines.trains.movement import Progress
from sim.results.outcome import (
    Legs,
    Movements,
    Outcome,
    Sketch,
    by_passenger,
    in_demand_order,
    no_counts,
)


class FastEngine:
    """It keeps its arrays from one day to the next, so each thread needs its own."""

    def __init__(self) -> None:
        self._appearances: Appearances | None = None

    def run(self, day: Day) -> Outcome:
        ledger, movements = self._play(day, with_legs=True)
        passenger, count = self._passenger(), len(day.replication.passengers.row)
        journeys = in_demand_order(ledger.journeys(), passenger, count)
        ridden = ledger.legs[: ledger.legs_used[0]].view(np.int32).reshape(-1, len(Legs._fields))
        counts, self._appearances = ledger.counts, None
        del ledger, self._people, self._by_origin  # to make room for the sorting
        return Outcome(journeys, by_passenger(ridden, passenger, count), counts, movements)

    def sketch(self, day: Day) -> Sketch:
        """Quicker, for figures alone. It is valid until the next day is run."""
        ledger, movements = self._play(day, with_legs=False)
        return Sketch(ledger.passengers, ledger.journeys(), ledger.counts, movements)

    def in_demand_order(self, values: Floats, count: int) -> Floats:
        """From the order of a sketch, with NaN for those who are going nowhere."""
        spread = np.full(count, np.nan)
        spread[self._passenger()] = values
        return spread

    def _passenger(self) -> SmallInts:
        assert self._appearances is not None
        return self._appearances.passenger[self._by_origin.number]

    def _play(self, day: Day, with_legs: bool) -> tuple[Ledger, Movements]:
        replication, count = day.replication, len(day.replication.appearances.start)
        if self._appearances is not replication.appearances:
            self._appearances = replication.appearances
            origins = len(day.scenario.network.stations_and_zones)
            self._by_origin = sort_by_origin(
                replication.passengers, self._appearances.passenger, origins
            )
            self._people = room_for_people(self._by_origin.passengers, by_person=not day.is_plain)
        start_afresh(self._people, self._by_origin.passengers)
        ledger = Ledger(
            passengers=self._by_origin.passengers,
            number=self._by_origin.number,
            people=self._people,
            queue=np.empty(count, np.int32),
            places=np.empty(count, np.int64),
            spare=np.empty(count, np.int64),
            legs=np.empty(5 * count * with_legs, LEG),
            last_leg=np.empty(count * with_legs, np.int32),
            counts=no_counts(len(day.timetable.stops), len(day.scenario.network.stations)),
            legs_used=np.zeros(1, np.int64),
        )
        ledger, progress = (
            _punctually(day, ledger, self._by_origin) if day.is_plain else _by_signals(day, ledger)
        )
        return ledger, day.movements(progress, ledger.counts)


def _punctually(day: Day, ledger: Ledger, by_origin: ByOrigin) -> tuple[Ledger, None]:
    queues, rank = before_the_first(day, by_origin, len(ledger.legs) > 0), 0
    while (rank := run_punctually.compiled(ledger, queues, rank)) != NONE:
        ledger = _with_more_legs(ledger)
    return ledger, None


def _by_signals(day: Day, ledger: Ledger) -> tuple[Ledger, Progress]:
    progress, display = day.start(live=day.late and _needs_display(day))
    day.router.start_day(display)
    running = Operation(day.conditions, progress, display, np.array(day.announcements, np.int64))
    state, begin = starting_state(day, ledger, display), True
    while (stopped := run_by_signals.compiled(state, running, begin)) != FINISHED:
        begin = False
        if stopped == LEGS_FULL:
            state = state._replace(ledger=_with_more_legs(state.ledger))
        else:
            limits.require_in_time(stopped)
            day.announce(stopped)
    return state.ledger, progress


def _needs_display(day: Day) -> bool:
    """With a display nobody lets a train go, which can outweigh the charge for a detour."""
    costs = (own.costs for own in day.replication.routing.by_class)
    may_let_go = any(own.avoids_detours and own.wait <= 1 for own in costs)
    return may_let_go or not is_foreseen(day.scenario, day.timetable)


def _with_more_legs(ledger: Ledger) -> Ledger:
    legs, used = np.empty(2 * len(ledger.legs), LEG), ledger.legs_used[0]
    legs[:used] = ledger.legs[:used]
    return ledger._replace(legs=legs)
