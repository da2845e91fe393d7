"""The order in which a line plan's trains use each track and link.

Trains keep their order along a link. Where ways meet, and where a train starts in mid-line, the one
that would leave first goes first. At a loop, a train stands aside for a faster one that it would
otherwise hold up.
"""

from typing import NamedTuple

import numpy as np

from sim.agenda import UNSCHEDULED, Agenda, empty_agenda, first_item, first_key, put
from sim.arrays import NONE, Flags, Ints
from sim.compiling import Kernel, long_rule, rule
from sim.model.timetable import Calls, Infrastructure, Plan, Timetable, Trips
from sim.planning.headway import delay_to_follow, link_after

_STEPS_A_CALL = 8
_TIME_BITS = 40


class LineUp(NamedTuple):
    """By call: another train's call, or NONE."""

    ahead: Ints  # leaves its track just before it
    makes_room: Ints  # must have left before it comes in
    overtaken: Ints  # stands in the loop while it goes by
    on_link: Ints  # comes by the same link just before it


class _Sorting(NamedTuple):
    trips: Trips
    calls: Calls
    infrastructure: Infrastructure
    free: Timetable  # as if each train were alone
    order: LineUp
    agenda: Agenda  # of the trains that are first on their link
    # by call
    behind: Ints  # the reverse of `on_link`
    arrived: Flags
    # by train
    call: Ints
    stood: Ints  # for how long it has stood aside in loops
    delay: Ints  # that, and roughly what else it has been held
    # by track
    last_out: Ints
    left_at: Ints  # roughly when that one leaves
    in_loop: Ints
    awaited: Ints  # the call for which that one stands aside
    # by link
    last_in: Ints


def line_up(plan: Plan, free: Timetable) -> LineUp:
    calls, trains, tracks = len(free.stops), len(plan.trains), len(plan.infrastructure.level)
    order = LineUp(*np.full((4, calls), NONE))
    last_out, left_at, in_loop, awaited = np.full((4, tracks), NONE)
    sorting = _Sorting(
        plan.trips,
        plan.calls,
        plan.infrastructure,
        free,
        order,
        empty_agenda(trains),
        behind=np.full(calls, NONE),
        arrived=np.zeros(calls, np.bool_),
        call=plan.trips.first[:-1].copy(),
        stood=np.zeros(trains, np.int64),
        delay=np.zeros(trains, np.int64),
        last_out=last_out,
        left_at=left_at,
        in_loop=in_loop,
        awaited=awaited,
        last_in=np.full(len(plan.infrastructure.blocks), NONE),
    )
    _sort.for_work(calls * _STEPS_A_CALL)(sorting)
    return order


@Kernel
def _sort(sorting: _Sorting) -> None:
    """Tracks are taken level by level, so all who come to one are known before it is sorted."""
    for call in sorting.call:
        if sorting.free.runs[call]:
            _offer(sorting, call)
    while first_key(sorting.agenda) != UNSCHEDULED:
        train = first_item(sorting.agenda)
        call = sorting.call[train]
        track, follower = sorting.calls.track[call], sorting.behind[call]
        standing, sorting.arrived[call] = sorting.in_loop[track], True
        sorting.order.makes_room[call] = sorting.last_out[track]
        sorting.order.overtaken[call] = standing
        if follower != NONE:
            _offer(sorting, follower)
        if standing == NONE and _would_hold_up(sorting, call, follower):
            sorting.in_loop[track], sorting.awaited[track] = call, follower
            put(sorting.agenda, train, UNSCHEDULED)
            continue
        _leave(sorting, call)
        if standing != NONE and sorting.awaited[track] == call:
            _stand_aside(sorting, standing)
            if _would_hold_up(sorting, standing, follower) and _is_due(sorting, standing, follower):
                sorting.awaited[track] = follower
            else:
                sorting.in_loop[track] = NONE
                _leave(sorting, standing)


@rule
def _offer(sorting: _Sorting, call: int) -> None:
    """A tie goes to the train that is already on the line."""
    train, level = (
        sorting.calls.train[call],
        sorting.infrastructure.level[sorting.calls.track[call]],
    )
    time = sorting.free.departure[call] + sorting.stood[train]
    starts = call == sorting.trips.first[train]
    put(sorting.agenda, train, (level << _TIME_BITS) + 2 * time + starts)


@long_rule
def _leave(sorting: _Sorting, call: int) -> None:
    """And go on to the next track at which there is an order to decide."""
    calls, infrastructure, order = sorting.calls, sorting.infrastructure, sorting.order
    train, goes_on = calls.train[call], True
    while goes_on:
        track, link = calls.track[call], link_after(calls, call)
        sorting.delay[train] = _delay_here(sorting, call)
        order.ahead[call], sorting.last_out[track] = sorting.last_out[track], call
        sorting.left_at[track] = sorting.free.departure[call] + sorting.delay[train]
        if link == NONE:
            put(sorting.agenda, train, UNSCHEDULED)
            return
        call, track = call + 1, calls.track[call + 1]
        order.on_link[call], sorting.last_in[link] = sorting.last_in[link], call
        order.makes_room[call] = sorting.last_out[track]
        goes_on = not (infrastructure.merges[track] or infrastructure.has_loop[track])
    sorting.call[train], ahead = call, order.on_link[call]
    if ahead == NONE or sorting.arrived[ahead]:
        _offer(sorting, call)
    else:
        sorting.behind[ahead] = call
        put(sorting.agenda, train, UNSCHEDULED)


@rule
def _delay_here(sorting: _Sorting, call: int) -> int:
    """If it were the next to leave this track."""
    train, track = sorting.calls.train[call], sorting.calls.track[call]
    if sorting.last_out[track] == NONE:
        return int(sorting.delay[train])
    leaves = sorting.left_at[track] + sorting.trips.min_headway[train]
    return int(max(sorting.delay[train], leaves - sorting.free.departure[call]))


@rule
def _stand_aside(sorting: _Sorting, call: int) -> None:
    train, delay = sorting.calls.train[call], _delay_here(sorting, call)
    sorting.stood[train] += delay - sorting.delay[train]
    sorting.delay[train] = delay


@rule
def _would_hold_up(sorting: _Sorting, call: int, follower: int) -> bool:
    """Whether this is a stop at a loop, and the follower is faster and would be held further on."""
    calls, free, infrastructure = sorting.calls, sorting.free, sorting.infrastructure
    if follower == NONE or not (infrastructure.has_loop[calls.track[call]] and free.stops[call]):
        return False
    headway = sorting.trips.min_headway[calls.train[follower]]
    behind = delay_to_follow(calls, infrastructure, free, call, follower, headway)
    in_front = delay_to_follow(calls, infrastructure, free, follower, call, headway)
    gap = free.departure[follower] - free.departure[call]
    is_faster = behind + gap > in_front - gap
    return bool(
        is_faster and behind + _delay_here(sorting, call) > sorting.delay[calls.train[follower]]
    )


@rule
def _is_due(sorting: _Sorting, call: int, follower: int) -> bool:
    """A second train goes by only if it comes before the one in the loop could get clear."""
    other, free = sorting.calls.train[follower], sorting.free
    clear = free.departure[call] + _delay_here(sorting, call) + sorting.trips.min_headway[other]
    return bool(free.departure[follower] + sorting.delay[other] < clear)
