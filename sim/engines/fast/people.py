"""What one passenger does. `sim.engines.simpy.passenger` tells it as one story."""

from sim.arrays import NONE
from sim.compiling import rule, wide
from sim.engines.fast.containers import join
from sim.engines.fast.events import schedule
from sim.engines.fast.ledger import finish, stop_waiting
from sim.engines.fast.state import State
from sim.engines.instant import REACH_PLATFORM
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.choice import choose
from sim.routing.costs import extra_for_crush
from sim.routing.departures import is_off_plan
from sim.routing.first_choices import first_choice
from sim.routing.footpaths import own_walk
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Knowledge, Situation


@rule
def enter(state: State, who: int) -> None:
    passengers = state.ledger.passengers
    now, let_through = wide(passengers.start[who]), wide(passengers.enter[who])
    entrance = state.known.footpaths.first_entrance + passengers.origin[who]
    if state.late:
        choice = choose_from(state, who, entrance, False, now)
    else:
        choice = first_choice(state.first_choices, who)
    if choice.call == NO_JOURNEY:
        finish(state.ledger, who, NO_ROUTE, now)
    elif let_through > now:
        state.ledger.people.wait[who] = let_through - now
        walker = state.walkers[who]
        walker.call, walker.entrance = NONE, entrance
        schedule(state, let_through, REACH_PLATFORM, who)
    else:
        act(state, who, NONE, choice, now)


@rule
def choose_from(state: State, who: int, place: int, waiting: bool, now: int) -> Choice:
    people = state.ledger.people
    destination, alighted_at = wide(people.destination[who]), wide(people.alighted_at[who])
    situation = Situation(
        place,
        destination,
        alighted_at,
        wide(people.line_exit[who]),
        waiting,
        NONE,
        True,
        caution_of(state, who),
    )
    return choose(knowledge_of(state, who), state.display, situation, now)


@rule
def knowledge_of(state: State, who: int) -> Knowledge:
    return state.by_class[wide(state.ledger.people.passenger_class[who])]


@rule
def crush_so_far(state: State, who: int, call: int) -> int:
    """The cost to this person of all the crush on a train before that call."""
    return extra_for_crush(knowledge_of(state, who).costs, state.ledger.counts.crush[call])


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
        wait_for(state, who, choice.call)
    elif choice.call >= 0:
        walker = state.walkers[who]
        walker.call, walker.set_off, walker.planned = choice.call, now, now + choice.walk
        schedule(state, now + walk, REACH_PLATFORM, who)
    else:
        finish(state.ledger, who, ARRIVED if choice.call == ON_FOOT else STRANDED, now + walk)


@rule
def reach_platform(state: State, who: int, now: int) -> None:
    """Someone comes through the gates, or to the end of a walk."""
    walker = state.walkers[who]
    call, place = wide(walker.call), wide(walker.entrance)
    if call != NONE:
        _come_to_platform(state, who, call, now)
        heard = state.tally[0].last_announcement > walker.set_off
        if not (heard or is_off_plan(state.known.departures, call, now, wide(walker.planned))):
            wait_for(state, who, call)
            return
        place = state.known.calls.point[call]
    act(state, who, call, choose_from(state, who, place, call != NONE, now), now)


@rule
def wait_for(state: State, who: int, call: int) -> None:
    join(state.ledger.people, state.waiting[call], who)
    if state.late and state.next_wanted[call] == call:
        station = station_of(state, call)
        state.next_wanted[call], state.first_wanted[station] = state.first_wanted[station], call


@rule
def station_of(state: State, call: int) -> int:
    return int(state.known.footpaths.station[state.known.calls.point[call]])


@rule
def count(state: State, call: int, people: int) -> None:
    """This many more are on the platform of that call."""
    state.on_platform[state.known.calls.platform[call]] += people
    state.at_station[station_of(state, call)] += people


@rule
def note_peak(state: State, station: int) -> None:
    state.ledger.counts.peak[station] = max(
        state.ledger.counts.peak[station], state.at_station[station]
    )


@rule
def _come_to_platform(state: State, who: int, call: int, now: int) -> None:
    state.ledger.people.reached_platform[who] = now
    count(state, call, 1)
