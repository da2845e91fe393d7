"""The order of things that happen at the same time. Within a phase, lower calls go first."""

from sim.jit import rule

ANNOUNCE, ARRIVE, APPEAR, REACH_PLATFORM, CLOSE_DOORS, DEPART = range(1, 7)
PHASE_SHIFT = 28


@rule
def precedence(phase: int, who: int) -> int:
    return phase << PHASE_SHIFT | who


@rule
def place_in_queue(queued: int, seniority: int) -> int:
    """Lower boards first: by reaching the platform, then by seniority (see `Riders`)."""
    return queued << 32 | seniority
