"""What the timetable says of who goes first, who may be beside whom, and who hands a vehicle on.

A way is a track or a link. Each event takes its train out of one way and into the next: an arrival
from a link to a track, and a departure from a track to a link.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints, offsets, starts_of_runs
from sim.model.timetable import UNLIMITED, Plan, Timetable
from sim.planning.events import arrival_of
from sim.planning.fleet import previous_trips
from sim.planning.vehicles import Vehicles

_TIME_BITS = 32


class Order(NamedTuple):
    applies: bool  # if not, trains keep to time, and so never wait for each other
    # by event
    due: Ints
    way: Ints  # that it enters; NONE where the train leaves the track, or has none
    room: Ints  # how many trains that way may then hold
    turns: Ints  # the events that enter each way, in their published order
    first_turn: Ints  # [way]: where its own begin in `turns`
    behind: Ints  # [call]: the call that is published to leave its track next
    # by train
    previous_trip: Ints  # the one that brings its vehicle
    next_trip: Ints
    turnaround: Ints  # the least time after that one's arrival


class Orders:
    """The order for the calls that are made. Most announcements leave it as it was."""

    def __init__(self, plan: Plan, timetable: Timetable, vehicles: Vehicles, late: bool) -> None:
        self._plan, self._late = plan, late
        self._find = partial(_running_order, plan, timetable, vehicles)
        self._last: tuple[Flags, Order] | None = None

    def __call__(self, runs: Flags) -> Order:
        if not self._late:
            trains = len(self._plan.trains)
            sizes = (0, 0, 0, 0, 1, 0, trains, trains, trains)
            return Order(False, *(np.full(size, NONE) for size in sizes))
        if self._last is None or not np.array_equal(runs, self._last[0]):
            self._last = runs, self._find(runs)
        return self._last[1]


def _running_order(plan: Plan, timetable: Timetable, vehicles: Vehicles, runs: Flags) -> Order:
    """`runs` is by call, and leaves out what the disruptions cancel."""
    calls, infrastructure = plan.calls, plan.infrastructure
    first, last = plan.trips.first[:-1], plan.trips.first[1:] - 1
    previous = previous_trips(plan, timetable)
    is_linked = np.isin(np.arange(len(first)), vehicles.next_trip)
    previous[~((is_linked | (plan.trips.turnaround > 0)) & runs[last[previous]])] = NONE
    takes_over = np.flatnonzero(previous != NONE)
    next_trip = np.full(len(previous), NONE)
    next_trip[previous[takes_over]] = takes_over
    layover = timetable.departure[first] - timetable.arrival[last[previous]]
    last_dwell = (timetable.departure - timetable.arrival - timetable.held)[last[previous]]
    turnaround = np.maximum(plan.trips.turnaround, last_dwell * is_linked)

    due = np.column_stack([timetable.arrival, timetable.departure]).ravel()
    begins, brought = arrival_of(first[takes_over]), arrival_of(last[previous[takes_over]])
    due[begins] = np.maximum(due[begins], due[brought])  # it cannot be there before its vehicle
    link = np.where(runs & (calls.link != NONE), len(infrastructure.level) + calls.link, NONE)
    way = np.column_stack([np.where(runs, calls.track, NONE), np.roll(link, -1)]).ravel()
    blocks = np.where(infrastructure.blocks > 0, infrastructure.blocks, UNLIMITED)
    holds = np.concatenate([1 + infrastructure.has_loop, blocks])

    turns = np.flatnonzero(way != NONE)
    enters, leaves = ((way[turns] << _TIME_BITS) + due[turns + step] for step in (0, 1))
    in_order = np.argsort(enters, kind="stable")
    turns, enters, leaves = turns[in_order], enters[in_order], leaves[in_order]
    # Whoever the timetable has there together may be there together.
    there = enters.searchsorted(enters, "right") - np.sort(leaves).searchsorted(enters, "right")
    room = np.zeros(len(way), np.int64)
    room[turns] = np.maximum(holds[way[turns]], there + (leaves == enters))
    return Order(
        applies=True,
        due=due,
        way=way,
        room=room,
        turns=turns,
        first_turn=offsets(np.bincount(way[turns], minlength=len(holds))),
        behind=_next_to_leave(plan, timetable, runs),
        previous_trip=previous,
        next_trip=next_trip,
        turnaround=np.minimum(turnaround, layover),
    )


def _next_to_leave(plan: Plan, timetable: Timetable, runs: Flags) -> Ints:
    calls = np.flatnonzero(runs)
    calls = calls[np.lexsort((timetable.departure[calls], plan.calls.track[calls]))]
    follows = np.flatnonzero(~starts_of_runs(plan.calls.track[calls]))
    behind = np.full(len(runs), NONE)
    behind[calls[follows - 1]] = calls[follows]
    return behind
