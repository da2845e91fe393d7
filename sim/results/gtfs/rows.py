"""The files of a feed, row by row."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sim.arrays import Ints, place_in_group
from sim.model import feed
from sim.model.feed import Catalogue
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.draft import DIRECTIONS
from sim.planning.schedule import schedule
from sim.planning.vehicles import Vehicles, link_trips
from sim.results.gtfs.blocks import block_ids, linked_trips
from sim.results.gtfs.stops import StopIds
from sim.results.gtfs.transfers import Transfer, transfers
from sim.units import clock

_URL = "https://example.org"  # GTFS demands one
_SERVICE = "service"
_METRO = 1
_EVERY_DAY = "20000101", "20991231"

Rows = Iterable[Sequence[object]]


def feed_rows(scenario: Scenario) -> dict[str, Rows]:
    network, catalogue, source = scenario.network, _catalogue(scenario), scenario.settings.timetable
    ids = StopIds(network, catalogue, from_feed=scenario.catalogue is not None)
    days = [source.date.strftime("%Y%m%d")] * 2 if source and source.date else _EVERY_DAY
    timetable = schedule(scenario.plan)
    vehicles = link_trips(scenario.plan, timetable)
    changes = [*transfers(scenario, ids), *linked_trips(scenario.plan, vehicles, ids.of_point)]
    return {
        "agency.txt": [
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            ("agency", scenario.name, _URL, catalogue.timezone or "Etc/UTC"),
        ],
        "calendar.txt": [
            ("service_id", *feed.WEEKDAYS, "start_date", "end_date"),
            (_SERVICE, *[1] * 7, *days),
        ],
        "feed_info.txt": [
            ("feed_publisher_name", "feed_publisher_url", "feed_lang"),
            (feed.PUBLISHER, _URL, "mul"),
        ],
        "routes.txt": _routes(scenario, catalogue),
        "stops.txt": ids.rows(),
        "trips.txt": _trips(scenario, vehicles),
        "stop_times.txt": _stop_times(scenario, timetable, ids),
        "transfers.txt": _transfers(list(dict.fromkeys(changes))),
    }


def caveats(scenario: Scenario) -> list[str]:
    notes, timetable = [], schedule(scenario.plan)
    if unplaced := np.isnan(_catalogue(scenario).position).any(axis=1).sum():
        notes.append(
            f"GTFS demands coordinates, and {unplaced:,} stations have none, so theirs are "
            "placeholders at sea. Replace them before the feed goes on a map."
        )
    if fractions := np.count_nonzero(timetable.arrival % 1000 + timetable.departure % 1000):
        notes.append(
            f"GTFS has whole seconds, so the times of {fractions:,} calls are rounded down. "
            "The milliseconds are in columns that only skipstop reads."
        )
    return notes


def _catalogue(scenario: Scenario) -> Catalogue:
    (names, position, _), routes = scenario.atlas, tuple(scenario.network.routes)
    own = scenario.catalogue or Catalogue(names, position, routes, (_METRO,) * len(routes), "")
    return replace(own, station_names=names, position=position)


def _rows(columns: dict[str, Iterable[Any]]) -> Rows:
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _fractions(column: str, times: Ints) -> dict[str, Iterable[Any]]:
    return {column: (times % 1000).tolist()} if (times % 1000).any() else {}


def _routes(scenario: Scenario, catalogue: Catalogue) -> Rows:
    network = scenario.network
    routes, point = np.unique(network.route, return_index=True)
    ids = [network.routes[route] for route in routes]
    lines = [network.lines[line] for line in network.points.line[point]]
    return _rows(
        {
            "route_id": ids,
            "agency_id": ["agency"] * len(ids),
            "route_short_name": [catalogue.route_names[route] for route in routes],
            "route_long_name": [""] * len(ids),
            "route_type": [catalogue.route_types[route] for route in routes],
            **({feed.LINE: lines} if lines != ids else {}),
        }
    )


def _trips(scenario: Scenario, vehicles: Vehicles) -> Rows:
    network, plan = scenario.network, scenario.plan
    routes = network.route[plan.calls.point[plan.trips.first[:-1]]]
    names = [network.directions[line_direction] for line_direction in plan.trips.line_direction]
    lines = plan.trips.line.tolist()
    first_line_direction = np.zeros(len(network.lines), np.int64) + len(network.directions)
    np.minimum.at(first_line_direction, lines, plan.trips.line_direction)
    is_plain = set(names) <= set(DIRECTIONS)
    ids = (
        map(DIRECTIONS.index, names)
        if is_plain
        else (plan.trips.line_direction - first_line_direction[lines]) % 2
    )
    # Our reader works out a corridor's directions for itself, unless it is told them.
    has_corridors = len(set(lines)) < len(np.unique(routes))
    return _rows(
        {
            "route_id": (network.routes[route] for route in routes),
            "service_id": [_SERVICE] * len(names),
            "trip_id": plan.trains,
            "direction_id": ids,
            **block_ids(plan, vehicles),
            **({} if is_plain and not has_corridors else {feed.DIRECTION: names}),
        }
    )


def _stop_times(scenario: Scenario, timetable: Timetable, ids: StopIds) -> Rows:
    """A pass is a call at which nobody may get on or off."""
    plan, calls = scenario.plan, scenario.plan.calls
    return _rows(
        {
            "trip_id": map(plan.trains.__getitem__, calls.train.tolist()),
            "arrival_time": map(clock, (timetable.arrival // 1000 * 1000).tolist()),
            "departure_time": map(clock, (timetable.departure // 1000 * 1000).tolist()),
            "stop_id": map(ids.of_point.__getitem__, calls.point.tolist()),
            "stop_sequence": (place_in_group(np.diff(plan.trips.first)) + 1).tolist(),
            "pickup_type": np.where(timetable.stops & calls.pickup, 0, feed.NOT_AVAILABLE),
            "drop_off_type": np.where(timetable.stops & calls.dropoff, 0, feed.NOT_AVAILABLE),
            **_fractions(feed.ARRIVAL_MS, timetable.arrival),
            **_fractions(feed.DEPARTURE_MS, timetable.departure),
            **(
                {feed.PLATFORM: [ids.shared[own] for own in calls.point]} if any(ids.shared) else {}
            ),
        }
    )


def _transfers(rows: list[Transfer]) -> Rows:
    ids = [key for key in Transfer._fields if key.endswith("_id")]
    if not any(row.from_trip_id or row.to_trip_id for row in rows):
        ids = [key for key in ids if "trip" not in key]
    together = [int(row.on_one_platform) for row in rows]
    return _rows(
        {
            **{key: [getattr(row, key) for row in rows] for key in ids},
            "transfer_type": [row.kind for row in rows],
            "min_transfer_time": ["" if row.walk is None else row.walk // 1000 for row in rows],
            **_fractions(feed.TRANSFER_MS, np.array([row.walk or 0 for row in rows], np.int64)),
            **({feed.ONE_PLATFORM: together} if any(together) else {}),
        }
    )
