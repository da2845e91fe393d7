"""Getting on and off a train, a group at a time."""

from sim.arrays import NONE
from sim.compiling import rule, wide
from sim.engines.fast.containers import break_up, join, line_up
from sim.engines.fast.ledger import begin_leg, end_leg, stop_waiting
from sim.engines.fast.memos import is_like, remember
from sim.engines.fast.people import (
    act,
    caution_of,
    choose_from,
    count,
    crush_so_far,
    knowledge_of,
    wait_for,
)
from sim.engines.fast.state import State
from sim.routing.by_timetable import prepare, where_to_get_off
from sim.routing.choice import choose
from sim.routing.costs import extra_for_boarding
from sim.routing.departures import note_gone
from sim.routing.knowledge import Situation


@rule
def depart(state: State, call: int, takes_on: bool, now: int) -> None:
    """Leave with those who have stayed aboard, and with the head of the queue."""
    calls = state.known.calls
    note_gone(state.known.departures, call)
    state.ledger.counts.waiting[call] = state.on_platform[calls.platform[call]]
    train = calls.train[call]
    if call == calls.first[train] and state.continues[train] != NONE:
        _carry_over(state, state.continues[train], call, now)
    if takes_on:
        _board(state, call, now)


@rule
def boarders(state: State, call: int) -> int:
    train = state.known.calls.train[call]
    return int(min(state.waiting[call].size, max(state.capacity[train] - state.load[train], 0)))


@rule
def _board(state: State, call: int, now: int) -> None:
    ledger, point = state.ledger, state.known.calls.point[call]
    room, wanting = boarders(state, call), wide(state.waiting[call].size)
    ledger.counts.boarded[call], ledger.counts.denied[call] = room, wanting - room
    state.load[state.known.calls.train[call]] += room
    count(state, call, -room)
    state.tally[0].occasions += 1
    line_up(ledger, state.waiting[call], room)
    for place in range(wanting):
        who = wide(ledger.queue[place])
        if place < room:
            costs, alighted_at = knowledge_of(state, who).costs, ledger.people.alighted_at[who]
            stop_waiting(ledger.people, who, now)
            ledger.people.penalties[who] += extra_for_boarding(costs, alighted_at, point)
            ledger.people.changes[who] += alighted_at != NONE
            _ride(state, who, call, False)
        else:
            ledger.people.denied[who] += 1
            _choose_after_denial(state, who, call, now)


@rule
def _carry_over(state: State, last: int, call: int, now: int) -> None:
    people, train = state.ledger.people, state.known.calls.train
    state.ledger.counts.stayed_aboard[call] = state.load[train[call]] = state.riding[last].size
    state.load[train[last]] = 0
    who = break_up(state.riding[last])
    while who >= 0:
        following, people.reached_platform[who] = people.next[who], now
        _end_leg(state, who, last, state.display.positions.arrival[last])
        _ride(state, who, call, True)
        who = following


@rule
def _ride(state: State, who: int, call: int, stayed_aboard: bool) -> None:
    people = state.ledger.people
    known, people.line_exit[who] = knowledge_of(state, who), people.chosen_exit[who]
    people.penalties[who] -= crush_so_far(state, who, call)
    alight = where_to_get_off(
        known, call, wide(people.destination[who]), wide(people.line_exit[who])
    )
    begin_leg(state.ledger, who, call, stayed_aboard)
    join(state.ledger.people, state.riding[alight], who)


@rule
def _choose_after_denial(state: State, who: int, call: int, now: int) -> None:
    people, point = state.ledger.people, state.known.calls.point
    memo = state.memos[people.destination[who]]
    if is_like(state, who):
        people.chosen_exit[who] = memo.chosen_exit
        wait_for(state, who, memo.call)
        return
    choice = choose_from(state, who, point[call], True, now)
    if choice.call >= 0 and point[choice.call] == point[call]:
        remember(state, who, choice.call, choice.line_exit)
    act(state, who, call, choice, now)


@rule
def get_off(state: State, call: int, onward: int, may_alight: bool, now: int) -> None:
    """Those who meant to get off here do, unless the vehicle is their best way on."""
    people, point = state.ledger.people, state.known.calls.point[call]
    who = first = break_up(state.riding[call])
    while who >= 0:
        if people.destination[who] != state.known.footpaths.station[point]:
            prepare(knowledge_of(state, who), point, people.destination[who])
        who = people.next[who]
    who, leaving = first, 0
    while who >= 0:
        following, destination, line_exit = (
            people.next[who],
            wide(people.destination[who]),
            wide(people.line_exit[who]),
        )
        situation = Situation(
            point, destination, point, line_exit, False, onward, may_alight, caution_of(state, who)
        )
        choice = choose(knowledge_of(state, who), state.display, situation, now)
        if choice.stays_aboard or not may_alight:
            people.chosen_exit[who] = choice.line_exit
            join(people, state.riding[choice.alight if onward == call else call], who)
        else:
            leaving += 1
            people.alighted_at[who] = point
            _end_leg(state, who, call, now)
            act(state, who, NONE, choice, now)
        who = following
    state.ledger.counts.alighted[call] += leaving
    state.load[state.known.calls.train[call]] -= leaving


@rule
def _end_leg(state: State, who: int, call: int, now: int) -> None:
    state.ledger.people.penalties[who] += crush_so_far(state, who, call)
    end_leg(state.ledger, who, call, now)
