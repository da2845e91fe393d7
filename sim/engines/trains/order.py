"""What the timetable says of who goes first, who may be beside whom, and who hands a vehicle on.

A way is a track or a link. Each event takes its train out of one way and into the next: an arrival
from a link to a track, and a departure from a track to a link.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints, SmallInts, offsets, stable_order
from sim.compiling import Kernel, rule, wide
from sim.model.timetable import UNLIMITED, Plan, Timetable
from sim.planning.events import arrival_of, call_of, is_departure
from sim.planning.fleet import previous_trips
from sim.planning.vehicles import Vehicles


class Order(NamedTuple):
    applies: bool  # if not, trains keep to time, and so never wait for each other
    # by event
    due: SmallInts
    way: SmallInts  # that it enters; NONE where the train leaves the track, or has none
    room: SmallInts  # how many trains that way may then hold
    turns: SmallInts  # the events that enter each way, in their published order
    behind: SmallInts  # [call]: the call that is published to leave its track next
    first_turn: Ints  # [way]: where its own begin in `turns`
    # by train
    previous_trip: Ints  # the one that brings its vehicle
    next_trip: Ints
    turnaround: Ints  # the least time after that one's arrival


def no_order(plan: Plan) -> Order:
    by_event, by_train = np.zeros((5, 0), np.int32), np.full((3, len(plan.trains)), NONE)
    return Order(False, *by_event, np.zeros(1, np.int64), *by_train)  # type: ignore[call-arg]


def running_order(plan: Plan, timetable: Timetable, vehicles: Vehicles) -> Order:
    calls, infrastructure, runs = plan.calls, plan.infrastructure, timetable.runs
    first, last = plan.trips.first[:-1], plan.trips.first[1:] - 1
    previous, is_linked = previous_trips(plan, timetable), np.zeros(len(first), np.bool_)
    is_linked[vehicles.next_trip[vehicles.next_trip != NONE]] = True
    previous[~(is_linked | (plan.trips.turnaround > 0))] = NONE
    takes_over, ended = np.flatnonzero(previous != NONE), last[previous]
    next_trip = np.full(len(previous), NONE)
    next_trip[previous[takes_over]] = takes_over
    layover = timetable.departure[first] - timetable.arrival[ended]
    last_dwell = timetable.departure[ended] - timetable.arrival[ended] - timetable.held[ended]

    due, way = np.empty((2, 2 * len(runs)), np.int32)
    due[::2], due[1::2] = timetable.arrival, timetable.departure
    begins, brought = arrival_of(first[takes_over]), arrival_of(ended[takes_over])
    due[begins] = np.maximum(due[begins], due[brought])  # it cannot be there before its vehicle
    link = np.where(runs & (calls.link != NONE), len(infrastructure.level) + calls.link, NONE)
    way[::2], way[1:-1:2], way[-1] = np.where(runs, calls.track, NONE), link[1:], NONE
    blocks = np.where(infrastructure.blocks > 0, infrastructure.blocks, UNLIMITED)
    holds = np.concatenate([1 + infrastructure.has_loop, blocks])
    first_turn = offsets(np.bincount(way + 1, minlength=len(holds) + 1)[1:])
    order = Order(
        applies=True,
        due=due,
        way=way,
        room=np.zeros_like(way),
        turns=np.empty(first_turn[-1], np.int32),
        behind=np.full(len(runs), NONE, np.int32),
        first_turn=first_turn,
        previous_trip=previous,
        next_trip=next_trip,
        turnaround=np.minimum(np.maximum(plan.trips.turnaround, last_dwell * is_linked), layover),
    )
    take_turns = _take_turns.for_work(3 * len(due))
    take_turns(order, stable_order(due), holds, first_turn.copy(), np.full(len(holds), NONE))
    return order


@Kernel
def _take_turns(order: Order, by_time: SmallInts, holds: Ints, filled: Ints, left: Ints) -> None:
    """The last two are by way: where its next turn goes, and the last call to have left it."""
    for event in by_time:
        way = order.way[event]
        if way != NONE:
            order.turns[filled[way]] = event
            filled[way] += 1
        track = order.way[event - 1] if is_departure(event) else NONE
        if track != NONE:
            if left[track] != NONE:
                order.behind[left[track]] = call_of(event)
            left[track] = call_of(event)
    for way in range(len(holds)):
        oldest, end = order.first_turn[way], order.first_turn[way + 1]
        for turn in range(oldest, end):
            event = order.turns[turn]
            while oldest < turn and order.due[order.turns[oldest] + 1] <= order.due[event]:
                oldest += 1
            there = 0 if holds[way] == UNLIMITED else _there_with(order, event, oldest, end)
            order.room[event] = max(holds[way], there + 1)


@rule
def _there_with(order: Order, event: int, first_turn: int, end: int) -> int:
    """Whoever the timetable has there together may be there together.

    A train that takes no time there goes through before any that comes at the same instant.
    """
    due, there = order.due, 0
    for turn in range(first_turn, end):
        other = wide(order.turns[turn])
        if due[other] > due[event]:
            break
        overlaps = due[other] < due[event + 1] and due[event] < due[other + 1]
        there += overlaps and other != event
    return there
