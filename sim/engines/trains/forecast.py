"""What an announcement tells people: the new times of the trains that it affects.

Two copies of the trains run on from the present, one with the news and one without. They have no
passengers, noise or control, and know nothing unannounced. A train is affected if they differ.
"""

import numpy as np

from sim import limits
from sim.agenda import empty_agenda, first_key
from sim.arrays import NONE, Flags, Ints, copied
from sim.compiling import Kernel, long_rule, rule
from sim.engines.instant import ARRIVE, TOO_LATE, moment_of
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.dispatch import leaves_at, note_departure
from sim.engines.trains.movement import Progress, dwell_needed
from sim.engines.trains.next_moves import Trains, ask_again, move_on, next_move, try_to_arrive

_STEP = 5 * 60_000
_WORK_A_CALL = 50


def forecast(
    progress: Progress, now: int, before: Conditions, after: Conditions, named: Ints, until: int
) -> tuple[Flags, Progress]:
    """Which trains are affected, and their progress to the end of their trips.

    The news concerns the `named` trains, and others only `until` then.
    """
    trains = len(after.end)
    one, other = (Trains(own, copied(progress), empty_agenda(trains)) for own in (before, after))
    watched, affected = np.zeros((2, trains), np.bool_)
    watched[named] = True
    compare = _until_they_rejoin.for_work(len(after.runs) * _WORK_A_CALL)
    checked = progress.positions.call.copy()
    limits.require_in_time(compare(one, other, now, until, watched, affected, checked))
    return affected, other.progress


@Kernel
def _until_they_rejoin(
    one: Trains, other: Trains, now: int, until: int, watched: Flags, affected: Flags, checked: Ints
) -> int:
    """Returns the time that they have reached. `checked` is the call up to which each train is."""
    for train in range(len(watched)):
        move_on(one, train, now)
        move_on(other, train, now)
    goes_on = True
    while goes_on and now < TOO_LATE:
        now += _STEP
        _run_empty(one, now)
        _run_empty(other, now)
        goes_on = now < until
        for train in range(len(watched)):
            if not affected[train] and _differs(one, other, train, checked):
                watched[train] = affected[train] = True
                following = other.conditions.order.next_trip[train]
                if following != NONE:
                    watched[following] = goes_on = True
            goes_on |= watched[train] and (_is_to_come(one, train) or _is_to_come(other, train))
    return now


@rule
def _is_to_come(trains: Trains, train: int) -> bool:
    return bool(trains.progress.positions.call[train] < trains.conditions.end[train])


@long_rule
def _run_empty(trains: Trains, until: int) -> None:
    conditions, progress = trains.conditions, trains.progress
    while first_key(trains.agenda) < moment_of(until, 0, 0):
        now, phase, call = next_move(trains)
        train = conditions.calls.train[call]
        if phase == ARRIVE:
            if try_to_arrive(trains, call, now):
                move_on(trains, train, now)
            continue
        dwell = dwell_needed(conditions, progress, call, 0, 0, 0)
        leaves = leaves_at(conditions, progress, call, now, dwell)
        if leaves == now:
            note_departure(conditions, progress, call, now)
            move_on(trains, train, now)
        else:
            ask_again(trains, train, leaves, phase, now)


@rule
def _differs(one: Trains, other: Trains, train: int, checked: Ints) -> bool:
    mine, its = one.progress.positions, other.progress.positions
    for call in range(checked[train], min(its.call[train] + 1, other.conditions.end[train])):
        if (
            mine.arrival[call] != its.arrival[call]
            or mine.departure[call] != its.departure[call]
            or one.progress.opens[call] != other.progress.opens[call]
        ):
            return True
    checked[train] = its.call[train]
    return False
