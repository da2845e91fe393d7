"""What a train would do with the line to itself: its runs and dwells, disruptions and holding."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.compiling import rule
from sim.engines.trains.conditions import BLOCKED, CLOSED, SLOW, Conditions, DwellModel
from sim.engines.trains.occupancy import Occupancy, nobody_yet
from sim.planning.events import call_of, is_departure
from sim.routing.display import Positions


class Progress(NamedTuple):
    """How far the trains have got."""

    positions: Positions
    occupancy: Occupancy
    opens: Flags  # [call]: the doors opened
    hold_until: Ints  # [call]; NONE until the control has decided


def not_started(conditions: Conditions) -> Progress:
    calls = len(conditions.runs)
    arrival, ready, departure, hold_until = (np.full(calls, NONE) for _ in range(4))
    positions = Positions(arrival, ready, departure, call=conditions.trips.first[:-1].copy())
    return Progress(positions, nobody_yet(conditions.order), np.zeros(calls, np.bool_), hold_until)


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
    arrival, order, train = (
        progress.positions.arrival,
        conditions.order,
        conditions.calls.train[call],
    )
    ready = max(conditions.published.departure[call], arrival[call] + dwell)
    if is_first(conditions, call) and order.previous_trip[train] != NONE:
        brought_by = last_call(conditions, order.previous_trip[train])
        ready = max(
            ready, arrival[brought_by] + conditions.delay[brought_by] + order.turnaround[train]
        )
    return int(ready + conditions.delay[call])


@rule
def blocked_until(conditions: Conditions, call: int, now: int) -> int:
    """`now`, unless a blockage keeps the train from setting out."""
    if call + 1 < conditions.end[conditions.calls.train[call]]:
        for place in _windows_at(conditions, call):
            window = _applying(conditions, place, BLOCKED, now)
            if window != NONE:
                return int(conditions.windows.end[window])
    return now


@rule
def doors_open(conditions: Conditions, call: int, now: int) -> bool:
    for place in _windows_at(conditions, call):
        if _applying(conditions, place, CLOSED, now) != NONE:
            return False
    return bool(conditions.stops[call])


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
    return round(min(max(dwell, model.shortest), model.longest))


@rule
def crowd_dwell(model: DwellModel, off: int, on: int, staying: int) -> float:
    """Puong's form: those who stand and stay aboard slow the boarders down."""
    standing = max(staying - model.seats, 0.0) / model.doors
    per_boarder = model.per_boarder + model.crowding * standing * standing * standing
    return model.base + (model.per_alighter * off + per_boarder * on) / model.doors


@rule
def held_until(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """By the holding control, which decides when the train could first go."""
    if not (conditions.evens_headway[call] and progress.opens[call]):
        return now
    if progress.hold_until[call] == NONE:
        progress.hold_until[call] = _even_headway(conditions, progress, call, now)
    return int(max(progress.hold_until[call], now))


@rule
def _even_headway(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """Leave as late as the trains ahead and behind are on average, which restores the spacing."""
    ahead = progress.occupancy.last_out[conditions.calls.track[call]]
    behind, lateness = conditions.order.behind[call], 0
    if ahead != NONE:
        lateness += happened(progress, ahead) - conditions.order.due[ahead]
    if behind != NONE and progress.positions.departure[behind] == NONE:
        lateness += _lateness(conditions, progress, conditions.calls.train[behind], now)
    return int(min(conditions.published.departure[call] + lateness // 2, now + conditions.max_hold))


@rule
def _lateness(conditions: Conditions, progress: Progress, train: int, now: int) -> int:
    """How late it was at its last event, or how overdue its next one is, if that is more."""
    positions = progress.positions
    call = positions.call[train]
    if positions.arrival[call] != NONE:
        return int(
            max(
                now - conditions.published.departure[call],
                positions.arrival[call] - conditions.published.arrival[call],
            )
        )
    overdue = max(now - conditions.published.arrival[call], 0)
    if call == conditions.trips.first[train]:
        return int(overdue)
    return int(
        max(overdue, positions.departure[call - 1] - conditions.published.departure[call - 1])
    )


@rule
def _run_time(conditions: Conditions, progress: Progress, call: int) -> int:
    run, start = conditions.run[call], call - 1
    if conditions.published.stops[start] and not progress.opens[start]:
        run = max(run - conditions.trips.stop_loss[conditions.calls.train[call]], 0)
    factor = 1.0
    for place in _windows_at(conditions, start):
        window = _applying(conditions, place, SLOW, progress.positions.departure[start])
        if window != NONE:
            factor = max(factor, conditions.windows.factor[window])
    return round(float(run * factor))


@rule
def _windows_at(conditions: Conditions, call: int) -> range:
    """Places in `windows.at_call`."""
    return range(conditions.windows.first[call], conditions.windows.first[call + 1])


@rule
def _applying(conditions: Conditions, place: int, kind: int, now: int) -> int:
    """The window at that place, if it is of this kind and in force; or else NONE."""
    windows, window = conditions.windows, conditions.windows.at_call[place]
    is_open = windows.start[window] <= now < windows.end[window]
    return (
        int(window) if is_open and windows.kind[window] == kind and windows.known[window] else NONE
    )
