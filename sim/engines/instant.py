"""The order of things that happen at the same time. Within a phase, lower calls go first."""

from sim import limits
from sim.compiling import rule

ANNOUNCE, ARRIVE, APPEAR, REACH_PLATFORM, GLANCE, CLOSE_DOORS, DEPART = range(1, 8)

# On a late day, those who wait glance at the display this often, even if no train leaves.
GLANCE_EVERY = 5 * 60_000

TOO_LATE = limits.LATEST + 1
_SUBJECT_BITS, _PHASE_BITS = 28, 4  # a subject is a call or a passenger


@rule
def moment_of(time: int, phase: int, subject: int) -> int:
    """One number, which sorts as these three do."""
    return (min(time, TOO_LATE) << _PHASE_BITS | phase) << _SUBJECT_BITS | subject


@rule
def parts_of(moment: int) -> tuple[int, int, int]:
    when, subject = moment >> _SUBJECT_BITS, moment & ((1 << _SUBJECT_BITS) - 1)
    return when >> _PHASE_BITS, when & ((1 << _PHASE_BITS) - 1), subject
