"""The events to come, in a binary heap. Each is one integer: its time, phase and subject."""

from sim import limits
from sim.engines.fast.state import State
from sim.jit import rule

TOO_LATE = limits.LATEST + 1
# A loop returns one of these, or else the time of an announcement, or TOO_LATE.
FINISHED, LEGS_FULL = -1, -2

_SUBJECT_BITS, _PHASE_BITS = 28, 4  # a subject is a call or a passenger


@rule
def schedule(state: State, time: int, phase: int, subject: int) -> None:
    events, tally = state.events, state.tally[0]
    event, hole = _event(time, phase, subject), tally.events
    tally.events += 1
    while hole > 0 and events[(hole - 1) >> 1] > event:
        events[hole] = events[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    events[hole] = event


@rule
def next_event(state: State) -> tuple[int, int, int]:
    """Take the first off the heap. Returns its time, phase and subject."""
    events, tally = state.events, state.tally[0]
    tally.events -= 1
    first, moved, size = int(events[0]), events[tally.events], tally.events
    hole, child = 0, 1
    while child < size:
        child += events[child + 1] < events[child]  # `moved` still stands just past the end
        if moved <= events[child]:
            break
        events[hole] = events[child]
        hole, child = child, 2 * child + 1
    events[hole] = moved
    when, subject = first >> _SUBJECT_BITS, first & ((1 << _SUBJECT_BITS) - 1)
    return when >> _PHASE_BITS, when & ((1 << _PHASE_BITS) - 1), subject


@rule
def comes_first(state: State, time: int, phase: int) -> bool:
    """Whether something at this moment would come before every event in the heap."""
    return bool(state.tally[0].events == 0 or _event(time, phase, 0) < state.events[0])


@rule
def _event(time: int, phase: int, subject: int) -> int:
    return (min(time, TOO_LATE) << _PHASE_BITS | phase) << _SUBJECT_BITS | subject
