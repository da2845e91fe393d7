"""The calls of the day's trips, put in order and fully timed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, Flags, Floats, Ints, starts_of_runs
from sim.inputs.gtfs.columns import clock_times, decimals, references, texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.inputs.gtfs.stops import Stations, Stops
from sim.inputs.tables.table import Table
from sim.inputs.tables.times import past_midnight
from sim.model.feed import ARRIVAL_MS, DEPARTURE_MS, NOT_AVAILABLE, PLATFORM
from sim.planning.draft import require_few_calls
from sim.planning.geography import metres_along
from sim.planning.passes import interpolate
from sim.units import clock

_ON_DEMAND = (
    "location_id",
    "location_group_id",
    "start_pickup_drop_off_window",
    "end_pickup_drop_off_window",
)
_BETWEEN_STOPS = ("continuous_pickup", "continuous_drop_off")
_REQUIRED = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")
_OPTIONAL = (
    "pickup_type",
    "drop_off_type",
    "shape_dist_traveled",
    ARRIVAL_MS,
    DEPARTURE_MS,
    PLATFORM,
)


class StopTimes(NamedTuple):
    """By call, with each trip's calls together."""

    trip: Ints
    stop: Ints
    arrival: Ints
    departure: Ints
    pickup: Flags
    dropoff: Flags
    platform: NDArray[np.object_]  # a name that comes before the stop's, or ""


def open_stop_times(feed: Feed, trip_number: dict[str, int]) -> tuple[Table, Ints, Ints]:
    """The rows of trips with a timetable, each one's trip, and the trips that run on demand."""
    table = feed.table("stop_times.txt", _REQUIRED, _OPTIONAL + _ON_DEMAND + _BETWEEN_STOPS)
    trip = references(table, "trip_id", trip_number, home=None)
    feed.report(table, trip == NONE, "rows ignored because trips.txt lacks their trip")
    on_demand = np.zeros(len(table), np.bool_)
    for coded in (table.coded(role, may_be_blank=True) for role in filter(table.has, _ON_DEMAND)):
        on_demand |= coded.spread(map(bool, coded.values), np.bool_)
    on_demand = (trip != NONE) & np.isin(trip, trip[on_demand])
    feed.report(table, on_demand, "rows ignored because their trip runs on demand")
    for role in filter(table.has, _BETWEEN_STOPS):
        coded = table.coded(role, may_be_blank=True)
        allowed = coded.spread((value not in ("", "1") for value in coded.values), np.bool_)
        feed.report(table, allowed, f"rows whose {role} between stops is ignored")
    kept = (trip != NONE) & ~on_demand
    return table.only(kept), trip[kept], np.unique(trip[on_demand])


def read_calls(
    feed: Feed, table: Table, trip_number: dict[str, int], stops: Stops, stations: Stations
) -> StopTimes:
    require_few_calls(len(table), table.label)
    table = feed.without_repeats(table, "trip_id", "stop_sequence")
    trip = references(table, "trip_id", trip_number, "trips.txt")
    order = np.lexsort((whole_numbers(table, "stop_sequence"), trip))
    table, trip = table.only(order), trip[order]
    stop = references(table, "stop_id", stops.number, "stops.txt")
    starts = starts_of_runs(trip)
    arrival, departure = _published_times(feed, table, starts)
    feed.report(table, arrival == NONE, "blank times interpolated")
    along = _distances(table, starts, stops.position[stop])
    arrival, departure = interpolate(arrival, departure, along)
    pickup, dropoff = (
        whole_numbers(table, role, blank=0, most=3) != NOT_AVAILABLE for role in _OPTIONAL[:2]
    )
    enters = starts_of_runs(trip, stations.station[stop])
    feed.report(table, ~enters, "calls joined to the one before, which is at the same station")
    first, last = np.flatnonzero(enters), np.roll(enters, -1)
    pickup, dropoff = (np.logical_or.reduceat(flags, first) for flags in (pickup, dropoff))
    named = np.array(texts(table, PLATFORM), object)
    calls = StopTimes(
        trip[first], stop[last], arrival[first], departure[last], pickup, dropoff, named[last]
    )
    goes_somewhere = np.bincount(calls.trip)[calls.trip] > 1
    return StopTimes._make(column[goes_somewhere] for column in calls)


def _published_times(feed: Feed, table: Table, starts: Flags) -> tuple[Ints, Ints]:
    """Both times are NONE, or neither. Those that wrap at midnight go on past 24:00."""
    arrival, departure = (
        np.where(time == NONE, NONE, time + whole_numbers(table, fraction, blank=0, most=999))
        for role, fraction in (("arrival_time", ARRIVAL_MS), ("departure_time", DEPARTURE_MS))
        for time in [clock_times(table, role, blank=NONE)]
    )
    feed.report(table, (arrival == NONE) != (departure == NONE), "rows with one time used for both")
    times = np.stack([arrival, departure], axis=1)
    times = np.where(times == NONE, times[:, ::-1], times)
    table.refuse(
        (times[:, 0] == NONE) & (starts | np.roll(starts, -1)),
        lambda row: "a trip's first and last stop need times. Fill them in.",
    )
    timed = np.flatnonzero(times[:, 0] != NONE)
    row, flat = np.repeat(timed, 2), times[timed].ravel()
    begins = starts[row] & starts_of_runs(row)
    flat, written = past_midnight(flat, begins), flat
    wraps = ~begins & (flat - written > np.roll(flat - written, 1))
    backwards = np.flatnonzero(~begins & (flat < np.roll(flat, 1)))
    if len(backwards):
        at = backwards[0]
        table.fail(
            row[at],
            f"time runs backwards, from {clock(flat[at - 1])} to {clock(flat[at])}. "
            "Correct the time or the stop_sequence.",
        )
    wrapped = np.isin(np.arange(len(table)), row[wraps])
    feed.report(table, wrapped, "trips whose times wrap at midnight, continued past 24:00")
    times[timed] = flat.reshape(-1, 2)
    return times[:, 0], times[:, 1]


def _distances(table: Table, starts: Flags, position: Floats) -> Floats:
    """A trip's shape_dist_traveled if all of it is there and in order, or else straight lines."""
    first = np.append(np.flatnonzero(starts), len(starts))
    stated = decimals(table, "shape_dist_traveled")
    sound = np.where(starts, np.isfinite(stated), stated >= np.roll(stated, 1))
    usable = np.repeat(np.logical_and.reduceat(sound, first[:-1]), np.diff(first))
    return np.where(usable, stated, metres_along(first, position))
