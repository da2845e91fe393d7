"""People in one situation choose alike, so the last choice for each destination is kept.

A memo holds for one occasion: one queue or trainload, at one moment.
"""

from sim.compiling import rule, wide
from sim.engines.fast.state import State
from sim.routing.knowledge import ON_FOOT, Choice


@rule
def is_like(state: State, who: int, left: int) -> bool:
    """Whether the memo for this person's destination is of someone in their situation."""
    memo = state.crowds.memos[state.ledger.people.destination[who]]
    return bool(
        memo.occasion == state.crowds.tally[0].occasions
        and memo.situation == _key_of(state, who, left)
        and (memo.caution == 0 or memo.caution == caution_of(state, who))
    )


@rule
def _key_of(state: State, who: int, left: int) -> int:
    people = state.ledger.people
    return left << 16 | wide(people.passenger_class[who]) << 8 | wide(people.line_exit[who])


@rule
def remember(state: State, who: int, left: int, choice: Choice) -> None:
    memo = state.crowds.memos[state.ledger.people.destination[who]]
    memo.occasion = state.crowds.tally[0].occasions
    memo.situation = _key_of(state, who, left)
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
def caution_of(state: State, who: int) -> float:
    """In 64 bits, as `wide` gives. It is not fetched unless it can matter."""
    return float(state.ledger.passengers.caution[who]) + 0.0 if state.anyone_learns else 1.0
