"""Getting on and off a train, a group at a time."""

from sim.arrays import NONE
from sim.compiling import long_rule, prefetch, rule, wide
from sim.engines.fast.containers import break_up, join, line_up
from sim.engines.fast.ledger import begin_leg, end_leg, stop_waiting
from sim.engines.fast.memos import caution_of, is_like, recall, remember
from sim.engines.fast.people import act, choose_on_platform, count_heads, knowledge_of, station_of
from sim.engines.fast.state import State
from sim.engines.trains.next_moves import Trains
from sim.routing.by_timetable import where_to_get_off
from sim.routing.choice import best_option
from sim.routing.costs import extra_for_boarding, extra_for_crush
from sim.routing.departures import note_gone
from sim.routing.knowledge import riding_to
from sim.routing.table import prepare


@rule
def depart(state: State, trains: Trains, call: int, takes_on: bool, now: int) -> None:
    """Leave with those who have stayed aboard, and with the head of the queue."""
    calls, crowds = state.known.calls, state.crowds
    note_gone(state.known.departures, call)
    prepare(state.known.table, state.known.departures.upcoming[calls.point[call]])
    prefetch(state.ledger.people.next, crowds.riding[call + 1].first)
    state.ledger.counts.waiting[call] = count_heads(
        state, station_of(state, call), calls.platform[call]
    )
    last = state.continues[calls.train[call]]
    if last != NONE and trains.conditions.onward[last] == call:
        _carry_over(state, last, trains.progress.positions.arrival[last], call, now)
    if crowds.waiting[call].size:
        _board(state, call, boarders(state, trains, call) if takes_on else 0, takes_on, now)


@rule
def boarders(state: State, trains: Trains, call: int) -> int:
    train = state.known.calls.train[call]
    room = trains.conditions.trips.capacity[train] - state.crowds.load[train]
    return int(min(state.crowds.waiting[call].size, max(room, 0)))


@long_rule
def _board(state: State, call: int, room: int, takes_on: bool, now: int) -> None:
    """Those whom it leaves plan again. They are denied only if it took people on."""
    ledger, crowds, point = state.ledger, state.crowds, state.known.calls.point[call]
    people, wanting = ledger.people, wide(crowds.waiting[call].size)
    ledger.counts.boarded[call], ledger.counts.denied[call] = room, (wanting - room) * takes_on
    crowds.load[state.known.calls.train[call]] += room
    line_up(ledger, crowds.waiting[call], room)
    for place in range(room):
        prefetch(people.destination, ledger.queue[place])
    for place in range(room):
        who = wide(ledger.queue[place])
        stop_waiting(people, who, now)
        people.changes[who] += people.alighted_at[who] != NONE
        costs = knowledge_of(state, who).costs
        people.penalties[who] += extra_for_boarding(costs, people.alighted_at[who], point)
        _ride(state, who, call, False)
    crowds.tally[0].occasions += 1
    for place in range(room, wanting):
        who = wide(ledger.queue[place])
        people.denied[who] += takes_on
        act(state, who, call, choose_on_platform(state, who, call, now), now)


@rule
def _carry_over(state: State, last: int, came: int, call: int, now: int) -> None:
    people, crowds, train = state.ledger.people, state.crowds, state.known.calls.train
    state.ledger.counts.stayed_aboard[call] = crowds.load[train[call]] = crowds.riding[last].size
    crowds.load[train[last]] = 0
    who = break_up(crowds.riding[last])
    while who >= 0:
        following, people.reached_platform[who] = people.next[who], now
        _end_leg(state, who, last, came)
        _ride(state, who, call, True)
        who = following


@rule
def _ride(state: State, who: int, call: int, stayed_aboard: bool) -> None:
    people = state.ledger.people
    people.line_exit[who] = people.chosen_exit[who]
    _charge_for_crush(state, who, call, -1)
    begin_leg(state.ledger, who, call, stayed_aboard)
    join(people, state.crowds.riding[_stop_of(state, who, call)], who)


@rule
def _stop_of(state: State, who: int, left: int) -> int:
    known, people = knowledge_of(state, who), state.ledger.people
    return where_to_get_off(known, left, people.destination[who], people.line_exit[who])


@rule
def look_up_stops(state: State, left: int, call: int) -> None:
    """For those who are gathered to get off at this call, of a train that has `left` another."""
    people, riding = state.ledger.people, state.crowds.riding
    who = break_up(riding[call])
    while who >= 0:
        following = people.next[who]
        join(people, riding[max(_stop_of(state, who, left), call)], who)
        who = following


@rule
def get_off(state: State, call: int, onward: int, may_alight: bool, now: int) -> None:
    """Those who meant to get off here do, unless the vehicle is their best way on."""
    people, crowds, point = state.ledger.people, state.crowds, state.known.calls.point[call]
    crowds.tally[0].occasions += 1
    who, size, leaving = break_up(crowds.riding[call]), 0, 0
    while who >= 0:
        prefetch(people.destination, who)
        state.ledger.queue[size], size, who = who, size + 1, wide(people.next[who])
    for place in range(size):
        who = wide(state.ledger.queue[place])
        if not is_like(state, who, call):
            destination, line_exit = people.destination[who], people.line_exit[who]
            own = riding_to(
                point, destination, line_exit, onward, may_alight, caution_of(state, who)
            )
            remember(state, who, call, best_option(knowledge_of(state, who), own, now).choice)
        choice = recall(state, who)
        if choice.stays_aboard or not may_alight:
            people.chosen_exit[who] = choice.line_exit
            join(people, crowds.riding[choice.alight if onward == call else call], who)
        else:
            leaving, people.alighted_at[who] = leaving + 1, point
            if choice.call >= 0:
                crowds.walkers[who].left = call
            _end_leg(state, who, call, now)
            act(state, who, NONE, choice, now)
    state.ledger.counts.alighted[call] += leaving
    crowds.load[state.known.calls.train[call]] -= leaving


@rule
def _end_leg(state: State, who: int, call: int, now: int) -> None:
    _charge_for_crush(state, who, call, 1)
    end_leg(state.ledger, who, call, now)


@rule
def _charge_for_crush(state: State, who: int, call: int, sign: int) -> None:
    """For all that there has been on a train before that call."""
    if state.ledger.counts.crush[call]:
        cost = extra_for_crush(knowledge_of(state, who).costs, state.ledger.counts.crush[call])
        state.ledger.people.penalties[who] += sign * cost
