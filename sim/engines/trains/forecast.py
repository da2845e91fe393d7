"""What passengers are told: the timetable as the announced disruptions alone would leave it."""

from collections.abc import Callable
from functools import partial
from itertools import compress

import numpy as np

from sim import limits
from sim.agenda import UNSCHEDULED, Agenda, empty_agenda, first_key
from sim.arrays import Flags
from sim.compiling import Kernel
from sim.engines.instant import ARRIVE, CLOSE_DOORS, DEPART, TOO_LATE, parts_of
from sim.engines.trains.chance import no_chance
from sim.engines.trains.conditions import WINDOWS, Conditions, DwellModel, lay_out
from sim.engines.trains.dispatch import arrives_at, leaves_at, note_arrival, note_departure
from sim.engines.trains.movement import Progress, doors_open, dwell_needed, last_call, not_started
from sim.engines.trains.next_moves import ask_again, move_on
from sim.engines.trains.order import Order
from sim.model.incident import Incident
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import Vehicles

_STEPS_A_CALL = 50


def announced_at(incident: Incident, timetable: Timetable) -> int:
    if incident.announced is not None:
        return incident.announced
    if incident.start is not None:
        return incident.start
    ends_before = incident.kind == "short_turn"
    return int(timetable.arrival[incident.calls[0] - ends_before])


def is_foreseen(scenario: Scenario, timetable: Timetable) -> bool:
    """Whether the trains are sure to run exactly as the announcements so far have said."""
    settings = scenario.settings
    return not (settings.noise or settings.crowd_dwell or settings.holding) and all(
        item.kind in ("slow_zone", "blocked_section", "hold")
        and announced_at(item, timetable) <= announced_at(item._replace(announced=None), timetable)
        for item in scenario.incidents
    )


class Forecaster:
    """It runs the trains with no passengers, noise or control, under what has been announced."""

    def __init__(
        self,
        scenario: Scenario,
        timetable: Timetable,
        vehicles: Vehicles,
        order_for: Callable[[Flags], Order],
    ) -> None:
        self._timetable, self._incidents = timetable, scenario.incidents
        self._announced = np.array([announced_at(item, timetable) for item in scenario.incidents])
        self._by_train = np.array([item.kind not in WINDOWS for item in scenario.incidents])
        size = len(timetable.stops)
        self._lay_out = partial(
            lay_out,
            scenario,
            timetable,
            vehicles,
            no_chance(size),
            np.zeros(size, np.bool_),
            order_for,
        )
        self._laid_out: tuple[int, Conditions] | None = None

    def forecast(self, now: int) -> Timetable:
        conditions, timetable = self._conditions(now), self._timetable
        progress = not_started(conditions)
        run_empty = _run_empty.for_work(len(timetable.stops) * _STEPS_A_CALL)
        limits.require_in_time(run_empty(conditions, progress, empty_agenda(len(conditions.end))))
        arrival, departure = progress.positions.arrival, progress.positions.departure
        return timetable._replace(
            arrival=np.where(conditions.runs, arrival, timetable.arrival),
            departure=np.where(conditions.runs, departure, timetable.departure),
            stops=progress.opens,
            runs=conditions.runs,
        )

    def _conditions(self, now: int) -> Conditions:
        """All windows are laid out at once, and those not yet announced are then switched off."""
        known = self._announced <= now
        count = int(np.count_nonzero(known & self._by_train))
        if self._laid_out is None or self._laid_out[0] != count:
            conditions = self._lay_out(list(compress(self._incidents, known | ~self._by_train)))
            self._laid_out = count, conditions._replace(dwell_model=DwellModel())
        conditions = self._laid_out[1]
        windows = conditions.windows._replace(known=known[~self._by_train])
        return conditions._replace(windows=windows)


@Kernel
def _run_empty(conditions: Conditions, progress: Progress, agenda: Agenda) -> int:
    """In the engines' order of events, which decides ties at junctions. Returns the last time."""
    now = 0
    for train in range(len(conditions.end)):
        move_on(agenda, conditions, progress, train, now)
    while first_key(agenda) != UNSCHEDULED and now < TOO_LATE:
        now, phase, call = parts_of(first_key(agenda))
        train, time = conditions.calls.train[call], now
        if phase == ARRIVE:
            time = arrives_at(conditions, progress, call, now)
            if time == now:
                progress.opens[call] = doors_open(conditions, call, now)
                note_arrival(conditions, progress, call, now)
        elif phase == CLOSE_DOORS:
            dwell = dwell_needed(conditions, progress, call, 0, 0, 0)
            time = leaves_at(conditions, progress, call, now, dwell)
            if time == now:
                note_departure(conditions, progress, call, now)
                if conditions.published.stops[call] and call < last_call(conditions, train):
                    ask_again(agenda, progress, train, now, DEPART, now)
                    continue
        if time == now:
            move_on(agenda, conditions, progress, train, now)
        else:
            ask_again(agenda, progress, train, time, phase, now)
    return now
