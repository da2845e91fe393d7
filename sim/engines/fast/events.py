"""What is to come, besides the trains' moves: a binary heap of moments."""

from sim.agenda import UNSCHEDULED
from sim.compiling import rule
from sim.engines.fast.state import Crowds
from sim.engines.instant import moment_of


@rule
def schedule(crowds: Crowds, time: int, phase: int, subject: int) -> None:
    events, tally = crowds.events, crowds.tally[0]
    event, hole = moment_of(time, phase, subject), tally.events
    tally.events += 1
    while hole > 0 and events[(hole - 1) >> 1] > event:
        events[hole] = events[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    events[hole] = event


@rule
def first_event(crowds: Crowds) -> int:
    return int(crowds.events[0]) if crowds.tally[0].events else UNSCHEDULED


@rule
def drop_first_event(crowds: Crowds) -> None:
    events, tally = crowds.events, crowds.tally[0]
    tally.events -= 1
    moved, size, hole, child = events[tally.events], tally.events, 0, 1
    while child < size:
        child += events[child + 1] < events[child]  # `moved` still stands just past the end
        if moved <= events[child]:
            break
        events[hole] = events[child]
        hole, child = child, 2 * child + 1
    events[hole] = moved
