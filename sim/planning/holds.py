"""Holding a line plan's trains, each at its last stop before it would come too close to another.

So a train's departure is not settled until the way to its next stop is known to be clear. Trains
are timed one by one, and each is put aside while the one ahead is timed as far as it needs.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.compiling import Kernel, rule
from sim.model.timetable import Calls, Infrastructure, Plan, Timetable, Trips
from sim.planning.events import arrival_of, call_of, departure_of, is_departure
from sim.planning.headway import block_time, blocks_to, earliest_behind, in_turn, link_after
from sim.planning.line_up import LineUp, line_up

_STEPS_A_CALL = 4
_LONG_AGO = -(2**40)


class _Timing(NamedTuple):
    trips: Trips
    calls: Calls
    infrastructure: Infrastructure
    timetable: Timetable
    order: LineUp
    run: Ints  # [call]: from the call before, without any hold
    # by train
    next_event: Ints  # the first that has not been timed
    unsettled: Ints  # the first that a hold could still move
    delay: Ints
    awaited: Ints  # the event of another train, which must be settled before it can go on
    in_hand: Flags  # it is on the stack
    stack: Ints  # of events that are wanted


def hold_for_headway(plan: Plan, timetable: Timetable) -> None:
    """Delay trains, in place, until none comes too soon after the one ahead."""
    trains, first = len(plan.trains), plan.trips.first[:-1]
    timing = _Timing(
        plan.trips,
        plan.calls,
        plan.infrastructure,
        timetable,
        line_up(plan, timetable),
        run=timetable.arrival - np.roll(timetable.departure, 1),
        next_event=arrival_of(first),
        unsettled=arrival_of(first),
        delay=np.zeros(trains, np.int64),
        awaited=np.full(trains, NONE),
        in_hand=np.zeros(trains, np.bool_),
        stack=np.empty(trains, np.int64),
    )
    _time_all.for_work(len(timetable.stops) * _STEPS_A_CALL)(timing)
    timetable.arrival[first] = timetable.departure[first]  # until it leaves, it is off the line


@Kernel
def _time_all(timing: _Timing) -> None:
    stack = timing.stack
    for end in timing.trips.first[1:]:
        stack[0], top = departure_of(end - 1), 0 if timing.timetable.runs[end - 1] else NONE
        while top != NONE:
            train = _train_of(timing, stack[top])
            timing.in_hand[train] = timing.unsettled[train] <= stack[top]
            if not timing.in_hand[train]:
                top -= 1
            elif not _time_next(timing, train):
                if timing.in_hand[_train_of(timing, timing.awaited[train])]:
                    top = _break_circle(timing, top)
                else:
                    top += 1
                    stack[top] = timing.awaited[train]


@rule
def _break_circle(timing: _Timing, top: int) -> int:
    """For trains that each wait for the next, as on a circuit of track. Returns the stack's top.

    One settles what it has timed, and will wait outside its next station if it must. Where they
    fill every block, one comes in beside the train that cannot make room for it.
    """
    stack, closes = timing.stack, timing.awaited[_train_of(timing, timing.stack[top])]
    bottom = top
    while _train_of(timing, stack[bottom]) != _train_of(timing, closes):
        bottom -= 1
    for last_resort in (False, True):
        for place in range(top, bottom - 1, -1):
            train = _train_of(timing, stack[place])
            event, wanted = timing.next_event[train], closes if place == bottom else stack[place]
            call, awaited = call_of(event), timing.awaited[train]
            is_outside = not is_departure(event) and awaited != arrival_of(
                timing.order.on_link[call]
            )
            if wanted < event:
                timing.unsettled[train] = event
            elif last_resort and is_outside:
                timing.order.makes_room[call] = timing.order.overtaken[call] = NONE
            else:
                continue
            for later in stack[place + 1 : top + 1]:
                timing.in_hand[_train_of(timing, later)] = False
            return place
    raise AssertionError("the line-up contradicts itself")


@rule
def _time_next(timing: _Timing, train: int) -> bool:
    """Returns false if it must wait for the event that it leaves in `awaited`."""
    timetable, event = timing.timetable, timing.next_event[train]
    call, timing.awaited[train] = call_of(event), NONE
    earliest = _may_leave(timing, call) if is_departure(event) else _may_arrive(timing, call)
    if timing.awaited[train] != NONE:
        return False
    _shift(timetable, event, timing.delay[train])
    early, since = earliest - _time_of(timetable, event), timing.unsettled[train]
    if early > 0:
        timing.delay[train] += early
        timetable.held[call_of(since)] += early * is_departure(since)
        for moved in range(since, event + 1):
            _shift(timetable, moved, early)
    timing.next_event[train] = event + 1
    ends = call + 1 == timing.trips.first[train + 1]
    if ends or (timetable.stops[call] and not is_departure(event)):
        timing.unsettled[train] = event + 1
    return True


@rule
def _may_arrive(timing: _Timing, call: int) -> int:
    calls, order, train = timing.calls, timing.order, timing.calls.train[call]
    if call == timing.trips.first[train]:
        return 0
    clear = _settled(timing, train, departure_of(order.makes_room[call]))
    clear = max(clear, _settled(timing, train, arrival_of(order.overtaken[call])))
    earliest = _behind(timing, clear, order.makes_room[call], call)[0]
    in_last_block = _settled(timing, train, arrival_of(order.on_link[call]))
    blocks = blocks_to(calls, timing.infrastructure, call)
    return int(max(earliest, in_last_block + block_time(timing.run[call], blocks)))


@rule
def _may_leave(timing: _Timing, call: int) -> int:
    calls, order, train = timing.calls, timing.order, timing.calls.train[call]
    clear = _settled(timing, train, departure_of(order.ahead[call]))
    clear = max(clear, _settled(timing, train, arrival_of(order.overtaken[call])))
    earliest = _behind(timing, clear, order.ahead[call], call)[1]
    if link_after(calls, call) == NONE or order.on_link[call + 1] == NONE:
        return earliest
    ahead, blocks = order.on_link[call + 1], blocks_to(calls, timing.infrastructure, call + 1)
    if blocks:
        set_out = _settled(timing, train, departure_of(ahead - 1))
        earliest = max(earliest, set_out + block_time(timing.run[ahead], blocks))
        for _ in range(blocks - 1):
            ahead = NONE if ahead == NONE else order.on_link[ahead]
        earliest = max(earliest, _settled(timing, train, arrival_of(ahead)))
    return earliest


@rule
def _behind(timing: _Timing, clear: int, ahead: int, call: int) -> tuple[int, int]:
    headway = in_turn(timing.trips.min_headway[timing.calls.train[call]], ahead, call)
    return earliest_behind(clear, headway, timing.timetable.stops[call])


@rule
def _settled(timing: _Timing, train: int, event: int) -> int:
    """The time of another train's event. If that is not yet settled, this train must await it."""
    if event < 0:
        return _LONG_AGO
    other = _train_of(timing, event)
    if timing.unsettled[other] <= event:
        timing.awaited[train] = event
    return _time_of(timing.timetable, event)


@rule
def _train_of(timing: _Timing, event: int) -> int:
    return int(timing.calls.train[call_of(event)])


@rule
def _time_of(timetable: Timetable, event: int) -> int:
    return int((timetable.departure if is_departure(event) else timetable.arrival)[call_of(event)])


@rule
def _shift(timetable: Timetable, event: int, by: int) -> None:
    (timetable.departure if is_departure(event) else timetable.arrival)[call_of(event)] += by
