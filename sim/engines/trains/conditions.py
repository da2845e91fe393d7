"""Everything that bears on a train's times. An action makes new conditions, and changes none."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Floats, Ints, offsets
from sim.engines.instant import TOO_LATE
from sim.engines.trains.chance import Chance
from sim.engines.trains.order import Order
from sim.engines.trains.windows import Windows, lay_windows
from sim.model.scenario import Scenario
from sim.model.settings.running import CrowdDwell
from sim.model.timetable import Calls, Infrastructure, Plan, Timetable, Trips
from sim.planning.vehicles import Vehicles, onward_calls
from sim.units import milliseconds


class DwellModel(NamedTuple):
    """`CrowdDwell` in milliseconds. With no doors, crowds have no effect."""

    doors: float = 0.0
    seats: float = 0.0
    base: float = 0.0
    per_boarder: float = 0.0
    per_alighter: float = 0.0
    crowding: float = 0.0
    shortest: float = 0.0
    longest: float = 0.0
    in_run_times: float = 0.0  # of a stop that is published with no dwell


class Conditions(NamedTuple):
    trips: Trips
    calls: Calls
    infrastructure: Infrastructure
    published: Timetable
    dwell_model: DwellModel
    max_hold: int
    # by call
    least_run: Ints  # from the call before
    dwell: Ints  # as planned, without any hold for the headway
    latest_hold: Ints  # until when it may be held to even the headway; 0 if it may not
    # by call, with today's luck
    run: Ints
    extra_dwell: Ints
    delay: Ints  # an incident holds the train this long
    # what actions change
    stops: Flags  # [call], less those that have been announced as left out
    runs: Flags  # [call], less what is cancelled
    end: Ints  # [train]: one past the last call that it reaches
    onward: Ints  # [call]: see `onward_calls`
    order: Order
    windows: Windows


def lay_out(
    scenario: Scenario, timetable: Timetable, vehicles: Vehicles, order: Order, holds: Flags
) -> Conditions:
    """With no luck, good or bad. `holds` is where the holding control applies."""
    plan, holding = scenario.plan, scenario.settings.holding
    trips, runs, least_run = plan.trips, timetable.runs, _least_runs(plan, timetable, 1.0)
    dwell = timetable.departure - timetable.arrival - timetable.held
    # A train stands at its first station while its vehicle turns round, and not afterwards too.
    turning = np.flatnonzero(order.previous_trip != NONE)
    np.minimum.at(dwell, trips.first[turning], order.turnaround[turning])
    nothing, latest_hold = np.zeros_like(dwell), np.zeros_like(dwell)
    if holding:
        latest_hold[holds] = _latest_harmless(plan, timetable, order, least_run + dwell)[holds]
    return Conditions(
        trips=trips,
        calls=plan.calls,
        infrastructure=plan.infrastructure,
        published=timetable,
        dwell_model=_dwell_model(scenario.settings.crowd_dwell, plan.published),
        max_hold=milliseconds(holding.max_hold) if holding else 0,
        least_run=least_run,
        dwell=dwell,
        latest_hold=latest_hold,
        run=least_run,
        extra_dwell=nothing,
        delay=nothing,
        stops=timetable.stops,
        runs=runs,
        end=np.where(runs[trips.first[:-1]], trips.first[1:], trips.first[:-1]),
        onward=onward_calls(trips.first, vehicles, runs),
        order=order,
        windows=lay_windows((), len(runs)),
    )


def with_luck(conditions: Conditions, plan: Plan, chance: Chance | None) -> Conditions:
    if chance is None:
        return conditions
    published = conditions.published
    return conditions._replace(
        run=_least_runs(plan, published, chance.run_factor),
        extra_dwell=chance.extra_dwell,
        delay=chance.delay * published.stops,
    )


def without(conditions: Conditions, vehicles: Vehicles, dropped: Ints, lost: Ints) -> Conditions:
    """These calls, which are the last of their trains, are not made.

    The next trips of the `lost` trains get a spare vehicle at once, and others when theirs ends.
    """
    runs, end, order = conditions.runs.copy(), conditions.end.copy(), conditions.order
    way, previous, following = order.way.copy(), order.previous_trip.copy(), order.next_trip.copy()
    runs[dropped] = False
    np.minimum.at(end, conditions.calls.train[dropped], dropped)
    way[2 * dropped - 1] = way[2 * dropped] = NONE
    previous[np.isin(previous, lost)] = following[lost] = NONE
    return conditions._replace(
        runs=runs,
        end=end,
        onward=onward_calls(conditions.trips.first, vehicles, runs),
        order=order._replace(way=way, previous_trip=previous, next_trip=following),
    )


def _least_runs(plan: Plan, timetable: Timetable, factor: Floats | float) -> Ints:
    published = np.maximum(timetable.arrival - np.roll(timetable.departure, 1), 0)
    run: Floats = published * factor / (1 + plan.trips.recovery[plan.calls.train])
    return run.round().astype(np.int64)


def _latest_harmless(plan: Plan, timetable: Timetable, order: Order, least: Ints) -> Ints:
    """By call: the latest departure after which the vehicle can still start its next trip on time.

    A longer hold would come round again, and holds would build on each other all day.
    """
    first, following = plan.trips.first, order.next_trip
    last, so_far = first[1:] - 1, offsets(least)[1:]
    ends_by = timetable.departure[first[:-1][following]] - order.turnaround[following]
    ends_by += timetable.departure[last] - timetable.arrival[last] - timetable.held[last]
    latest = np.where(following == NONE, TOO_LATE, ends_by - so_far[last])
    return latest[plan.calls.train] + so_far


def _dwell_model(stated: CrowdDwell | None, is_published: bool) -> DwellModel:
    if stated is None:
        return DwellModel()
    return DwellModel(
        doors=float(stated.doors),
        seats=float(stated.seats),
        base=1000.0 * stated.base,
        per_boarder=1000.0 * stated.per_boarder,
        per_alighter=1000.0 * stated.per_alighter,
        crowding=1000.0 * stated.crowding,
        shortest=1000.0 * stated.min,
        longest=1000.0 * stated.max,
        in_run_times=1000.0 * min(max(stated.base, stated.min), stated.max) * is_published,
    )
