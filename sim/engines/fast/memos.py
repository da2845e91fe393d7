"""People in one situation choose alike, so the last choice for each destination is kept.

A memo holds for one occasion: one queue, at one moment.
"""

from sim.compiling import rule
from sim.engines.fast.state import State


@rule
def is_like(state: State, who: int) -> bool:
    """Whether the memo for this person's destination is of someone in their situation."""
    people = state.ledger.people
    memo = state.memos[people.destination[who]]
    return bool(
        memo.occasion == state.tally[0].occasions
        and memo.alighted_at == people.alighted_at[who]
        and memo.line_exit == people.line_exit[who]
        and memo.passenger_class == people.passenger_class[who]
        and memo.caution == state.ledger.passengers.caution[who]
    )


@rule
def remember(state: State, who: int, call: int, chosen_exit: int) -> None:
    people = state.ledger.people
    memo = state.memos[people.destination[who]]
    memo.occasion, memo.passenger_class = state.tally[0].occasions, people.passenger_class[who]
    memo.alighted_at, memo.line_exit = people.alighted_at[who], people.line_exit[who]
    memo.caution = state.ledger.passengers.caution[who]
    memo.call, memo.chosen_exit = call, chosen_exit
