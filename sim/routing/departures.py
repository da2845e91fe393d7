"""The timetable as passengers know it, and its departures from each boarding point in order."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints, SmallInts, offsets, stable_order
from sim.compiling import rule
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import Vehicles, onward_calls

END_OF_DAY = 2**31 - 1
_STRIDE = 6  # departures


class KnownCalls(NamedTuple):
    """The published timetable, or what the announcements have made of it. By call."""

    train: Ints
    point: Ints
    platform: Ints
    pickup: Flags
    dropoff: Flags
    arrival: Ints
    departure: Ints
    stops: Flags
    runs: Flags
    onward: Ints  # where a rider's vehicle leaves from next: this call, another trip's, or NONE
    first: Ints  # [train]
    revisits: Flags  # [train]: it comes to some station twice


class Departures(NamedTuple):
    """Each point's departures lie together in order, and are followed by one that never leaves."""

    # Each run has these two to itself.
    upcoming: Ints  # [point]: the first whose train has not gone
    gone: Flags  # [call]. A train may leave before one that is listed ahead of it.
    first: Ints  # [point]
    of_call: Ints  # [call]; NONE at a pass, and where a train ends
    call: Ints
    point: Ints
    time: Ints
    rank: Ints  # its place in `in_order`
    in_order: Ints  # the departures, in the order in which their trains leave


def known_calls(
    scenario: Scenario, timetable: Timetable, vehicles: Vehicles, revisits: Flags
) -> KnownCalls:
    plan = scenario.plan
    return KnownCalls(
        train=plan.calls.train,
        point=plan.calls.point,
        platform=scenario.network.points.platform[plan.calls.point],
        pickup=plan.calls.pickup,
        dropoff=plan.calls.dropoff,
        arrival=timetable.arrival,
        departure=timetable.departure,
        stops=timetable.stops,
        runs=timetable.runs,
        onward=onward_calls(plan.trips.first, vehicles, timetable.runs),
        first=plan.trips.first,
        revisits=revisits,
    )


def leaving_in_order(calls: KnownCalls) -> SmallInts:
    """The calls at which a train stops and goes on, by time and then by number."""
    leaves = calls.stops & calls.runs
    leaves[calls.first[1:] - 1] = False
    leaving = np.flatnonzero(leaves).astype(np.int32)
    return leaving[stable_order(calls.departure[leaves])]


def list_departures(calls: KnownCalls, points: int) -> Departures:
    leaving = leaving_in_order(calls).astype(np.int64)
    point = calls.point[leaving]
    counts = np.bincount(point, minlength=points) + 1
    by_point = stable_order(point)
    in_order = np.empty_like(leaving)
    in_order[by_point] = np.arange(len(leaving)) + point[by_point]
    first = offsets(counts)
    departures = Departures(
        first=first,
        upcoming=first[:-1].copy(),
        gone=np.zeros(len(calls.point), np.bool_),
        of_call=np.full(len(calls.point), NONE),
        call=np.full(first[-1], NONE),
        point=np.repeat(np.arange(points), counts),
        time=np.full(first[-1], END_OF_DAY),
        rank=np.full(first[-1], NONE),
        in_order=in_order,
    )
    departures.of_call[leaving] = in_order
    departures.call[in_order] = leaving
    departures.time[in_order] = calls.departure[leaving]
    departures.rank[in_order] = np.arange(len(in_order))
    return departures


def before_the_first(departures: Departures) -> Departures:
    return departures._replace(
        upcoming=departures.first[:-1].copy(), gone=np.zeros_like(departures.gone)
    )


def retime(departures: Departures, calls: KnownCalls, published: Timetable, moved: Ints) -> None:
    """Take over the new times of these calls, and the order that they give, in place."""
    row = departures.of_call[moved]
    both = np.array([calls.departure[moved], departures.time[row]])
    both = both[:, (row != NONE) & (both[0] != both[1])]
    if not both.size:
        return
    first, end = ranks_between(departures, both.min(), both.max())
    between = departures.in_order[first:end]
    call = departures.call[between]
    call = call[np.lexsort((call, published.departure[call], calls.departure[call]))]
    between[np.argsort(calls.point[call], kind="stable")] = np.sort(between)
    departures.of_call[call], departures.call[between] = between, call
    departures.time[between] = calls.departure[call]
    departures.rank[between] = np.arange(first, end)
    if departures.gone[call].any():
        to_come = np.flatnonzero((departures.call == NONE) | ~departures.gone[departures.call])
        departures.upcoming[:] = to_come[to_come.searchsorted(departures.first[:-1])]


def ranks_between(departures: Departures, start: int, end: int) -> tuple[int, int]:
    """Those of the first departure from `start` on, and of the first after `end`."""
    in_order, time = departures.in_order, departures.time.__getitem__
    return bisect_left(in_order, start, key=time), bisect_right(in_order, end, key=time)


@rule
def first_after(departures: Departures, point: int, time: int) -> int:
    """The first departure from this point, from `upcoming` on, that is due at `time` or later."""
    departure, last = departures.upcoming[point], departures.first[point + 1] - 1
    while departures.time[min(departure + _STRIDE, last)] < time:
        departure += _STRIDE
    while departures.time[departure] < time:
        departure += 1
    return int(departure)


@rule
def skip_to(departures: Departures, point: int, time: int) -> None:
    """Set `upcoming` as it will be at this time, for someone who asks outside the day's order."""
    departure = departures.upcoming[point]
    while departure > departures.first[point] and departures.time[departure - 1] >= time:
        departure -= 1
    while departures.time[departure] < time:
        departure += 1
    departures.upcoming[point] = departure


@rule
def is_off_plan(departures: Departures, call: int, planned: int) -> bool:
    """For someone who has come to this train's platform, and meant to be there at `planned`.

    Either their train has gone, or they are in time for one that they did not expect to catch.
    """
    point = departures.point[departures.of_call[call]]
    return has_gone(departures, call) or departures.time[departures.upcoming[point]] < planned


@rule
def note_gone(departures: Departures, call: int) -> None:
    departures.gone[call], point = True, departures.point[departures.of_call[call]]
    while departures.call[departures.upcoming[point]] != NONE and has_gone(
        departures, departures.call[departures.upcoming[point]]
    ):
        departures.upcoming[point] += 1


@rule
def has_gone(departures: Departures, call: int) -> bool:
    return bool(departures.gone[call])


@rule
def is_departure(departures: Departures, call: int) -> bool:
    """Whether the published timetable has the train stop here and go on."""
    return bool(departures.of_call[call] != NONE)


@rule
def last_departure(departures: Departures, call: int) -> int:
    """For a train with riders: the call from which it last set out for this one."""
    call -= 1
    while not is_departure(departures, call):
        call -= 1
    return call


@rule
def takes_on(calls: KnownCalls, call: int) -> bool:
    return bool(calls.pickup[call] and calls.stops[call])


@rule
def lets_off(calls: KnownCalls, call: int) -> bool:
    return bool(calls.dropoff[call] and calls.stops[call])


@rule
def next_stop(calls: KnownCalls, call: int) -> int:
    """Where riders next have a choice: a stop, or the end of a trip that runs through."""
    while calls.onward[call] == call:
        call += 1
        if calls.stops[call] or (calls.onward[call] != call and calls.onward[call] != NONE):
            return call
    return NONE
