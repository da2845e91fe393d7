"""The loop for any day and any passenger. It follows `sim.engines.simpy.train` step by step."""

from typing import NamedTuple

from sim.arrays import NONE, Ints
from sim.compiling import Kernel, long_rule, rule, wide
from sim.engines.fast.boarding import boarders, depart, get_off
from sim.engines.fast.containers import append
from sim.engines.fast.events import (
    FINISHED,
    LEGS_FULL,
    comes_first,
    has_events,
    next_event,
    schedule,
)
from sim.engines.fast.ledger import legs_full
from sim.engines.fast.people import enter, note_peak, reach_platform, station_of
from sim.engines.fast.rethinking import EVERYONE, IN_DOUBT, LEFT, reunite, rouse, think_again
from sim.engines.fast.state import State
from sim.engines.instant import (
    ANNOUNCE,
    APPEAR,
    ARRIVE,
    CLOSE_DOORS,
    DEPART,
    GLANCE,
    GLANCE_EVERY,
    REACH_PLATFORM,
    TOO_LATE,
)
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.dispatch import arrives_at, leaves_at, note_arrival, note_departure
from sim.engines.trains.movement import Progress, doors_open, dwell_needed
from sim.engines.trains.next_moves import ask_again, move_on
from sim.routing.costs import time_in_crush
from sim.routing.departures import is_departure
from sim.routing.display import Display, has_been_in_doubt, note_ready


class Operation(NamedTuple):
    conditions: Conditions
    progress: Progress
    display: Display
    announcements: Ints


@Kernel
def run_by_signals(state: State, running: Operation, begin: bool) -> int:
    tally = state.tally[0]
    if begin:
        for time in running.announcements:
            schedule(state, time, ANNOUNCE, 0)
        if running.display.live:
            schedule(state, GLANCE_EVERY, GLANCE, 0)
        for train in range(len(state.load)):
            _move_on(state, running, train, 0)
    if tally.untold:
        tally.untold = False
        _pass_on_announcement(state, running, tally.last_announcement)
    while _let_in(state):
        if legs_full(state.ledger):
            return LEGS_FULL
        now, phase, subject = next_event(state)
        if now == TOO_LATE:
            return TOO_LATE
        if phase == ANNOUNCE:
            tally.last_announcement, tally.untold = now, True
            return now
        if phase == ARRIVE:
            _arrive(state, running, subject, now)
        elif phase == REACH_PLATFORM:
            reach_platform(state, subject, now)
        elif phase == GLANCE:
            _rouse_everywhere(state, running, IN_DOUBT, now)
            if has_events(state) or tally.appeared < len(state.by_number):
                schedule(state, now + GLANCE_EVERY, GLANCE, 0)
        elif phase == CLOSE_DOORS:
            _close_doors(state, running, subject, now)
        else:
            _depart(state, running, subject, now)
    return FINISHED


@rule
def _let_in(state: State) -> bool:
    """All who appear before the next event. Returns whether there is one."""
    start, tally = state.ledger.passengers.start, state.tally[0]
    while tally.appeared < len(start):
        who = wide(state.by_number[tally.appeared])
        if not comes_first(state, start[who], APPEAR):
            break
        enter(state, who)
        tally.appeared += 1
    return has_events(state)


@rule
def _move_on(state: State, running: Operation, train: int, now: int) -> None:
    move_on(state.next_moves, running.conditions, running.progress, train, now)


@rule
def _ask_again(
    state: State, running: Operation, call: int, time: int, phase: int, now: int
) -> None:
    ask_again(
        state.next_moves, running.progress, running.conditions.calls.train[call], time, phase, now
    )


@rule
def _is_last(running: Operation, call: int) -> bool:
    return bool(call + 1 == running.conditions.end[running.conditions.calls.train[call]])


@rule
def _takes_on(running: Operation, call: int) -> bool:
    return bool(running.progress.opens[call] and not _is_last(running, call))


@rule
def _arrive(state: State, running: Operation, call: int, now: int) -> None:
    conditions, progress = running.conditions, running.progress
    arrives = arrives_at(conditions, progress, call, now)
    if arrives != now:
        _ask_again(state, running, call, arrives, ARRIVE, now)
        return
    own, crush = conditions.calls.train[call], state.ledger.counts.crush
    if call > conditions.trips.first[own]:
        run = now - progress.positions.departure[call - 1]
        crush[call] = crush[call - 1] + time_in_crush(
            run, state.load[own], state.seats[own], state.capacity[own]
        )
    progress.opens[call] = state.known.calls.stops[call] and doors_open(conditions, call, now)
    note_arrival(conditions, progress, call, now)
    _let_off(state, running, call, now)
    _move_on(state, running, own, now)


@long_rule
def _let_off(state: State, running: Operation, call: int, now: int) -> None:
    onward = state.onward[call]
    may_alight = onward == NONE or (
        running.progress.opens[call] and state.known.calls.dropoff[call]
    )
    if _is_last(running, call):
        _gather_riders(state, call)
    if may_alight or _is_last(running, call):
        get_off(state, call, onward, may_alight, now)
    else:
        append(state.ledger.people, state.riding[call], state.riding[call + 1])


@rule
def _gather_riders(state: State, call: int) -> None:
    calls = state.known.calls
    for later in range(call + 1, calls.first[calls.train[call] + 1]):
        append(state.ledger.people, state.riding[later], state.riding[call])


@rule
def _close_doors(state: State, running: Operation, call: int, now: int) -> None:
    leaves, goes_on = (
        _leaves_at(state, running, call, now),
        is_departure(state.known.departures, call),
    )
    if leaves == now and running.display.live and goes_on:
        _sound_door_warning(state, running, call, now)
        leaves = _leaves_at(state, running, call, now)
    if leaves != now:
        _ask_again(state, running, call, leaves, CLOSE_DOORS, now)
        return
    note_departure(running.conditions, running.progress, call, now)
    if goes_on:
        _ask_again(state, running, call, now, DEPART, now)
    else:
        _move_on(state, running, running.conditions.calls.train[call], now)


@long_rule
def _leaves_at(state: State, running: Operation, call: int, now: int) -> int:
    conditions, progress, on = running.conditions, running.progress, 0
    if conditions.dwell_model.doors and _takes_on(running, call):
        reunite(state, call)
        on = boarders(state, call)
    off, staying = state.ledger.counts.alighted[call], state.load[conditions.calls.train[call]]
    dwell = dwell_needed(conditions, progress, call, off, on, staying)
    return leaves_at(conditions, progress, call, now, dwell)


@rule
def _sound_door_warning(state: State, running: Operation, call: int, now: int) -> None:
    note_ready(state.known, running.display, call, now)
    whom = EVERYONE if has_been_in_doubt(state.known, running.display, call, now) else IN_DOUBT
    in_reach, station, roused = state.in_reach, station_of(state, call), 0
    for near in in_reach.to[in_reach.first[station] : in_reach.first[station + 1]]:
        note_peak(state, near)
        roused = rouse(state, running.display, near, whom, roused, now)
    think_again(state, roused, now)


@rule
def _depart(state: State, running: Operation, call: int, now: int) -> None:
    note_peak(state, station_of(state, call))
    reunite(state, call)
    depart(state, call, _takes_on(running, call), now)
    if running.display.live:
        think_again(
            state, rouse(state, running.display, station_of(state, call), LEFT, 0, now), now
        )
    _move_on(state, running, running.conditions.calls.train[call], now)


@rule
def _rouse_everywhere(state: State, running: Operation, whom: int, now: int) -> None:
    roused = 0
    for station in range(len(state.at_station)):
        note_peak(state, station)
        roused = rouse(state, running.display, station, whom, roused, now)
    think_again(state, roused, now)


@rule
def _pass_on_announcement(state: State, running: Operation, now: int) -> None:
    positions = running.progress.positions
    _rouse_everywhere(state, running, EVERYONE, now)
    for train in range(len(state.load)):
        if state.load[train]:
            call = min(positions.call[train], running.conditions.end[train] - 1)
            _gather_riders(state, call)
            if positions.arrival[call] != NONE:
                _let_off(state, running, call, now)
