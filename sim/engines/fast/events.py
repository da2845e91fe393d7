"""What is to come: the trains' moves on their agenda, and all else in a binary heap of moments."""

from sim.agenda import UNSCHEDULED, first_key
from sim.compiling import rule
from sim.engines.fast.state import State
from sim.engines.instant import moment_of, parts_of

# A loop returns one of these, or else the time of an announcement, or TOO_LATE.
FINISHED, LEGS_FULL = -1, -2


@rule
def schedule(state: State, time: int, phase: int, subject: int) -> None:
    events, tally = state.events, state.tally[0]
    event, hole = moment_of(time, phase, subject), tally.events
    tally.events += 1
    while hole > 0 and events[(hole - 1) >> 1] > event:
        events[hole] = events[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    events[hole] = event


@rule
def next_event(state: State) -> tuple[int, int, int]:
    """Its time, phase and subject. A train's stays on the agenda until it is given another."""
    events, tally, first = state.events, state.tally[0], _first(state)
    if first == first_key(state.next_moves):
        return parts_of(first)
    tally.events -= 1
    moved, size, hole, child = events[tally.events], tally.events, 0, 1
    while child < size:
        child += events[child + 1] < events[child]  # `moved` still stands just past the end
        if moved <= events[child]:
            break
        events[hole] = events[child]
        hole, child = child, 2 * child + 1
    events[hole] = moved
    return parts_of(first)


@rule
def comes_first(state: State, time: int, phase: int) -> bool:
    """Whether something at this moment would come before every event."""
    return moment_of(time, phase, 0) < _first(state)


@rule
def has_events(state: State) -> bool:
    return _first(state) != UNSCHEDULED


@rule
def _first(state: State) -> int:
    train_moves = first_key(state.next_moves)
    return int(min(state.events[0], train_moves)) if state.tally[0].events else train_moves
