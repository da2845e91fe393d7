"""Having those who wait plan again, at a cost that does not grow with the length of a queue."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule, wide
from sim.engines.fast.containers import append, break_up, join
from sim.engines.fast.memos import is_like
from sim.engines.fast.people import act, call_left, choose_on_platform, count_heads
from sim.engines.fast.state import State
from sim.routing.shown import is_late


@long_rule
def rouse(state: State, station: int, everyone: bool, roused: int, now: int) -> int:
    """Add to `state.roused` those here who are to plan again: all, or those whose train is late.

    Returns how many groups it then holds. Nobody acts yet, so that nobody is asked twice.
    """
    count_heads(state, station, NONE)
    crowds, call = state.crowds, state.crowds.first_wanted[station]
    while call != NONE:
        asked = everyone or is_late(state.display.shown, state.known.calls.train[call])
        if asked and not _all_would_stay(state, call, now):
            reunite(state, call)
            state.roused[roused, 0], state.roused[roused, 1] = call, break_up(crowds.waiting[call])
            roused += 1
        call = wide(crowds.next_wanted[call])
    return roused


@long_rule
def think_again(state: State, roused: int, now: int) -> None:
    for group in range(roused):
        call, who = state.roused[group, 0], state.roused[group, 1]
        state.crowds.tally[0].occasions += 1
        while who >= 0:
            following = state.ledger.people.next[who]
            act(state, who, call, choose_on_platform(state, who, call, now), now)
            who = following


@rule
def reunite(state: State, call: int) -> None:
    """Bring back those who were set aside, so that `waiting` has all who want this train."""
    append(state.ledger.people, state.crowds.set_aside[call], state.crowds.waiting[call])


@rule
def _all_would_stay(state: State, call: int, now: int) -> bool:
    """Whether everyone waiting for this train would choose it again.

    One person is asked for each situation. The others are set aside, and cost nothing next time.
    """
    people, crowds = state.ledger.people, state.crowds
    crowds.tally[0].occasions += 1
    who, stay = break_up(crowds.waiting[call]), True
    while who >= 0:
        following, group = people.next[who], crowds.waiting[call]
        if stay:
            group = crowds.set_aside[call] if is_like(state, who, call_left(state, who)) else group
            choice = choose_on_platform(state, who, call, now)
            stay = choice.call == call and choice.line_exit == people.chosen_exit[who]
        join(people, group, who)
        who = following
    return stay
