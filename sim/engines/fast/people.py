"""What one passenger does. `sim.engines.simpy.passenger` tells it as one story."""

from sim.arrays import NONE
from sim.compiling import long_rule, prefetch, rule, wide
from sim.engines.fast.containers import join
from sim.engines.fast.events import schedule
from sim.engines.fast.ledger import finish, stop_waiting
from sim.engines.fast.state import State
from sim.engines.instant import APPEAR, REACH_PLATFORM, last_before
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.choice import best_option, holds_until
from sim.routing.costs import extra_for_crush
from sim.routing.departures import has_gone, is_off_plan
from sim.routing.footpaths import own_walk
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Knowledge, Situation

_AHEAD = 8  # people


@long_rule
def let_in(state: State, before: int) -> None:
    """All who appear before that moment, and before any event that they bring about."""
    passengers, crowds = state.ledger.passengers, state.crowds
    who, events = crowds.tally[0].appeared, crowds.tally[0].events
    until, mask = last_before(before, APPEAR), len(crowds.usual) - 1
    while who < len(passengers.start) and passengers.start[who] <= until:
        prefetch(
            crowds.usual, _journey_of(state, min(who + _AHEAD, len(passengers.start) - 1)) & mask
        )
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
    destination, displays = wide(state.ledger.passengers.destination[who]), crowds.tally[0].displays
    usual = crowds.usual[journey & (len(crowds.usual) - 1)]
    has_left = has_gone(state.known.departures, max(usual.call, 0))
    if (usual.journey != journey) | (usual.displays != displays) | (now > usual.until) | has_left:
        known, caution = knowledge_of(state, who), caution_of(state, who)
        situation = Situation(
            _entrance(state, who), destination, NONE, 0, False, NONE, True, caution
        )
        best = best_option(known, situation, now)
        usual.journey, usual.displays = journey, displays
        usual.until, usual.call = holds_until(known, situation, now, best), best.choice.call
        usual.walk, usual.line_exit = best.choice.walk, best.choice.line_exit
    return Choice(wide(usual.call), wide(usual.walk), NONE, wide(usual.line_exit), False, 0)


@rule
def _entrance(state: State, who: int) -> int:
    return int(state.known.footpaths.first_entrance + state.ledger.passengers.origin[who])


@rule
def _choose_from(state: State, who: int, place: int, waiting: bool, now: int) -> Choice:
    people = state.ledger.people
    destination, alighted_at = wide(people.destination[who]), wide(people.alighted_at[who])
    line_exit, caution = wide(people.line_exit[who]), caution_of(state, who)
    situation = Situation(place, destination, alighted_at, line_exit, waiting, NONE, True, caution)
    return best_option(knowledge_of(state, who), situation, now).choice


@rule
def choose_on_platform(state: State, who: int, call: int, now: int) -> Choice:
    """For someone who was waiting for that train."""
    alighted_at = state.ledger.people.alighted_at[who]
    if not is_like(state, who, alighted_at):
        choice = _choose_from(state, who, state.known.calls.point[call], True, now)
        remember(state, who, alighted_at, choice)
    return recall(state, who)


@rule
def is_like(state: State, who: int, alighted_at: int) -> bool:
    """People in one situation choose alike, so the last choice for each destination is kept.

    It holds for one occasion: one queue or trainload, at one moment.
    """
    memo = state.crowds.memos[state.ledger.people.destination[who]]
    return bool(
        memo.occasion == state.crowds.tally[0].occasions
        and memo.situation == _situation_of(state, who, alighted_at)
        and (memo.caution == 0 or memo.caution == caution_of(state, who))
    )


@rule
def _situation_of(state: State, who: int, alighted_at: int) -> int:
    people = state.ledger.people
    return alighted_at << 16 | wide(people.passenger_class[who]) << 8 | wide(people.line_exit[who])


@rule
def remember(state: State, who: int, alighted_at: int, choice: Choice) -> None:
    memo = state.crowds.memos[state.ledger.people.destination[who]]
    memo.occasion = state.crowds.tally[0].occasions
    memo.situation = _situation_of(state, who, alighted_at)
    is_there = choice.call == ON_FOOT and choice.walk == 0
    memo.caution = caution_of(state, who) if state.anyone_learns and not is_there else 0
    memo.call, memo.walk, memo.alight = choice.call, choice.walk, choice.alight
    memo.line_exit, memo.stays_aboard = choice.line_exit, choice.stays_aboard


@rule
def recall(state: State, who: int) -> Choice:
    memo = state.crowds.memos[state.ledger.people.destination[who]]
    call, walk, alight = wide(memo.call), wide(memo.walk), wide(memo.alight)
    return Choice(call, walk, alight, wide(memo.line_exit), memo.stays_aboard != 0, 0)


@rule
def knowledge_of(state: State, who: int) -> Knowledge:
    return state.by_class[wide(state.ledger.people.passenger_class[who])]


@rule
def crush_so_far(state: State, who: int, call: int) -> int:
    """The cost to this person of all the crush on a train before that call."""
    return extra_for_crush(knowledge_of(state, who).costs, state.ledger.counts.crush[call])


@rule
def caution_of(state: State, who: int) -> float:
    """In 64 bits, as `wide` gives. It is not fetched unless it can matter."""
    return float(state.ledger.passengers.caution[who]) + 0.0 if state.anyone_learns else 1.0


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
        heard = state.crowds.tally[0].last_announcement > set_off
        if not (heard or is_off_plan(state.known.departures, call, walker.planned)):
            _wait_for(state, who, call)
            return
        place = state.known.calls.point[call]
    act(state, who, call, _choose_from(state, who, place, call != NONE, now), now)


@rule
def _wait_for(state: State, who: int, call: int) -> None:
    crowds = state.crowds
    join(state.ledger.people, crowds.waiting[call], who)
    if crowds.next_wanted[call] == call:
        station = station_of(state, call)
        crowds.next_wanted[call], crowds.first_wanted[station] = crowds.first_wanted[station], call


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
            crowds.next_wanted[call], crowds.first_wanted[station] = (
                crowds.first_wanted[station],
                call,
            )
            wanting = crowds.waiting[call].size + crowds.set_aside[call].size
            everyone += wanting
            on_platform += wanting * (state.known.calls.platform[call] == platform)
        call = following
    peak[station] = max(peak[station], everyone)
    return on_platform
