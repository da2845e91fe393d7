"""Who waits for whom: the order of trains at each platform, and the vehicles that trips hand on.

An event is an arrival or a departure. At each platform the events happen in their published order,
so a train waits only for events that were published before its own, and no two trains can wait for
each other.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints, starts_of_runs
from sim.jit import rule
from sim.model.scenario import Scenario
from sim.model.timetable import Plan, Timetable
from sim.planning.fleet import previous_trips
from sim.planning.vehicles import Vehicles


class Order(NamedTuple):
    events: Ints  # all that take place, each after every one that it may wait for
    before: Ints  # [event]: the one before it at its platform
    after: Ints
    clearance: Ints  # [event]: the least time after `before`
    ahead: Ints  # [call]: the call that leaves its platform before it
    behind: Ints
    headway: Ints  # [call]: the least time after `ahead` has left
    previous_trip: Ints  # [train]: the one that brings its vehicle
    next_trip: Ints
    turnaround: Ints  # [train]: the least time after that one's arrival


@rule
def arrival_of(call: Any) -> Any:
    return 2 * call


@rule
def departure_of(call: Any) -> Any:
    return 2 * call + 1


@rule
def call_of(event: Any) -> Any:
    return event // 2


@rule
def is_departure(event: Any) -> Any:
    return event % 2 == 1


class Orders:
    """The order for the calls that are made. Most announcements leave it as it was."""

    def __init__(
        self, scenario: Scenario, timetable: Timetable, vehicles: Vehicles, late: bool
    ) -> None:
        self._plan, self._late = scenario.plan, late
        self._find = partial(_running_order, scenario, timetable, vehicles)
        self._last: tuple[Flags, Order] | None = None

    def __call__(self, runs: Flags) -> Order:
        if not self._late:
            return _no_order(self._plan)
        if self._last is None or not np.array_equal(runs, self._last[0]):
            self._last = runs, self._find(runs)
        return self._last[1]


def _no_order(plan: Plan) -> Order:
    """For trains that keep to time, and so never wait for each other."""
    calls, trains = len(plan.calls.train), len(plan.trains)
    sizes = (0, 2 * calls, 2 * calls, 2 * calls, calls, calls, calls, trains, trains, trains)
    return Order(*(np.full(size, NONE) for size in sizes))


def _running_order(
    scenario: Scenario, timetable: Timetable, vehicles: Vehicles, runs: Flags
) -> Order:
    """`runs` is by call, and leaves out what the disruptions cancel."""
    plan = scenario.plan
    first, last = plan.trips.first[:-1], plan.trips.first[1:] - 1
    linked = np.flatnonzero(vehicles.next_trip != NONE)
    same_vehicle = np.full(len(runs), NONE)  # [a trip's first call]: the last of the trip before
    same_vehicle[first[vehicles.next_trip[linked]]] = last[linked]

    due = np.column_stack([timetable.arrival, timetable.departure]).ravel()
    events = _in_published_order(timetable, due, same_vehicle)
    events = events[runs[call_of(events)]]
    platform = scenario.network.points.platform[plan.calls.point]
    before, after = _neighbours(events, platform[call_of(events)], len(due))
    # A millisecond keeps riders from changing to the train that made room for theirs.
    made_room = ~is_departure(np.arange(len(due))) & is_departure(before) & (due[before] < due)
    made_room &= call_of(before) != np.repeat(same_vehicle, 2)

    leaving = call_of(events[is_departure(events)])
    ahead, behind = _neighbours(leaving, platform[leaving], len(runs))
    published_gap = timetable.departure - timetable.departure[ahead]
    headway = np.minimum(plan.trips.min_headway[plan.calls.train], published_gap)
    headway[ahead == same_vehicle] = 0
    # Trains that leave together go in the timetable's order, which must not turn these two round.
    headway = np.maximum(headway, ahead > np.arange(len(ahead)))

    previous = previous_trips(plan, timetable)
    waits = (same_vehicle[first] != NONE) | (plan.trips.turnaround > 0)
    previous[~(waits & runs[last[previous]])] = NONE
    next_trip = np.full(len(previous), NONE)
    next_trip[previous[previous != NONE]] = np.flatnonzero(previous != NONE)
    layover = timetable.departure[first] - timetable.arrival[last[previous]]
    turnaround = np.minimum(plan.trips.turnaround, layover)
    clearance = made_room.astype(np.int64)
    return Order(
        events, before, after, clearance, ahead, behind, headway, previous, next_trip, turnaround
    )


def _in_published_order(timetable: Timetable, due: Ints, same_vehicle: Ints) -> Ints:
    """Within an instant, a train that leaves comes before one that stays on at the platform.

    But a vehicle with no layover arrives just before it leaves on its next trip.
    """
    leaves, number = np.repeat(timetable.departure, 2), np.arange(len(due), dtype=np.float64)
    begins = np.flatnonzero(same_vehicle != NONE)
    ends, goes_on = arrival_of(same_vehicle[begins]), departure_of(begins)
    too_late = (due[ends] == due[goes_on]) & ((leaves[ends] > due[ends]) | (ends > goes_on))
    ends, goes_on = ends[too_late], goes_on[too_late]
    leaves[ends], number[ends] = due[ends], goes_on - 0.5
    return np.lexsort((number, leaves, due))


def _neighbours(items: Ints, group: Ints, size: int) -> tuple[Ints, Ints]:
    """For items given in order: the one before and the one after each, within its group."""
    by_group = np.argsort(group, kind="stable")
    follows = np.flatnonzero(~starts_of_runs(group[by_group]))
    earlier, later = items[by_group[follows - 1]], items[by_group[follows]]
    before, after = np.full(size, NONE), np.full(size, NONE)
    before[later], after[earlier] = earlier, later
    return before, after
