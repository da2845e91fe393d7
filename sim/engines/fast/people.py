"""What one passenger does. `sim.engines.simpy.passenger` tells it as one story."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule, wide
from sim.engines.fast.containers import join
from sim.engines.fast.events import schedule
from sim.engines.fast.ledger import finish, stop_waiting
from sim.engines.fast.state import State
from sim.engines.instant import APPEAR, REACH_PLATFORM, moment_of
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.choice import best_option
from sim.routing.costs import extra_for_crush
from sim.routing.departures import is_off_plan
from sim.routing.footpaths import own_walk
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Knowledge, Situation


@long_rule
def let_in(state: State, before: int) -> None:
    """All who appear before that moment, and before any event that they bring about."""
    passengers, crowds = state.ledger.passengers, state.crowds
    who, events = crowds.tally[0].appeared, crowds.tally[0].events
    while who < len(passengers.start) and moment_of(passengers.start[who], APPEAR, 0) < before:
        _enter(state, who)
        who += 1
        if crowds.tally[0].events != events:
            before = min(before, crowds.events[0])
    crowds.tally[0].appeared = who


@rule
def _enter(state: State, who: int) -> None:
    passengers, people = state.ledger.passengers, state.ledger.people
    now, let_through = wide(passengers.start[who]), wide(passengers.enter[who])
    people.destination[who], people.alighted_at[who] = passengers.destination[who], NONE
    people.passenger_class[who], people.end[who] = passengers.passenger_class[who], NONE
    people.wait[who] = people.walk[who] = people.penalties[who] = people.denied[who] = 0
    people.changes[who], people.line_exit[who], people.status[who] = 0, 0, ARRIVED
    choice = _choose_from(state, who, _entrance(state, who), False, now)
    if choice.call == NO_JOURNEY:
        finish(state.ledger, who, NO_ROUTE, now)
    elif let_through > now:
        people.wait[who], state.crowds.walkers[who].call = let_through - now, NONE
        schedule(state.crowds, let_through, REACH_PLATFORM, who)
    else:
        act(state, who, NONE, choice, now)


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
    if not is_like(state, who):
        remember(state, who, _choose_from(state, who, state.known.calls.point[call], True, now))
    return recall(state, who)


@rule
def is_like(state: State, who: int) -> bool:
    """People in one situation choose alike, so the last choice for each destination is kept.

    It holds for one occasion: one queue or trainload, at one moment.
    """
    people, memo = state.ledger.people, state.crowds.memos[state.ledger.people.destination[who]]
    return bool(
        memo.occasion == state.crowds.tally[0].occasions
        and memo.alighted_at == people.alighted_at[who]
        and memo.line_exit == people.line_exit[who]
        and memo.passenger_class == people.passenger_class[who]
        and memo.caution == state.ledger.passengers.caution[who]
    )


@rule
def remember(state: State, who: int, choice: Choice) -> None:
    people, memo = state.ledger.people, state.crowds.memos[state.ledger.people.destination[who]]
    memo.occasion, memo.caution = state.crowds.tally[0].occasions, caution_of(state, who)
    memo.alighted_at, memo.line_exit = people.alighted_at[who], people.line_exit[who]
    memo.passenger_class, memo.chosen_exit = people.passenger_class[who], choice.line_exit
    memo.call, memo.walk = choice.call, choice.walk
    memo.alight, memo.stays_aboard = choice.alight, choice.stays_aboard


@rule
def recall(state: State, who: int) -> Choice:
    memo = state.crowds.memos[state.ledger.people.destination[who]]
    return Choice(memo.call, memo.walk, memo.alight, memo.chosen_exit, memo.stays_aboard != 0, 0)


@rule
def knowledge_of(state: State, who: int) -> Knowledge:
    return state.by_class[wide(state.ledger.people.passenger_class[who])]


@rule
def crush_so_far(state: State, who: int, call: int) -> int:
    """The cost to this person of all the crush on a train before that call."""
    crush = state.ledger.counts.crush[call]
    return extra_for_crush(knowledge_of(state, who).costs, crush) if crush else 0


@rule
def caution_of(state: State, who: int) -> float:
    return float(state.ledger.passengers.caution[who]) + 0.0  # in 64 bits, as `wide` does


@rule
def act(state: State, who: int, waited_for: int, choice: Choice, now: int) -> None:
    """Carry out a choice, for someone who is on the platform of that call, or (NONE) on none."""
    people, platform = state.ledger.people, state.known.calls.platform
    waits = choice.call >= 0 and choice.walk == 0
    stays = waited_for != NONE and waits and platform[choice.call] == platform[waited_for]
    if waited_for != NONE and not stays:
        count(state, waited_for, -1)
        stop_waiting(people, who, now)
    walk = own_walk(choice.walk, state.ledger.passengers.pace[who]) if choice.walk else 0
    people.walk[who] += walk
    people.chosen_exit[who] = choice.line_exit
    if waits:
        if not stays:
            _come_to_platform(state, who, choice.call, now)
        _wait_for(state, who, choice.call)
    elif choice.call >= 0:
        walker, people.reached_platform[who] = state.crowds.walkers[who], now  # until they do
        walker.call, walker.planned = choice.call, now + choice.walk
        schedule(state.crowds, now + walk, REACH_PLATFORM, who)
    else:
        finish(state.ledger, who, ARRIVED if choice.call == ON_FOOT else STRANDED, now + walk)


@rule
def reach_platform(state: State, who: int, now: int) -> None:
    """Someone comes through the gates, or to the end of a walk."""
    walker, set_off = state.crowds.walkers[who], state.ledger.people.reached_platform[who]
    call, place = wide(walker.call), _entrance(state, who)
    if call != NONE:
        _come_to_platform(state, who, call, now)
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
    if state.display.shown.live and crowds.next_wanted[call] == call:
        station = station_of(state, call)
        crowds.next_wanted[call], crowds.first_wanted[station] = crowds.first_wanted[station], call


@rule
def station_of(state: State, call: int) -> int:
    return int(state.known.footpaths.station[state.known.calls.point[call]])


@rule
def count(state: State, call: int, people: int) -> None:
    """This many more are on the platform of that call."""
    state.crowds.on_platform[state.known.calls.platform[call]] += people
    state.crowds.at_station[station_of(state, call)] += people


@rule
def note_peak(state: State, station: int) -> None:
    peak = state.ledger.counts.peak
    peak[station] = max(peak[station], state.crowds.at_station[station])


@rule
def _come_to_platform(state: State, who: int, call: int, now: int) -> None:
    state.ledger.people.reached_platform[who] = now
    count(state, call, 1)
