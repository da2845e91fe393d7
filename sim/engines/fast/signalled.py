"""The loop for any day and any passenger. It follows `sim.engines.simpy.train` step by step."""

from sim.agenda import UNSCHEDULED, first_key
from sim.arrays import NONE
from sim.compiling import Kernel, long_rule, rule
from sim.engines.fast.boarding import boarders, depart, get_off, look_up_stops
from sim.engines.fast.containers import append
from sim.engines.fast.events import drop_first_event, first_event, schedule
from sim.engines.fast.ledger import legs_full
from sim.engines.fast.people import let_in, reach_platform, station_of
from sim.engines.fast.rethinking import EVERYONE, THE_DELAYED, reunite, rouse, think_again
from sim.engines.fast.state import State
from sim.engines.instant import (
    ACT,
    APPEAR,
    ARRIVE,
    CLOSE_DOORS,
    DEPART,
    REFRESH,
    REFRESH_EVERY,
    TOO_LATE,
    last_before,
    moment_of,
    parts_of,
)
from sim.engines.trains.dispatch import leaves_at, note_departure
from sim.engines.trains.display import refresh, show_leaving
from sim.engines.trains.movement import dwell_needed, is_first
from sim.engines.trains.next_moves import (
    Trains,
    ask_again,
    ask_the_woken,
    move_on,
    next_move,
    try_to_arrive,
)
from sim.routing.costs import time_in_crush
from sim.routing.departures import is_departure, last_departure
from sim.routing.shown import any_late

# What has happened since the loop last stopped.
DAWN, NOTHING, ACTION, NEWS = range(4)
# Why it stops, unless a train is TOO_LATE.
REACHED, LEGS_FULL = range(2)


@Kernel
def run_by_signals(state: State, trains: Trains, since: int, now: int, until: int) -> int:
    """Up to that time, at which nothing has yet happened. UNSCHEDULED means the whole day."""
    crowds, start = state.crowds, state.ledger.passengers.start
    if since == DAWN:
        if state.display.shown.live:
            schedule(crowds, REFRESH_EVERY, REFRESH, 0)
        for train in range(len(crowds.load)):
            move_on(trains, train, 0)
    elif since != NOTHING:
        _follow_action(state, trains, since == NEWS, now)
    end = UNSCHEDULED if until == UNSCHEDULED else moment_of(until, ACT, 0)
    while True:
        moves, others = first_key(trains.agenda), first_event(crowds)
        first, who = min(moves, others, end), crowds.tally[0].appeared
        if who < len(start) and start[who] <= last_before(first, APPEAR):
            let_in(state, first)
            continue
        if first == end:
            return REACHED
        if legs_full(state.ledger):
            return LEGS_FULL
        now, phase, who = parts_of(first)
        if now == TOO_LATE:
            return TOO_LATE
        if first == moves:
            _move(state, trains)
            continue
        drop_first_event(crowds)
        if phase == REFRESH:
            _refresh(state, trains, False, now)
            more = min(first_key(trains.agenda), first_event(crowds), end) != UNSCHEDULED
            if more or crowds.tally[0].appeared < len(start):
                schedule(crowds, now + REFRESH_EVERY, REFRESH, 0)
        else:
            reach_platform(state, who, now)


@rule
def _move(state: State, trains: Trains) -> None:
    now, phase, call = next_move(trains)
    train = trains.conditions.calls.train[call]
    if phase == ARRIVE:
        if not try_to_arrive(trains, call, now):
            return
        _note_crush(state, trains, call, now)
        _let_off(state, trains, call, now)
    elif phase == CLOSE_DOORS:
        leaves = _stand_until_ready(state, trains, call, now)
        if leaves == now:
            note_departure(trains.conditions, trains.progress, call, now)
        if leaves != now or is_departure(state.known.departures, call):
            ask_again(trains, train, leaves, DEPART if leaves == now else CLOSE_DOORS, now)
            return
    else:
        reunite(state, call)
        depart(state, trains, call, _takes_on(trains, call), now)
    move_on(trains, train, now)


@rule
def _is_last(trains: Trains, call: int) -> bool:
    return bool(call + 1 == trains.conditions.end[trains.conditions.calls.train[call]])


@rule
def _takes_on(trains: Trains, call: int) -> bool:
    return bool(trains.progress.opens[call] and not _is_last(trains, call))


@rule
def _note_crush(state: State, trains: Trains, call: int, now: int) -> None:
    if not is_first(trains.conditions, call):
        trips, own = trains.conditions.trips, state.known.calls.train[call]
        run, load = now - trains.progress.positions.departure[call - 1], state.crowds.load[own]
        in_crush = time_in_crush(run, load, trips.seats[own], trips.capacity[own])
        state.ledger.counts.crush[call] = state.ledger.counts.crush[call - 1] + in_crush


@long_rule
def _let_off(state: State, trains: Trains, call: int, now: int) -> None:
    onward, riding = trains.conditions.onward[call], state.crowds.riding
    may_alight = onward == NONE or (trains.progress.opens[call] and state.known.calls.dropoff[call])
    if _is_last(trains, call):
        _gather_riders(state, call)
    if not (may_alight or _is_last(trains, call)):
        append(state.ledger.people, riding[call], riding[call + 1])
    elif riding[call].size:
        get_off(state, call, onward, may_alight, now)


@rule
def _gather_riders(state: State, call: int) -> None:
    calls, riding = state.known.calls, state.crowds.riding
    for later in range(call + 1, calls.first[calls.train[call] + 1]):
        append(state.ledger.people, riding[later], riding[call])


@rule
def _stand_until_ready(state: State, trains: Trains, call: int, now: int) -> int:
    leaves = _leaves_at(state, trains, call, now)
    if (
        leaves == now
        and state.display.shown.live
        and is_departure(state.known.departures, call)
        and show_leaving(trains.conditions, trains.progress, state.display, call, now)
    ):
        state.crowds.tally[0].displays += 1
        point = state.known.calls.point[call]
        think_again(state, rouse(state, station_of(state, call), point, 0, now), now)
        leaves = _leaves_at(state, trains, call, now)
    return leaves


@long_rule
def _leaves_at(state: State, trains: Trains, call: int, now: int) -> int:
    conditions, progress, on = trains.conditions, trains.progress, 0
    if conditions.dwell_model.doors and _takes_on(trains, call):
        reunite(state, call)
        on = boarders(state, trains, call)
    staying = state.crowds.load[conditions.calls.train[call]]
    dwell = dwell_needed(
        conditions, progress, call, state.ledger.counts.alighted[call], on, staying
    )
    return leaves_at(conditions, progress, call, now, dwell)


@long_rule
def _refresh(state: State, trains: Trains, everyone: bool, now: int) -> None:
    """Then those whose train is late plan again, or else `everyone` who waits."""
    changes = any_late(state.display.shown)
    refresh(trains.conditions, trains.progress, state.display, now)
    state.crowds.tally[0].displays += changes or everyone or any_late(state.display.shown)
    if everyone or any_late(state.display.shown):
        roused = 0
        for station in range(len(state.crowds.first_wanted)):
            roused = rouse(state, station, EVERYONE if everyone else THE_DELAYED, roused, now)
        think_again(state, roused, now)


@long_rule
def _follow_action(state: State, trains: Trains, is_news: bool, now: int) -> None:
    """Riders look up their stop anew if there is news, and get off if their train ends here."""
    ask_the_woken(trains, now)
    if is_news:
        state.crowds.tally[0].announced = now
        _refresh(state, trains, True, now)
    conditions, positions = trains.conditions, trains.progress.positions
    for train in range(len(state.crowds.load)):
        if state.crowds.load[train]:
            call = min(positions.call[train], conditions.end[train] - 1)
            if is_news and not _is_last(trains, call):
                _gather_riders(state, call)
                look_up_stops(state, last_departure(state.known.departures, call), call)
            if positions.arrival[call] != NONE and (is_news or conditions.onward[call] == NONE):
                _let_off(state, trains, call, now)
