"""When a train may arrive and leave: dwell, headway, turnaround, disruptions and holding."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.engines.running.conditions import BLOCKED, CLOSED, SLOW, Conditions, DwellModel
from sim.engines.running.order import arrival_of, call_of, departure_of, is_departure
from sim.jit import rule
from sim.routing.display import Positions


class Progress(NamedTuple):
    """How far the trains have got."""

    positions: Positions
    opens: Flags  # [call]: the doors opened
    hold_until: Ints  # [call]; NONE until the control has decided


def not_started(conditions: Conditions) -> Progress:
    calls = len(conditions.train)
    arrival, ready, departure, hold_until = (np.full(calls, NONE) for _ in range(4))
    positions = Positions(arrival, ready, departure, call=conditions.first[:-1].copy())
    return Progress(positions, np.zeros(calls, np.bool_), hold_until)


@rule
def earliest_arrival(conditions: Conditions, progress: Progress, call: int) -> int:
    """The soonest that the timetable, the run and the other trains allow; NONE if not yet known."""
    soonest = _in_turn(conditions, progress, arrival_of(call), conditions.due_in[call])
    if call == conditions.first[conditions.train[call]]:
        return soonest
    left = progress.positions.departure[call - 1]
    return _after(soonest, left, _run_time(conditions, progress, call))


@rule
def earliest_departure(conditions: Conditions, progress: Progress, call: int) -> int:
    """The soonest that the timetable, other trains and its vehicle allow; NONE if not known."""
    order, positions, train = conditions.order, progress.positions, conditions.train[call]
    soonest = _in_turn(conditions, progress, departure_of(call), conditions.due_out[call])
    soonest = _after(soonest, positions.arrival[call], 0)
    if order.ahead[call] != NONE:
        soonest = _after(soonest, positions.departure[order.ahead[call]], order.headway[call])
    if call == conditions.first[train] and order.previous_trip[train] != NONE:
        brought_by = conditions.first[order.previous_trip[train] + 1] - 1
        held = conditions.delay[brought_by] + conditions.delay[call]
        soonest = _after(soonest, positions.arrival[brought_by], order.turnaround[train] + held)
    return soonest


@rule
def note_arrival(
    conditions: Conditions, progress: Progress, call: int, now: int
) -> tuple[int, int]:
    """Returns the trains that may have been waiting for this, or NONE."""
    progress.positions.arrival[call] = now
    train = conditions.train[call]
    ends = call + 1 == conditions.first[train + 1]
    return _follower(conditions, arrival_of(call)), conditions.order.next_trip[
        train
    ] if ends else NONE


@rule
def note_departure(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """Returns the train that may have been waiting for this, or NONE."""
    progress.positions.departure[call] = now
    progress.positions.call[conditions.train[call]] = call + 1
    return _follower(conditions, departure_of(call))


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
        return 0 if conditions.planned_stop[call] else int(conditions.dwell[call])
    if call == conditions.first[conditions.train[call]]:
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
def leaves_at(conditions: Conditions, progress: Progress, call: int, now: int, dwell: int) -> int:
    """When a train that the others would let go `now` can leave. Ask again at that time."""
    ready = max(conditions.due_out[call], progress.positions.arrival[call] + dwell)
    ready = max(ready + conditions.delay[call], now)
    if ready == now and conditions.evens_headway[call] and progress.opens[call]:
        if progress.hold_until[call] == NONE:
            progress.hold_until[call] = _even_headway(conditions, progress, call, now)
        ready = max(ready, progress.hold_until[call])
    if call + 1 < conditions.end[conditions.train[call]]:
        for place in _windows_at(conditions, call):  # in order of start, so they chain
            window = _applying(conditions, place, BLOCKED, ready)
            if window != NONE:
                ready = conditions.windows.end[window]
    return int(ready)


@rule
def _even_headway(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """Leave as late as the trains ahead and behind are on average, which restores the spacing."""
    ahead, behind = conditions.order.ahead[call], conditions.order.behind[call]
    lateness = 0
    if ahead != NONE:
        lateness += progress.positions.departure[ahead] - conditions.due_out[ahead]
    if behind != NONE:
        lateness += _lateness(conditions, progress, conditions.train[behind], now)
    return int(min(conditions.due_out[call] + lateness // 2, now + conditions.max_hold))


@rule
def _lateness(conditions: Conditions, progress: Progress, train: int, now: int) -> int:
    """How late it was at its last event, or how overdue its next one is, if that is more."""
    positions = progress.positions
    call = positions.call[train]
    if positions.arrival[call] != NONE:
        return int(
            max(now - conditions.due_out[call], positions.arrival[call] - conditions.due_in[call])
        )
    overdue = max(now - conditions.due_in[call], 0)
    if call == conditions.first[train]:
        return int(overdue)
    return int(max(overdue, positions.departure[call - 1] - conditions.due_out[call - 1]))


@rule
def _run_time(conditions: Conditions, progress: Progress, call: int) -> int:
    run, start = conditions.run[call], call - 1
    if conditions.planned_stop[start] and not progress.opens[start]:
        run = max(run - conditions.stop_loss[conditions.train[call]], 0)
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


@rule
def _in_turn(conditions: Conditions, progress: Progress, event: int, due: int) -> int:
    """No sooner than the event before it at its platform."""
    before, positions = conditions.order.before[event], progress.positions
    if before == NONE:
        return due
    happened = (positions.departure if is_departure(before) else positions.arrival)[call_of(before)]
    return _after(due, happened, conditions.order.clearance[event])


@rule
def _follower(conditions: Conditions, event: int) -> int:
    after = conditions.order.after[event]
    return NONE if after == NONE else int(conditions.train[call_of(after)])


@rule
def _after(soonest: int, time: int, gap: int) -> int:
    return NONE if soonest == NONE or time == NONE else int(max(soonest, time + gap))
