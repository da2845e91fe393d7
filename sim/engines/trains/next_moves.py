"""The next move of every train, on an agenda. Compiled loops have this in place of processes."""

from sim.agenda import UNSCHEDULED, Agenda, put
from sim.arrays import NONE
from sim.compiling import long_rule
from sim.engines.instant import ARRIVE, CLOSE_DOORS, DEPART, moment_of
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.movement import Progress, could_arrive, could_leave
from sim.engines.trains.occupancy import next_woken


@long_rule
def move_on(
    agenda: Agenda, conditions: Conditions, progress: Progress, train: int, now: int
) -> None:
    """For a train that has just arrived or left, or has not started."""
    call, time, phase = progress.positions.call[train], NONE, ARRIVE
    if call < conditions.end[train]:
        if progress.positions.arrival[call] == NONE:
            time = could_arrive(conditions, progress, call)
        else:
            time, phase = could_leave(conditions, progress, call, 0), CLOSE_DOORS
    ask_again(agenda, progress, train, time, phase, now)


@long_rule
def ask_again(
    agenda: Agenda, progress: Progress, train: int, time: int, phase: int, now: int
) -> None:
    """At that time, if it is not NONE. Any trains that have been woken ask `now`."""
    positions = progress.positions
    call = positions.call[train] - (phase == DEPART)  # by then it counts as having left
    put(agenda, train, UNSCHEDULED if time == NONE else moment_of(time, phase, call))
    woken = next_woken(progress.occupancy)
    while woken != NONE:
        call = positions.call[woken]
        put(
            agenda,
            woken,
            moment_of(now, ARRIVE if positions.arrival[call] == NONE else CLOSE_DOORS, call),
        )
        woken = next_woken(progress.occupancy)
