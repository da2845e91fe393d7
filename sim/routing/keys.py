"""A journey's merit as one integer, so that the better of two journeys is their minimum.

From the top: its cost (arrival time plus penalties), its changes, and a tie-breaker, which is
the place of its first departure in the day's order, or the call at which its first ride ends.
"""

TIE_BITS = 23
COST_SHIFT = 30
TIE = (1 << TIE_BITS) - 1
MERIT = ~TIE
NEVER = 1 << 62


def cost_of_a_change(penalty: int) -> int:
    return (penalty << COST_SHIFT) + (1 << TIE_BITS)


def changes_in(key: int) -> int:
    return (key & ((1 << COST_SHIFT) - 1)) >> TIE_BITS
