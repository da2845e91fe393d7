"""The next move of every train, on an agenda. Compiled loops have this in place of processes."""

from typing import NamedTuple

from sim.agenda import UNSCHEDULED, Agenda, first_item, first_key, put
from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.instant import ARRIVE, CLOSE_DOORS, DEPART, moment_of, parts_of, turn_of
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.dispatch import arrives_at, note_arrival
from sim.engines.trains.movement import Progress, could_arrive, could_leave, doors_open
from sim.engines.trains.occupancy import next_woken


class Trains(NamedTuple):
    conditions: Conditions
    progress: Progress
    agenda: Agenda  # by train


@rule
def next_move(trains: Trains) -> tuple[int, int, int]:
    """Its time, phase and call. It stays on the agenda until its train is given another."""
    time, phase, _ = parts_of(first_key(trains.agenda))
    return time, phase, _call_in_hand(trains, first_item(trains.agenda), phase)


@rule
def try_to_arrive(trains: Trains, call: int, now: int) -> bool:
    conditions, progress, train = trains.conditions, trains.progress, trains.conditions.calls.train
    time = arrives_at(conditions, progress, call, now) if conditions.runs[call] else NONE
    if time == now:
        note_arrival(conditions, progress, call, now, doors_open(conditions, call, now))
    else:
        ask_again(trains, train[call], time, ARRIVE, now)
    return time == now


@long_rule
def move_on(trains: Trains, train: int, now: int) -> None:
    """For a train that has just arrived or left, or has yet to be put on the agenda."""
    conditions, progress = trains.conditions, trains.progress
    call, time, phase = progress.positions.call[train], NONE, ARRIVE
    if call < conditions.end[train]:
        if progress.positions.arrival[call] == NONE:
            time = max(could_arrive(conditions, progress, call), now)
        else:
            time, phase = max(could_leave(conditions, progress, call, 0), now), CLOSE_DOORS
    ask_again(trains, train, time, phase, now)


@long_rule
def ask_again(trains: Trains, train: int, time: int, phase: int, now: int) -> None:
    """At that time, if it is not NONE."""
    _put(trains, train, time, phase)
    ask_the_woken(trains, now)


@rule
def ask_the_woken(trains: Trains, now: int) -> None:
    positions, woken = trains.progress.positions, next_woken(trains.progress.occupancy)
    while woken != NONE:
        is_in = positions.arrival[positions.call[woken]] != NONE
        _put(trains, woken, now, CLOSE_DOORS if is_in else ARRIVE)
        woken = next_woken(trains.progress.occupancy)


@rule
def _put(trains: Trains, train: int, time: int, phase: int) -> None:
    moment = UNSCHEDULED
    if time != NONE:
        call = _call_in_hand(trains, train, phase)
        moment = moment_of(time, phase, turn_of(trains.conditions.published, call, time, phase))
    put(trains.agenda, train, moment)


@rule
def _call_in_hand(trains: Trains, train: int, phase: int) -> int:
    """By the time that people board, the train counts as having left."""
    return int(trains.progress.positions.call[train] - (phase == DEPART))
