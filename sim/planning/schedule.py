"""From a plan and its decisions to the time of every call."""

from typing import Any

import numpy as np

from sim import limits
from sim.arrays import NONE
from sim.compiling import Kernel, rule
from sim.model.timetable import Calls, Decisions, Plan, RunPeriods, Timetable, Trips
from sim.planning.holds import hold_for_headway
from sim.planning.kinematics import seconds_to_reach


def schedule(plan: Plan, decisions: Decisions | None = None) -> Timetable:
    decisions = decisions or plan.decisions
    size = len(decisions.stops)
    timetable = Timetable(
        arrival=np.empty(size, np.int64),
        departure=np.empty(size, np.int64),
        stops=decisions.stops,
        runs=decisions.active[plan.calls.train],
        held=np.zeros(size, np.int64),
    )
    _run_freely.for_work(size)(
        plan.trips, plan.calls, plan.run_periods, decisions, not plan.published, timetable
    )
    if not plan.published:
        hold_for_headway(plan, timetable)
    limits.require_in_time(timetable.departure.max())
    return timetable


@rule
def time_saved(stop_loss: Any, passes_start: Any, passes_end: Any) -> Any:
    """What passing its ends takes off a link's run time: half the stop loss on either side.

    Takes numbers or arrays.
    """
    braking_loss = stop_loss // 2
    return passes_end * braking_loss + passes_start * (stop_loss - braking_loss)


@Kernel
def _run_freely(
    trips: Trips,
    calls: Calls,
    periods: RunPeriods,
    decisions: Decisions,
    add_recovery: bool,
    timetable: Timetable,
) -> None:
    """Time every train as if it were alone on the line."""
    for train in range(len(trips.line)):
        start, last = trips.first[train], trips.first[train + 1] - 1
        stretch = 1.0 + trips.recovery[train] if add_recovery else 1.0
        timetable.departure[start] = decisions.departures[train]
        early = _standing(calls, timetable, start)
        timetable.arrival[start] = max(decisions.departures[train] - early, 0)
        while start < last:
            end = start + 1
            while end < last and not timetable.stops[end]:
                end += 1
            _run_to_next_stop(trips, calls, periods, timetable, start, end, stretch)
            start = end


@rule
def _run_to_next_stop(
    trips: Trips,
    calls: Calls,
    periods: RunPeriods,
    timetable: Timetable,
    start: int,
    end: int,
    stretch: float,
) -> None:
    train, stops = calls.train[start], timetable.stops
    leaves = timetable.departure[start]
    usual = added = 0.0  # the running so far, and what the factors add to it
    for call in range(start + 1, end + 1):
        run, factor = _run_time(calls, periods, call, timetable.departure[call - 1])
        before = usual
        if trips.max_speed[train] > 0:
            usual = 1000 * seconds_to_reach(
                calls.metres[call] - calls.metres[start],
                calls.metres[end] - calls.metres[start],
                trips.max_speed[train],
                trips.acceleration[train],
                trips.braking[train],
            )
        else:
            saved = time_saved(trips.stop_loss[train], not stops[call - 1], not stops[call])
            usual += max(run - saved, 0)
        added += (factor - 1) * (usual - before)
        timetable.arrival[call] = leaves + round((usual + added) * stretch)
        timetable.departure[call] = timetable.arrival[call] + _standing(calls, timetable, call)
        leaves += calls.pause[call]


@rule
def _run_time(calls: Calls, periods: RunPeriods, call: int, sets_out: int) -> tuple[int, float]:
    """From stop to stop, and the factor on it."""
    row, run, factor = calls.periods[call], NONE, 0.0
    while row != NONE and periods.start[row] != NONE:
        if periods.start[row] <= sets_out < periods.end[row]:
            if run == NONE and periods.run[row] != NONE:
                run = periods.run[row] - calls.dwell[call] * periods.includes_dwell[row]
            if factor == 0:
                factor = periods.factor[row]
        row += 1
    return int(calls.run[call] if run == NONE else run), float(factor if factor else 1)


@rule
def _standing(calls: Calls, timetable: Timetable, call: int) -> int:
    return int(calls.dwell[call] if timetable.stops[call] else calls.pause[call])
