"""What a train would do with the line to itself: its runs, its dwells and the disruptions."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.compiling import rule
from sim.engines.trains.conditions import Conditions, DwellModel
from sim.engines.trains.occupancy import Occupancy, nobody_yet
from sim.engines.trains.windows import BLOCKED, HELD, SHUT, SLOW, in_force
from sim.planning.events import arrival_of, call_of, is_departure


class Positions(NamedTuple):
    """Where the trains have got to. Times are by call, and NONE until they have come."""

    arrival: Ints
    departure: Ints
    call: Ints  # [train]: at which it stands, or for which it is heading


class Progress(NamedTuple):
    """All that changes as trains move. It says nothing of the future."""

    positions: Positions
    occupancy: Occupancy
    opens: Flags  # [call]: the doors opened
    hold_until: Ints  # [train]: where it stands; NONE until the control has decided
    held: Ints  # [train]: by the control, in all


def not_started(conditions: Conditions) -> Progress:
    calls, first = len(conditions.runs), conditions.trips.first[:-1]
    positions = Positions(np.full(calls, NONE), np.full(calls, NONE), first.copy())
    opens, hold_until = np.zeros(calls, np.bool_), np.full(len(first), NONE)
    return Progress(
        positions, nobody_yet(conditions.order), opens, hold_until, np.zeros_like(first)
    )


@rule
def next_event(progress: Progress, train: int) -> int:
    """For a train that has not finished."""
    call = progress.positions.call[train]
    return int(arrival_of(call) + (progress.positions.arrival[call] != NONE))


@rule
def happened(progress: Progress, event: int) -> int:
    """When; NONE if it has not."""
    positions = progress.positions
    return int((positions.departure if is_departure(event) else positions.arrival)[call_of(event)])


@rule
def train_of(conditions: Conditions, event: int) -> int:
    return int(conditions.calls.train[call_of(event)])


@rule
def is_first(conditions: Conditions, call: int) -> bool:
    return bool(call == conditions.trips.first[conditions.calls.train[call]])


@rule
def last_call(conditions: Conditions, train: int) -> int:
    """As published."""
    return int(conditions.trips.first[train + 1] - 1)


@rule
def could_arrive(conditions: Conditions, progress: Progress, call: int) -> int:
    """For a train that has left the call before, or has not started."""
    due = conditions.published.arrival[call]
    if is_first(conditions, call):
        return int(due)
    left = progress.positions.departure[call - 1]
    return int(max(due, left + _run_time(conditions, progress, call)))


@rule
def could_leave(conditions: Conditions, progress: Progress, call: int, dwell: int) -> int:
    """For a train that has arrived: after this dwell, any hold, and its vehicle's turnaround."""
    arrival, order = progress.positions.arrival, conditions.order
    ready = max(conditions.published.departure[call], arrival[call] + dwell)
    train = conditions.calls.train[call]
    if is_first(conditions, call) and order.previous_trip[train] != NONE:
        brought_by = last_call(conditions, order.previous_trip[train])
        turned = arrival[brought_by] + _held(conditions, brought_by) + order.turnaround[train]
        ready = max(ready, turned)
    return int(ready + _held(conditions, call))


@rule
def _held(conditions: Conditions, call: int) -> int:
    """A train that is cut short is taken away, and is not held where it ends."""
    held, train = int(in_force(conditions.windows, call, HELD, 0)), conditions.calls.train[call]
    is_cut = held > 0 and call + 1 >= conditions.end[train] != conditions.trips.first[train + 1]
    return int(conditions.delay[call] + (0 if is_cut else held))


@rule
def blocked_until(conditions: Conditions, call: int, now: int) -> int:
    """`now`, unless a blockage keeps the train from setting out."""
    ends = int(in_force(conditions.windows, call, BLOCKED, now))
    return ends if ends and call + 1 < conditions.end[conditions.calls.train[call]] else now


@rule
def doors_open(conditions: Conditions, call: int, now: int) -> bool:
    return bool(conditions.stops[call]) and not in_force(conditions.windows, call, SHUT, now)


@rule
def dwell_needed(
    conditions: Conditions, progress: Progress, call: int, off: int, on: int, staying: int
) -> int:
    model = conditions.dwell_model
    if not progress.opens[call]:
        return 0 if conditions.published.stops[call] else int(conditions.dwell[call])
    if is_first(conditions, call):
        return int(conditions.dwell[call])  # people board during the layover
    if model.doors == 0:
        return max(int(conditions.dwell[call] + conditions.extra_dwell[call]), 0)
    dwell = crowd_dwell(model, off, on, staying) + conditions.extra_dwell[call]
    dwell = min(max(dwell, model.shortest), model.longest)
    return round(dwell if conditions.dwell[call] else max(dwell - model.in_run_times, 0.0))


@rule
def crowd_dwell(model: DwellModel, off: int, on: int, staying: int) -> float:
    """Puong's form: those who stand and stay aboard slow the boarders down."""
    standing = max(staying - model.seats, 0.0) / model.doors
    per_boarder = model.per_boarder + model.crowding * standing * standing * standing
    return model.base + (model.per_alighter * off + per_boarder * on) / model.doors


@rule
def _run_time(conditions: Conditions, progress: Progress, call: int) -> int:
    run, start = conditions.run[call], call - 1
    if conditions.published.stops[start] and not progress.opens[start]:
        run = max(run - conditions.trips.stop_loss[conditions.calls.train[call]], 0)
    factor = in_force(conditions.windows, start, SLOW, progress.positions.departure[start])
    return round(run * factor) if factor else int(run)


@rule
def lateness(conditions: Conditions, progress: Progress, train: int, now: int) -> int:
    """How late it was at its last event, or how overdue its next one is, if that is more."""
    positions, published = progress.positions, conditions.published
    call = positions.call[train]
    if positions.arrival[call] != NONE:
        came_late = positions.arrival[call] - published.arrival[call]
        return int(max(now - published.departure[call], came_late))
    overdue = max(now - published.arrival[call], 0)
    if call == conditions.trips.first[train]:
        return int(overdue)
    return int(max(overdue, positions.departure[call - 1] - published.departure[call - 1]))
