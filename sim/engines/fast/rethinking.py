"""Having those who wait think again, at a cost that does not grow with the length of a queue."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.fast.containers import append, break_up, join
from sim.engines.fast.memos import is_like, remember
from sim.engines.fast.people import act, choose_from
from sim.engines.fast.state import State
from sim.routing.departures import has_gone
from sim.routing.display import Display, in_doubt

EVERYONE, IN_DOUBT, LEFT = range(
    3
)  # all; those whose train is in doubt; those whose train has gone


@long_rule
def rouse(state: State, display: Display, station: int, whom: int, roused: int, now: int) -> int:
    """Add to `state.roused` those at this station who are to think again.

    Returns how many groups it then holds. Nobody acts yet, so that nobody is asked twice.
    """
    call, state.first_wanted[station] = state.first_wanted[station], NONE
    while call != NONE:
        following, state.next_wanted[call] = state.next_wanted[call], call
        if state.waiting[call].size:
            if whom == LEFT:
                asked = has_gone(state.known.departures, call)
            else:
                asked = whom == EVERYONE or in_doubt(state.known, display, call, now)
            if asked and not _all_would_stay(state, call, now):
                reunite(state, call)
                state.roused[roused, 0], state.roused[roused, 1] = (
                    call,
                    break_up(state.waiting[call]),
                )
                roused += 1
            else:
                state.next_wanted[call], state.first_wanted[station] = (
                    state.first_wanted[station],
                    call,
                )
        call = following
    return roused


@long_rule
def think_again(state: State, roused: int, now: int) -> None:
    for group in range(roused):
        call, who = state.roused[group, 0], state.roused[group, 1]
        while who >= 0:
            following = state.ledger.people.next[who]
            act(
                state,
                who,
                call,
                choose_from(state, who, state.known.calls.point[call], True, now),
                now,
            )
            who = following


@rule
def reunite(state: State, call: int) -> None:
    """Bring back those who were set aside, so that `waiting` has all who want this train."""
    if state.late:
        append(state.ledger.people, state.set_aside[call], state.waiting[call])


@rule
def _all_would_stay(state: State, call: int, now: int) -> bool:
    """Whether everyone waiting for this train would choose it again.

    One person is asked for each situation. The others are set aside, and cost nothing next time.
    """
    people, tally = state.ledger.people, state.tally[0]
    tally.occasions += 1
    who, stay = break_up(state.waiting[call]), True
    while who >= 0:
        following, memo = people.next[who], state.memos[people.destination[who]]
        if is_like(state, who) and memo.chosen_exit == people.chosen_exit[who]:
            join(people, state.set_aside[call], who)
        else:
            remember(state, who, call, people.chosen_exit[who])
            if stay:
                choice = choose_from(state, who, state.known.calls.point[call], True, now)
                stay = choice.call == call and choice.line_exit == people.chosen_exit[who]
            join(people, state.waiting[call], who)
        who = following
    return stay
