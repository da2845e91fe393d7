"""People in one situation choose alike, so the last choice for each destination is kept.

A memo holds for one occasion: one queue, at one moment.
"""

from sim.engines.fast.state import State
from sim.jit import rule


@rule
def is_like(state: State, who: int) -> bool:
    """Whether the memo for this person's destination is of someone in their situation."""
    person = state.ledger.people[who]
    memo = state.memos[person.destination]
    return bool(
        memo.occasion == state.tally[0].occasions
        and memo.alighted_at == person.alighted_at
        and memo.line_exit == person.line_exit
        and memo.passenger_class == person.passenger_class
        and memo.caution == state.ledger.passengers.caution[who]
    )


@rule
def remember(state: State, who: int, call: int, chosen_exit: int) -> None:
    person = state.ledger.people[who]
    memo = state.memos[person.destination]
    memo.occasion, memo.passenger_class = state.tally[0].occasions, person.passenger_class
    memo.alighted_at, memo.line_exit = person.alighted_at, person.line_exit
    memo.caution = state.ledger.passengers.caution[who]
    memo.call, memo.chosen_exit = call, chosen_exit
