"""A journey's merit as one integer, so that the better of two journeys is their minimum.

A label holds a cost, a number of changes and a tie-breaker, and compares in that order. The cost
is the clock time plus the perceived time of the rest of the journey, so for the papers' passenger
it is the arrival. How the three are packed is known to this module alone.
"""

from sim.compiling import rule

_TIE_BITS, _CHANGE_BITS, _COST_BITS = 23, 7, 32
_COST_SHIFT = _TIE_BITS + _CHANGE_BITS
_MOST_COST = (1 << _COST_BITS) - 1  # 49 days

LAST_TIE = (1 << _TIE_BITS) - 1
NEVER = 1 << (_COST_SHIFT + _COST_BITS)  # the label of no journey
LAST_RESORT = 2**30  # 12 days: the cost of what nobody does while there is another way


@rule
def label_of(cost: int) -> int:
    """With no change, and first among its equals."""
    return dearer(0, cost)


@rule
def dearer(label: int, cost: int) -> int:
    if label >= NEVER:
        return NEVER
    return min(label + (max(min(cost, _MOST_COST), -_MOST_COST) << _COST_SHIFT), NEVER)


@rule
def step(cost: int, changes: int) -> int:
    """What to add to a label for this much more. A sum above NEVER means the same."""
    return (cost << _COST_SHIFT) + (changes << _TIE_BITS)


@rule
def with_tie(label: int, tie: int) -> int:
    return label & ~LAST_TIE | tie


@rule
def cost_of(label: int) -> int:
    return label >> _COST_SHIFT


@rule
def changes_of(label: int) -> int:
    return (label >> _TIE_BITS) & ((1 << _CHANGE_BITS) - 1)


@rule
def tie_of(label: int) -> int:
    return label & LAST_TIE
