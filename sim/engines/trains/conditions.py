"""Everything that bears on a train's times, laid out by call before the day begins."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Floats, Ints, offsets
from sim.engines.trains.chance import Chance
from sim.engines.trains.order import Order
from sim.model.incident import Incident
from sim.model.scenario import Scenario
from sim.model.settings.running import CrowdDwell
from sim.model.timetable import Calls, Infrastructure, Timetable, Trips
from sim.planning.vehicles import Vehicles, onward_calls
from sim.units import milliseconds

CLOSED, SLOW, BLOCKED = range(3)
WINDOWS = {"closed_station": CLOSED, "slow_zone": SLOW, "blocked_section": BLOCKED}


class Windows(NamedTuple):
    """Disruptions that apply to whichever trains come between two times."""

    kind: Ints
    start: Ints
    end: Ints
    factor: Floats
    known: Flags  # a forecast leaves out those that are not
    first: Ints  # [call]: where its windows begin in `at_call`
    at_call: Ints  # the windows of each call


class DwellModel(NamedTuple):
    """`CrowdDwell` in milliseconds. With no doors, crowds have no effect."""

    doors: float = 0.0
    seats: float = 0.0
    base: float = 0.0
    per_boarder: float = 0.0
    per_alighter: float = 0.0
    crowding: float = 0.0
    shortest: float = 0.0
    longest: float = 0.0


class Conditions(NamedTuple):
    trips: Trips
    calls: Calls
    infrastructure: Infrastructure
    published: Timetable
    end: Ints  # [train]: one past the last call that it reaches
    runs: Flags  # [call], less what is cancelled
    onward: Ints  # [call]: see `onward_calls`
    stops: Flags  # [call], less the extra skips
    run: Ints  # [call]: the least time from the call before
    dwell: Ints  # [call]: as planned, without any hold for the headway
    extra_dwell: Ints
    delay: Ints  # [call]: a disruption or an incident holds the train this long
    evens_headway: Flags
    max_hold: int
    order: Order
    windows: Windows
    dwell_model: DwellModel


def lay_out(
    scenario: Scenario,
    timetable: Timetable,
    vehicles: Vehicles,
    chance: Chance,
    evens_headway: Flags,
    order_for: Callable[[Flags], Order],
    incidents: Sequence[Incident],
) -> Conditions:
    """`order_for` gives the trains' order, from the calls that are made."""
    trips, train = scenario.plan.trips, scenario.plan.calls.train
    runs, stops, delay = (
        timetable.runs.copy(),
        timetable.stops.copy(),
        chance.delay * timetable.stops,
    )
    for incident in incidents:
        if incident.kind in ("cancel", "short_turn"):
            runs[incident.calls] = False
        elif incident.kind == "skip":
            stops[incident.calls] = False
        elif incident.kind == "hold":
            delay[incident.calls] += int(incident.amount)
    published_run = np.maximum(timetable.arrival - np.roll(timetable.departure, 1), 0)
    run = published_run * chance.run_factor / (1 + trips.recovery[train])
    holding, order = scenario.settings.holding, order_for(runs)
    dwell = timetable.departure - timetable.arrival - timetable.held
    # A train stands at its first station while its vehicle turns round, and not afterwards too.
    turning = np.flatnonzero(order.previous_trip != NONE)
    np.minimum.at(dwell, trips.first[turning], order.turnaround[turning])
    return Conditions(
        trips=trips,
        calls=scenario.plan.calls,
        infrastructure=scenario.plan.infrastructure,
        published=timetable,
        end=trips.first[:-1] + np.bincount(train[runs], minlength=len(trips.line)),
        runs=runs,
        onward=onward_calls(scenario.plan, vehicles, runs),
        stops=stops,
        run=run.round().astype(np.int64),
        dwell=dwell,
        extra_dwell=chance.extra_dwell,
        delay=delay,
        evens_headway=evens_headway,
        max_hold=milliseconds(holding.max_hold) if holding else 0,
        order=order,
        windows=_windows(incidents, len(train)),
        dwell_model=_dwell_model(scenario.settings.crowd_dwell),
    )


def _windows(incidents: Sequence[Incident], calls: int) -> Windows:
    timed = [incident for incident in incidents if incident.kind in WINDOWS]
    touched = np.concatenate([np.zeros(0, np.int64), *(incident.calls for incident in timed)])
    window = np.repeat(np.arange(len(timed)), [len(incident.calls) for incident in timed])
    return Windows(
        kind=np.array([WINDOWS[incident.kind] for incident in timed], np.int64),
        start=np.array([incident.start for incident in timed], np.int64),
        end=np.array([incident.end for incident in timed], np.int64),
        factor=np.array([incident.amount for incident in timed], np.float64),
        known=np.ones(len(timed), np.bool_),
        first=offsets(np.bincount(touched, minlength=calls)),
        at_call=window[np.argsort(touched, kind="stable")],
    )


def _dwell_model(stated: CrowdDwell | None) -> DwellModel:
    if stated is None:
        return DwellModel()
    return DwellModel(
        doors=float(stated.doors),
        seats=float(stated.seats),
        base=1000.0 * stated.base,
        per_boarder=1000.0 * stated.per_boarder,
        per_alighter=1000.0 * stated.per_alighter,
        crowding=1000.0 * stated.crowding,
        shortest=1000.0 * stated.min,
        longest=1000.0 * stated.max,
    )
