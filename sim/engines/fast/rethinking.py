"""Having those who wait plan again, at a cost that does not grow with the length of a queue."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule, wide
from sim.engines.fast.containers import append, break_up, join
from sim.engines.fast.memos import is_like
from sim.engines.fast.people import act, call_left, choose_on_platform, count_heads
from sim.engines.fast.state import State
from sim.routing.footpaths import walk_time
from sim.routing.shown import is_late

EVERYONE, THE_DELAYED = -1, -2  # or else a point, for those who need not walk to it


@long_rule
def rouse(state: State, station: int, whom: int, roused: int, now: int) -> int:
    """Add to `state.roused` those here who are to plan again.

    Returns how many groups it then holds. Nobody acts yet, so that nobody is asked twice.
    """
    crowds, known, call = state.crowds, state.known, state.crowds.first_wanted[station]
    before = roused
    while call != NONE:
        if whom >= 0:
            asked = walk_time(known.footpaths.to_points, known.calls.point[call], whom) == 0
        else:
            asked = whom == EVERYONE or is_late(known.shown, known.calls.train[call])
        if asked and not _all_would_stay(state, call, now):
            state.roused[roused, 0], roused = call, roused + 1
        call = wide(crowds.next_wanted[call])
    if roused > before:
        count_heads(state, station, NONE)
    for group in range(before, roused):
        reunite(state, state.roused[group, 0])
        state.roused[group, 1] = break_up(crowds.waiting[state.roused[group, 0]])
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
