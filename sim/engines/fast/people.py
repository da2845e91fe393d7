"""What one passenger does. `sim.engines.simpy.passenger` tells it as one story."""

from sim.arrays import NONE
from sim.compiling import long_rule, prefetch, rule, wide
from sim.engines.fast.containers import join
from sim.engines.fast.events import schedule
from sim.engines.fast.ledger import finish, stop_waiting
from sim.engines.fast.memos import caution_of, is_like, recall, remember
from sim.engines.fast.state import State
from sim.engines.instant import APPEAR, REACH_PLATFORM, last_before
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.choice import best_option, holds_until
from sim.routing.departures import has_gone, is_off_plan
from sim.routing.footpaths import own_walk
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Knowledge, Situation

_AHEAD = 8  # people


@long_rule
def let_in(state: State, before: int) -> None:
    """All who appear before that moment, and before any event that they bring about."""
    passengers, crowds = state.ledger.passengers, state.crowds
    who, events = crowds.tally[0].appeared, crowds.tally[0].events
    until, last = last_before(before, APPEAR), len(passengers.start) - 1
    while who <= last and passengers.start[who] <= until:
        prefetch(crowds.usual, _journey_of(state, min(who + _AHEAD, last)) & len(crowds.usual) - 1)
        _enter(state, who)
        who += 1
        if crowds.tally[0].events != events:
            until = min(until, last_before(crowds.events[0], APPEAR))
    crowds.tally[0].appeared = who
    for ahead in range(who, who + 4 * _AHEAD, 2 * _AHEAD):  # trains' moves hide that these are next
        prefetch(passengers.origin, ahead + 2 * _AHEAD)
        prefetch(passengers.destination, ahead + 2 * _AHEAD)
        prefetch(passengers.start, ahead + 2 * _AHEAD)
        prefetch(passengers.enter, ahead + 2 * _AHEAD)


@rule
def _journey_of(state: State, who: int) -> int:
    passengers, ends = state.ledger.passengers, len(state.crowds.memos)
    start = passengers.passenger_class[who] * ends + passengers.origin[who]
    return int(start * ends + passengers.destination[who])


@rule
def _enter(state: State, who: int) -> None:
    passengers, people = state.ledger.passengers, state.ledger.people
    now, let_through = wide(passengers.start[who]), wide(passengers.enter[who])
    people.destination[who], people.alighted_at[who] = passengers.destination[who], NONE
    people.passenger_class[who], people.end[who] = passengers.passenger_class[who], NONE
    people.wait[who] = people.walk[who] = people.penalties[who] = people.denied[who] = 0
    people.changes[who], people.line_exit[who], people.status[who] = 0, 0, ARRIVED
    choice = _first_choice(state, who, now)
    if choice.call == NO_JOURNEY:
        finish(state.ledger, who, NO_ROUTE, now)
    elif let_through > now:
        people.wait[who], state.crowds.walkers[who].call = let_through - now, NONE
        schedule(state.crowds, let_through, REACH_PLATFORM, who)
    else:
        act(state, who, NONE, choice, now)


@rule
def _first_choice(state: State, who: int, now: int) -> Choice:
    """Most people do as the last one on their journey did, and need not be asked."""
    crowds, journey = state.crowds, _journey_of(state, who)
    usual, displays = crowds.usual[journey & (len(crowds.usual) - 1)], crowds.tally[0].displays
    has_left = has_gone(state.known.departures, max(usual.call, 0))
    if (usual.journey != journey) | (usual.displays != displays) | (now > usual.until) | has_left:
        known = knowledge_of(state, who)
        situation = _situation(state, who, _entrance(state, who), False)
        best = best_option(known, situation, now)
        usual.journey, usual.displays = journey, displays
        usual.until, usual.call = holds_until(known, situation, now, best), best.choice.call
        usual.walk, usual.line_exit = best.choice.walk, best.choice.line_exit
    return Choice(wide(usual.call), wide(usual.walk), NONE, wide(usual.line_exit), False, 0)


@rule
def _entrance(state: State, who: int) -> int:
    return int(state.known.footpaths.first_entrance + state.ledger.passengers.origin[who])


@rule
def _situation(state: State, who: int, place: int, waiting: bool) -> Situation:
    people, caution = state.ledger.people, caution_of(state, who)
    destination, alighted_at = wide(people.destination[who]), wide(people.alighted_at[who])
    line_exit, left = wide(people.line_exit[who]), call_left(state, who)
    return Situation(place, destination, alighted_at, line_exit, waiting, NONE, True, caution, left)


@rule
def call_left(state: State, who: int) -> int:
    has_ridden = state.ledger.people.alighted_at[who] != NONE
    return wide(state.crowds.walkers[who].left) if has_ridden else NONE


@rule
def choose_on_platform(state: State, who: int, call: int, now: int) -> Choice:
    """For someone who was waiting for that train."""
    if not is_like(state, who, call_left(state, who)):
        own = _situation(state, who, state.known.calls.point[call], True)
        remember(state, who, own.left, best_option(knowledge_of(state, who), own, now).choice)
    return recall(state, who)


@rule
def knowledge_of(state: State, who: int) -> Knowledge:
    return state.by_class[wide(state.ledger.people.passenger_class[who])]


@rule
def act(state: State, who: int, waited_for: int, choice: Choice, now: int) -> None:
    """Carry out a choice, for someone who is on the platform of that call, or (NONE) on none."""
    people, platform = state.ledger.people, state.known.calls.platform
    waits = choice.call >= 0 and choice.walk == 0
    stays = waited_for != NONE and waits and platform[choice.call] == platform[waited_for]
    if waited_for != NONE and not stays:
        stop_waiting(people, who, now)
    walk = 0
    if choice.walk:
        walk = own_walk(choice.walk, state.ledger.passengers.pace[who])
        people.walk[who] += walk
    if choice.call < 0:
        finish(state.ledger, who, ARRIVED if choice.call == ON_FOOT else STRANDED, now + walk)
        return
    people.chosen_exit[who] = choice.line_exit
    if not stays:
        people.reached_platform[who] = now  # or, until they do, when they set off for it
    if waits:
        _wait_for(state, who, choice.call)
    else:
        walker = state.crowds.walkers[who]
        walker.call, walker.planned = choice.call, now + choice.walk
        schedule(state.crowds, now + walk, REACH_PLATFORM, who)


@rule
def reach_platform(state: State, who: int, now: int) -> None:
    """Someone comes through the gates, or to the end of a walk."""
    walker, set_off = state.crowds.walkers[who], state.ledger.people.reached_platform[who]
    call, place = wide(walker.call), _entrance(state, who)
    if call != NONE:
        state.ledger.people.reached_platform[who] = now
        heard = state.crowds.tally[0].announced > set_off
        if not (heard or is_off_plan(state.known.departures, call, walker.planned)):
            _wait_for(state, who, call)
            return
        place = state.known.calls.point[call]
    own = _situation(state, who, place, call != NONE)
    act(state, who, call, best_option(knowledge_of(state, who), own, now).choice, now)


@rule
def _wait_for(state: State, who: int, call: int) -> None:
    crowds = state.crowds
    join(state.ledger.people, crowds.waiting[call], who)
    if crowds.next_wanted[call] == call:
        _note_wanted(state, station_of(state, call), call)


@rule
def _note_wanted(state: State, station: int, call: int) -> None:
    first_wanted = state.crowds.first_wanted
    state.crowds.next_wanted[call], first_wanted[station] = first_wanted[station], call


@rule
def station_of(state: State, call: int) -> int:
    return int(state.known.footpaths.station[state.known.calls.point[call]])


@rule
def count_heads(state: State, station: int, platform: int) -> int:
    """Note the station's peak, before anyone leaves it. Returns how many are on that platform."""
    crowds, peak, everyone, on_platform = state.crowds, state.ledger.counts.peak, 0, 0
    call, crowds.first_wanted[station] = crowds.first_wanted[station], NONE
    while call != NONE:
        following, crowds.next_wanted[call] = wide(crowds.next_wanted[call]), call
        if crowds.waiting[call].size:  # the others drop out of the list
            _note_wanted(state, station, call)
            wanting = crowds.waiting[call].size + crowds.set_aside[call].size
            everyone += wanting
            on_platform += wanting * (state.known.calls.platform[call] == platform)
        call = following
    peak[station] = max(peak[station], everyone)
    return on_platform
