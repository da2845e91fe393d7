"""The order of things that happen at the same time: by phase, then by turn, and then by call."""

from sim import limits
from sim.compiling import rule
from sim.model.timetable import Timetable

ACT, REFRESH, ARRIVE, APPEAR, REACH_PLATFORM, CLOSE_DOORS, DEPART = range(1, 8)

REFRESH_EVERY = 60_000  # the displays, on a day when trains can be late
TOO_LATE = limits.LATEST + 1
_SUBJECT_BITS, _PHASE_BITS = 28, 4  # a subject is a passenger, or a train's turn
TURNS = 1 << _SUBJECT_BITS


@rule
def moment_of(time: int, phase: int, subject: int) -> int:
    """One number, which sorts as these three do."""
    return (min(time, TOO_LATE) << _PHASE_BITS | phase) << _SUBJECT_BITS | subject


@rule
def parts_of(moment: int) -> tuple[int, int, int]:
    when, subject = moment >> _SUBJECT_BITS, moment & (TURNS - 1)
    return when >> _PHASE_BITS, when & ((1 << _PHASE_BITS) - 1), subject


@rule
def last_before(moment: int, phase: int) -> int:
    """The latest time at which this phase comes before that moment, which is of another."""
    return (moment - moment_of(0, phase, 0)) >> (_PHASE_BITS + _SUBJECT_BITS)


@rule
def turn_of(published: Timetable, call: int, time: int, phase: int) -> int:
    """The train that was due first goes first, so that the order of lines settles only ties."""
    due = (published.arrival if phase == ARRIVE else published.departure)[call]
    return int(max(TURNS - 1 - max(time - due, 0), 0))
