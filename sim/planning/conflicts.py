"""Where a timetable breaks the rule that keeps trains apart."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.compiling import Kernel, rule
from sim.model.timetable import Calls, Infrastructure, Plan, Timetable, Trips
from sim.planning.headway import block_time, blocks_to, earliest_behind
from sim.planning.schedule import time_saved

HEADWAY, OVERTAKING, BLOCKS = range(3)
_STEPS_A_CALL = 4


class Conflicts(NamedTuple):
    """Each departure is in at most one: its worst."""

    call: Ints  # from which it leaves
    ahead: Ints  # the other train's call at that station
    kind: Ints
    short: Ints  # by how much it is too soon


class _Survey(NamedTuple):
    trips: Trips
    calls: Calls
    infrastructure: Infrastructure
    timetable: Timetable
    trains: Ints  # those that run, by their first departure
    ends: Ints  # [track or link]: where its calls end in `in_order`
    in_order: Ints
    worst: Conflicts  # [call]


def conflicts(plan: Plan, timetable: Timetable) -> Conflicts:
    size, first, infrastructure = len(timetable.stops), plan.trips.first[:-1], plan.infrastructure
    trains = np.flatnonzero(timetable.runs[first])
    ahead, kind = np.empty((2, size), np.int64)
    worst = Conflicts(np.zeros(0, np.int64), ahead, kind, np.zeros(size, np.int64))
    survey = _Survey(
        plan.trips,
        plan.calls,
        infrastructure,
        timetable,
        trains=trains[np.argsort(timetable.departure[first[trains]], kind="stable")],
        ends=np.empty(max(len(infrastructure.level), len(infrastructure.blocks)), np.int64),
        in_order=np.empty(size, np.int64),
        worst=worst,
    )
    _find.for_work(size * _STEPS_A_CALL)(survey, bool(plan.trips.min_headway.any()))
    call = np.flatnonzero(worst.short)
    return Conflicts(call, worst.ahead[call], worst.kind[call], worst.short[call])


def overtaken_in_loops(plan: Plan, timetable: Timetable) -> Ints:
    """By call: the first call that leaves its track while it is held in a loop, or else NONE."""
    overtaker = np.full(len(timetable.held), NONE)
    calls = np.flatnonzero(plan.infrastructure.has_loop[plan.calls.track] & timetable.runs)
    track, arrival = plan.calls.track[calls], timetable.arrival[calls]
    order = np.lexsort((timetable.departure[calls], arrival, track))
    first, second = calls[order[:-1]], calls[order[1:]]
    goes_by = (np.diff(track[order]) == 0) & (timetable.held[first] > 0)
    goes_by &= timetable.departure[second] < timetable.departure[first]
    overtaker[first[goes_by]] = second[goes_by]
    return overtaker


def unplanned_holds(plan: Plan, timetable: Timetable) -> Ints:
    """By call. Standing aside in a loop is what the loop is for, and so is no conflict."""
    return np.where(overtaken_in_loops(plan, timetable) == NONE, timetable.held, 0)


@Kernel
def _find(survey: _Survey, has_headway: bool) -> None:
    for on_links in range(0 if has_headway else 1, 2):
        _sort(survey, survey.calls.link if on_links else survey.calls.track, on_links)
        start = 0
        for end in survey.ends:
            slowest = start
            for place in range(start + 1, end):
                _note_headway(survey, survey.in_order[place], survey.in_order[place - 1])
                if on_links:
                    slowest = _note_link(survey, start, place, slowest)
            start = end


@rule
def _sort(survey: _Survey, way: Ints, step: int) -> None:
    """List each way's departures in order of time. A link is named by the call a `step` later.

    Taken train by train they are nearly in order already, which suits an insertion sort.
    """
    first, leaves = survey.trips.first, survey.timetable.departure
    ends, in_order = survey.ends, survey.in_order
    for own in range(len(ends)):
        ends[own] = 0
    for train in survey.trains:
        for call in range(first[train] + step, first[train + 1]):
            if way[call] != NONE:
                ends[way[call]] += 1
    total = 0
    for own in range(len(ends)):
        ends[own], total = total, total + ends[own]
    for train in survey.trains:
        for call in range(first[train] + step, first[train + 1]):
            if way[call] != NONE:
                in_order[ends[way[call]]] = call - step
                ends[way[call]] += 1
    start = 0
    for end in ends:
        for place in range(start + 1, end):
            call, hole = in_order[place], place
            while hole > start and (leaves[in_order[hole - 1]], in_order[hole - 1]) > (
                leaves[call],
                call,
            ):
                in_order[hole] = in_order[hole - 1]
                hole -= 1
            in_order[hole] = call
        start = end


@rule
def _note_headway(survey: _Survey, call: int, ahead: int) -> None:
    train, leaves = survey.calls.train[call], survey.timetable.departure
    if train != survey.calls.train[ahead]:
        earliest = earliest_behind(leaves[ahead], survey.trips.min_headway[train], True)[1]
        _note(survey, call, ahead, HEADWAY, earliest - leaves[call])


@rule
def _note_link(survey: _Survey, start: int, place: int, slowest: int) -> int:
    """`slowest` is the place of the last to arrive of those before it. Returns it anew."""
    in_order, arrives, leaves = (
        survey.in_order,
        survey.timetable.arrival,
        survey.timetable.departure,
    )
    call, ahead, passed = in_order[place], in_order[place - 1], in_order[slowest]
    blocks = blocks_to(survey.calls, survey.infrastructure, call + 1)
    if blocks:
        set_out = leaves[ahead] + block_time(_running(survey, ahead), blocks)
        comes_in = arrives[ahead + 1] + block_time(_running(survey, call), blocks)
        _note(
            survey, call, ahead, BLOCKS, max(set_out - leaves[call], comes_in - arrives[call + 1])
        )
        if place - blocks >= start:
            other = in_order[place - blocks]
            _note(survey, call, other, BLOCKS, arrives[other + 1] - leaves[call])
    if arrives[call + 1] >= arrives[passed + 1]:
        return place
    if leaves[passed] < leaves[call]:
        _note(survey, call, passed, OVERTAKING, arrives[passed + 1] - arrives[call + 1])
    return slowest


@rule
def _running(survey: _Survey, call: int) -> int:
    """To the next call, without any wait outside it."""
    calls, timetable = survey.calls, survey.timetable
    stop_loss = survey.trips.stop_loss[calls.train[call]]
    saved = time_saved(stop_loss, not timetable.stops[call], not timetable.stops[call + 1])
    return int(
        min(timetable.arrival[call + 1] - timetable.departure[call], calls.run[call + 1] - saved)
    )


@rule
def _note(survey: _Survey, call: int, ahead: int, kind: int, short: int) -> None:
    """An overtaking is worse than anything else."""
    worst = survey.worst
    if short > worst.short[call] or kind == OVERTAKING:
        worst.ahead[call], worst.kind[call] = ahead, kind
        worst.short[call] = max(short, worst.short[call])
