"""transfers.txt as rules for walks."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.inputs.gtfs.columns import references, texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.inputs.gtfs.routes import Routes
from sim.inputs.gtfs.stops import Stations, Stops
from sim.inputs.tables.table import Table
from sim.model.feed import FORBIDDEN, IN_SEAT, NOT_IN_SEAT, ONE_PLATFORM, TIMED, TRANSFER_MS
from sim.model.settings import Settings
from sim.planning.draft import Draft
from sim.planning.geography import WALKING_SPEED, metres_between, walking_time
from sim.planning.published import published_times
from sim.planning.walks import End, Kind, WalkRule, by_precision
from sim.units import DAY, milliseconds

_STOPS = ("from_stop_id", "to_stop_id")
_ROUTES = ("from_route_id", "to_route_id")
_TRIPS = ("from_trip_id", "to_trip_id")
_NEEDS_TIME = 2  # of transfer_type
_MOST_NAMED_TRIPS = 500  # at one station; each needs a walk to each of the others


class Listed(NamedTuple):
    """What the rows of transfers.txt can name."""

    stops: Stops
    stations: Stations
    routes: Routes
    trains: Mapping[str, frozenset[str]]  # for every trip_id; none if it does not run


def open_transfers(feed: Feed) -> Table | None:
    optional = [*_STOPS, *_ROUTES, *_TRIPS, "min_transfer_time", TRANSFER_MS, ONE_PLATFORM]
    return feed.optional_table("transfers.txt", ["transfer_type"], optional)


def read_transfers(
    feed: Feed, table: Table | None, listed: Listed, settings: Settings, draft: Draft
) -> list[WalkRule]:
    """The more specific come later, as the specification ranks them."""
    if table is None:
        return []
    table = table.only(whole_numbers(table, "transfer_type", blank=0, most=NOT_IN_SEAT) < IN_SEAT)
    table = feed.without_repeats(table, *_STOPS, *_ROUTES, *_TRIPS)
    if not len(table):
        return []
    if not all(map(table.has, _STOPS)):
        table.fail(0, "needs from_stop_id and to_stop_id. Add these columns.")
    stops, stations, routes, trains = listed
    stop = np.array([references(table, role, stops.number, home=None) for role in _STOPS])
    route_ids, trip_ids = ([texts(table, role) for role in own] for own in (_ROUTES, _TRIPS))
    by_trip = np.array(trip_ids) != ""
    by_route = (np.array(route_ids) != "") & ~by_trip
    route = np.array([[routes.number.get(name, NONE) for name in ids] for ids in route_ids])
    known = np.array([[name in routes.number for name in ids] for ids in route_ids])
    dangling = ((stop == NONE) | (by_route & ~known)).any(axis=0)
    feed.report(table, dangling, "rows ignored because the feed lacks their stop or route")
    unlisted = (by_trip & [[name not in trains for name in ids] for ids in trip_ids]).any(axis=0)
    feed.report(table, unlisted, "rows ignored because trips.txt lacks their trip")
    runs = np.array([[bool(trains.get(name)) for name in ids] for ids in trip_ids])
    station = stations.station[stop]
    in_use = (station != NONE) & (~by_route | (route != NONE)) & (~by_trip | runs)
    applies = ~dangling & in_use.all(axis=0)
    applies &= ~_too_many(feed, table, applies & by_trip, station, trip_ids)

    kind = whole_numbers(table, "transfer_type", blank=0)
    seconds = whole_numbers(table, "min_transfer_time", blank=NONE, most=DAY)
    walk = seconds * 1000 + whole_numbers(table, TRANSFER_MS, blank=0, most=999)
    usual_walk = milliseconds(settings.transfers.walk)
    untimed, within = (seconds == NONE) & (kind != FORBIDDEN), station[0] == station[1]
    walk[untimed & within] = np.where(kind == TIMED, 0, usual_walk)[untimed & within]
    feed.report(
        table,
        applies & untimed & within & (kind == _NEEDS_TIME),
        "rows of type 2 with no min_transfer_time, which leave the walk as it is",
    )
    # Such a row says only that the change can be made, which matters where another forbids it.
    is_restricted = np.isin(station[0], station[0, applies & (kind == FORBIDDEN)])
    applies &= ~(untimed & within & (kind != TIMED) & ~is_restricted)
    estimate = np.maximum(walking_time(metres_between(*stops.position[stop])), usual_walk)
    walk[untimed & ~within] = estimate[untimed & ~within]
    feed.report(
        table,
        applies & untimed & ~within,
        f"walks between stations with no time, taken as straight lines at {WALKING_SPEED} m/s",
    )
    on_one_platform = whole_numbers(table, ONE_PLATFORM, blank=int(not feed.is_our_export)) == 1

    def ends(side: int, row: int) -> list[End]:
        only = frozenset([int(route[side, row])]) if by_route[side, row] else None
        named = trains[trip_ids[side][row]] if by_trip[side, row] else None
        platforms = stations.platforms_of(int(stop[side, row]))
        return [End(int(station[side, row]), only, platform, named) for platform in platforms]

    guaranteed = untimed & ~within & (kind == TIMED)
    connections = _Connections(settings, draft) if (applies & guaranteed).any() else None
    rules = []
    for row in np.argsort(by_route.sum(axis=0), kind="stable").tolist():
        for start, end in product(ends(0, row), ends(1, row)) if applies[row] else ():
            time = None if kind[row] == FORBIDDEN else int(walk[row])
            if connections and guaranteed[row]:
                time = connections.tightest(start, end, int(walk[row]))
            rules.append(
                WalkRule(start, end, time, bool(on_one_platform[row] and not untimed[row]))
            )
    return by_precision(rules)


class _Connections:
    """A timed transfer leaves time enough, however far the walk looks."""

    def __init__(self, settings: Settings, draft: Draft) -> None:
        self._trips, self._train = draft.trips, draft.trips.train
        self._arrival, self._departure = published_times(settings, draft)
        self._names = np.array(list(draft.trips.trains), object)

    def tightest(self, start: End, end: End, at_most: int) -> int:
        first = self._trips.first
        arrivals = self._arrival[np.setdiff1d(self._calls(start), first)]
        leaving = np.sort(self._departure[np.setdiff1d(self._calls(end), first - 1)])
        following = np.append(leaving, 2**62)[leaving.searchsorted(arrivals)]
        return int((following - arrivals).min(initial=at_most))

    def _calls(self, end: End) -> Ints:
        trips = self._trips
        calls = np.flatnonzero((trips.station == end.station) & trips.stops)
        train = self._train[calls]
        kinds = map(Kind, trips.route[train], trips.platform[calls], self._names[train])
        return calls[np.array(list(map(end.covers, kinds)), np.bool_)]


def _too_many(feed: Feed, table: Table, named: Flags, station: Ints, ids: list[list[str]]) -> Flags:
    trips: dict[int, set[str]] = defaultdict(set)
    beyond = np.zeros(len(table), np.bool_)
    for row, side in np.argwhere(named.T).tolist():
        here = trips[station[side, row]]
        if ids[side][row] not in here and len(here) >= _MOST_NAMED_TRIPS:
            beyond[row] = True
        else:
            here.add(ids[side][row])
    feed.report(table, beyond, f"rows ignored beyond {_MOST_NAMED_TRIPS} named trips at a station")
    return beyond
