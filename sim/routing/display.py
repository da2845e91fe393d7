"""What a platform display shows: when each train is expected, given where the trains are."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints, offsets
from sim.compiling import long_rule, rule
from sim.model.timetable import Plan, Timetable
from sim.routing.departures import KnownCalls, has_gone, note_gone
from sim.routing.knowledge import Knowledge

# A train that is stuck for longer is expected to stay stuck for as long again as the excess.
# Without this, one that is blocked a minute away would be worth waiting for all day.
PATIENCE = 10 * 60_000


class Positions(NamedTuple):
    """Where the trains have got to. Times are by call, and NONE until they have come."""

    arrival: Ints
    ready: Ints  # when it last made to leave
    departure: Ints
    call: Ints  # [train]: at which it stands, or for which it is heading


class Display(NamedTuple):
    positions: Positions
    # by call: a clock that runs while the train goes as fast as it can
    least_arrival: Ints
    least_departure: Ints
    in_service: Flags  # [call]: its train will really come, so it holds up those behind it
    previous_trip: Ints  # [train]: the one that brings its vehicle
    turnaround: Ints  # [train]: the least time after that one's arrival
    live: bool  # trains can be late


def set_least_times(display: Display, plan: Plan, published: Timetable, known: KnownCalls) -> None:
    """Recovery margins and holds can be made up. No least time is above the one that is known."""

    def runs(timetable: Timetable | KnownCalls) -> Ints:
        run: Ints = np.maximum(timetable.arrival - np.roll(timetable.departure, 1), 0)
        return run

    run = (runs(published) / (1 + plan.trips.recovery[plan.calls.train])).round().astype(np.int64)
    dwell = np.maximum(published.departure - published.arrival - published.held, 0)
    dwell[published.stops & ~known.stops] = 0
    run, dwell = np.minimum(run, runs(known)), np.minimum(dwell, known.departure - known.arrival)
    display.least_departure[:] = offsets(run + dwell)[1:]
    display.least_arrival[:] = display.least_departure - dwell


@rule
def expected_departure(known: Knowledge, display: Display, call: int, now: int) -> int:
    """No sooner than the train can come, nor than the next one due here, if it must follow that."""
    calls, departures = known.calls, known.departures
    expected = _from_where_it_is(calls, display, call, now)
    head = departures.call[_next_to_come(known, display, calls.point[call])]
    if (
        head != NONE
        and calls.departure[head] < calls.departure[call]
        and display.positions.ready[call] == NONE
        and _is_behind(calls, display, call, head)
    ):
        expected = max(expected, _from_where_it_is(calls, display, head, now))
    return expected


@rule
def expected_arrival(known: Knowledge, display: Display, call: int, leaves: int, later: int) -> int:
    """At a later call of a train that leaves this one at that time."""
    least = display.least_arrival[later] - display.least_departure[call]
    return int(max(known.calls.arrival[later], leaves + least))


@rule
def in_doubt(known: Knowledge, display: Display, call: int, now: int) -> bool:
    """Whether this departure is no longer as the timetable and the announcements have it."""
    if has_gone(known.departures, call):
        return True
    return bool(expected_departure(known, display, call, now) != known.calls.departure[call])


@rule
def has_been_in_doubt(known: Knowledge, display: Display, call: int, now: int) -> bool:
    """People may have given up on a train that was late on its way here, and has made that up."""
    calls = known.calls
    for earlier in range(calls.first[calls.train[call]], call):
        if display.positions.departure[earlier] != calls.departure[earlier]:
            return True
    return in_doubt(known, display, call, now)


@rule
def note_ready(known: Knowledge, display: Display, call: int, now: int) -> None:
    """This train makes to leave, which shows up any that was due before it and never will come."""
    display.positions.ready[call], departures = now, known.departures
    for earlier in range(departures.upcoming[known.calls.point[call]], departures.of_call[call]):
        if not display.in_service[departures.call[earlier]]:
            note_gone(departures, departures.call[earlier])


@rule
def _next_to_come(known: Knowledge, display: Display, point: int) -> int:
    departure, call = known.departures.upcoming[point], known.departures.call
    while call[departure] != NONE and (
        has_gone(known.departures, call[departure]) or not display.in_service[call[departure]]
    ):
        departure += 1
    return int(departure)


@rule
def _is_behind(calls: KnownCalls, display: Display, call: int, other: int) -> bool:
    """Whether a train has yet to come through where another is, on their way to these calls."""
    at = display.positions.call[calls.train[other]]
    there = call - (other - at)
    is_to_come = there >= display.positions.call[calls.train[call]]
    return bool(is_to_come and calls.platform[there] == calls.platform[at])


@long_rule
def _from_where_it_is(calls: KnownCalls, display: Display, call: int, now: int) -> int:
    positions, train = display.positions, calls.train[call]
    if positions.departure[call] != NONE:
        return int(positions.departure[call])
    if positions.ready[call] != NONE:
        return now
    target, due = display.least_departure[call], NONE
    while positions.call[train] == calls.first[train] and display.previous_trip[train] != NONE:
        previous = display.previous_trip[train]
        last = calls.first[previous + 1] - 1
        if positions.arrival[last] != NONE:
            due = positions.arrival[last] + display.turnaround[train]
            break
        target += display.turnaround[train] + display.least_arrival[last]
        target -= display.least_departure[calls.first[train]]
        train = previous

    at = positions.call[train]
    if positions.arrival[at] != NONE:
        position = display.least_departure[at]
        dwell = position - display.least_arrival[at]
        due = max(due, calls.departure[at], positions.arrival[at] + dwell)
    else:
        position = display.least_arrival[at]
        due = calls.arrival[at]
        if at > calls.first[train]:
            due = max(due, positions.departure[at - 1] + position - display.least_departure[at - 1])
    moves = max(due, now) + max(now - due - PATIENCE, 0)
    return int(max(calls.departure[call], moves + target - position))
