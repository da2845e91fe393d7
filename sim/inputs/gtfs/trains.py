"""The trains of a feed's date."""

import datetime
from contextlib import suppress

import numpy as np

from sim.arrays import NONE, Flags, Ints, offsets
from sim.errors import InputError
from sim.inputs.gtfs.blocks import with_blocks
from sim.inputs.gtfs.columns import references, texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.inputs.gtfs.frequencies import repeat_trips
from sim.inputs.gtfs.nights import DAY_STARTS, could_run_all_night, dated, night_trains
from sim.inputs.gtfs.routes import Routes, read_routes
from sim.inputs.gtfs.service import Calendar
from sim.inputs.gtfs.stop_times import StopTimes, open_stop_times, read_calls
from sim.inputs.gtfs.stops import Stations, Stops
from sim.inputs.gtfs.transfers import open_transfers
from sim.inputs.tables.table import Table
from sim.model.feed import DIRECTION
from sim.model.settings import Settings
from sim.model.settings.timetable import TimetableSource
from sim.names import Names
from sim.planning.directions import infer_directions
from sim.planning.draft import DIRECTIONS, Draft, DraftTrips, copy_trains, joined
from sim.planning.geography import metres_along
from sim.planning.passes import with_passes
from sim.planning.published import draft_published
from sim.units import milliseconds, parse_time


class TrainReader:
    def __init__(self, feed: Feed, settings: Settings, source: TimetableSource) -> None:
        self._feed, self._settings, self._source = feed, settings, source
        self.routes = read_routes(feed, source)
        optional = ["direction_id", "block_id", DIRECTION]
        listed = feed.table("trips.txt", ["route_id", "service_id", "trip_id"], optional)
        self._listed = listed = feed.without_repeats(listed, "trip_id")
        ids = texts(listed, "trip_id", may_be_blank=False)
        self.number = {name: row for row, name in enumerate(ids)}
        self._route = references(listed, "route_id", self.routes.number, "routes.txt")
        self._chosen = self._route != NONE
        if not self._chosen.any():
            raise InputError(f"{listed.label}: has no trip on the chosen routes. Choose others.")
        self._calendar = Calendar(feed)
        self._calendar.running(source.date, set(texts(listed.only(self._chosen), "service_id")))
        dateless = self._chosen & ~self._of_services(self._calendar.services)
        feed.report(listed, dateless, "trips left out because no calendar has their service")
        self._note_idle_feeds()

        self.stops = Stops(feed)
        self._rows, self._trip, on_demand = open_stop_times(feed, self.number)
        self._chosen[on_demand] = False
        in_use = None
        if source.routes is not None or source.modes is not None:
            rows = self._rows.only(self._chosen[self._trip])
            in_use = references(rows, "stop_id", self.stops.number, "stops.txt")
        self._require_trains(self._running(0)[self._trip])
        self.stations = Stations(self.stops, source, in_use)
        self.transfers = open_transfers(feed)

    def with_its_nights(self) -> tuple[Draft, list[str]]:
        """The date's trains, then those of its neighbours that are needed; with each trip_id."""
        today, trip_ids = self._read(self._running(0))
        own = self._with_blocks(today, trip_ids), trip_ids
        wanted, feed = self._source.neighbouring_dates, self._feed
        if wanted is False or (wanted is None and feed.is_our_export):
            return own
        found = None
        if wanted or could_run_all_night(self._every_time()):
            try:
                with feed.quietly():
                    found = self._with_neighbours(today, trip_ids)
            except InputError as error:
                feed.notes.append(f"{error} Until then, no train of a neighbouring date runs.")
        if found is None:
            small_hours = np.isin(
                np.arange(len(self.number)), self._rows_of(trip_ids)[today.departures < DAY_STARTS]
            )
            feed.report(
                self._listed,
                small_hours & self._running(1),
                "trips before 03:00 that do not run again at the end of the day, unless "
                "timetable.neighbouring_dates = true",
            )
        return found or own

    def _with_neighbours(self, today: Draft, trip_ids: list[str]) -> tuple[Draft, list[str]] | None:
        """All three dates are read together, so that they agree on directions and passes."""
        running = {days: self._running(days) for days in (0, -1, 1)}
        every = np.logical_or.reduce(list(running.values()))
        whole, ids = (today, trip_ids) if (every == running[0]).all() else self._read(every)
        id_of, rows = dict(zip(whole.trips.trains, ids, strict=True)), self._rows_of(ids)
        parts, trip_ids = list[Draft](), []
        for days, trips in running.items():
            if not len(trains := np.flatnonzero(trips[rows])):
                continue
            names = [whole.trips.trains[train] for train in trains]
            own = copy_trains(whole, trains, names, whole.departures[trains])
            part: Draft | None = self._with_blocks(own, [id_of[name] for name in names])
            if days and part:
                always = bool(self._source.neighbouring_dates)
                part = night_trains(self._settings, parts[0], part, days, always)
            if part:
                trip_ids += [id_of[name] for name in part.trips.trains]
                parts.append(dated(part, self._date(days)) if days else part)
        return (joined(parts), trip_ids) if len(parts) > 1 else None

    def _read(self, running: Flags) -> tuple[Draft, list[str]]:
        feed, listed, stations = self._feed, self._listed, self.stations
        rows = self._rows.only(running[self._trip])
        calls = read_calls(feed, rows, self.number, self.stops, stations)
        runs = np.bincount(calls.trip, minlength=len(listed)) > 0
        self._require_trains(runs)
        feed.report(
            listed, running & ~runs, "trips left out because they call at under two stations"
        )
        trips = _trips(listed.only(runs), self._route[runs], self.routes, stations, calls)
        times = calls.arrival, calls.departure
        if self._source.infer_passes:
            trips, arrival, departure = with_passes(trips, *times, stations.position)
            times = arrival, departure
        return repeat_trips(feed, draft_published(self._settings, trips, *times), self.number)

    def _with_blocks(self, draft: Draft, trip_ids: list[str]) -> Draft:
        position = self.stations.position
        return with_blocks(self._feed, draft, self._listed, trip_ids, self.transfers, position)

    def _every_time(self) -> Ints:
        """A trip that frequencies.txt repeats could be at any time."""
        times = []
        for text in self._rows.coded("departure_time", may_be_blank=True).values:
            with suppress(ValueError):
                times.append(milliseconds(parse_time(text)))
        if self._feed.optional_table("frequencies.txt", ["trip_id"]) is not None:
            times.append(DAY_STARTS)
        return np.array(times, np.int64)

    def _date(self, days_later: int) -> datetime.date:
        assert self._source.date is not None
        return self._source.date + datetime.timedelta(days_later)

    def _running(self, days_later: int) -> Flags:
        day = self._date(0).toordinal() + days_later
        services = self._calendar.on(day, self._calendar.services)
        running: Flags = self._chosen & self._of_services(services)
        return running

    def _of_services(self, names: set[str]) -> Flags:
        services = self._listed.coded("service_id")
        return services.spread((name in names for name in services.values), np.bool_)

    def _rows_of(self, trip_ids: list[str]) -> Ints:
        return np.array([self.number[name] for name in trip_ids], np.int64)

    def _require_trains(self, found: Flags) -> None:
        if not found.any():
            raise InputError(
                f"{self._rows.label}: no trip of {self._source.date} calls at two stations. "
                "Fetch the feed again."
            )

    def _note_idle_feeds(self) -> None:
        if len(self._feed.labels) > 1:
            running = set(map(self._listed.label_of, np.flatnonzero(self._running(0)).tolist()))
            self._feed.notes += [
                f"{label}: none of its chosen trips runs on {self._source.date}."
                for label in self._feed.labels
                if f"{label}/trips.txt" not in running
            ]


def _trips(
    listed: Table, route: Ints, routes: Routes, stations: Stations, calls: StopTimes
) -> DraftTrips:
    first = offsets(np.unique(calls.trip, return_counts=True)[1])
    station, line = stations.station[calls.stop], routes.line[route]
    stops = calls.pickup | calls.dropoff
    stops[first[:-1]] = stops[first[1:] - 1] = True
    directions, direction = _directions(listed, first, line, route, station)
    platform, named = stations.platform[calls.stop], np.flatnonzero(calls.platform != "")
    platforms = tuple(dict.fromkeys([*stations.platforms, *calls.platform[named]]))
    platform[named] = [platforms.index(name) for name in calls.platform[named]]
    return DraftTrips(
        stations=stations.names,
        lines=routes.lines,
        routes=routes.names,
        directions=directions,
        platforms=platforms,
        trains=Names("train", texts(listed, "trip_id")),
        first=first,
        line=line,
        route=route,
        direction=direction,
        station=station,
        platform=platform,
        stops=stops,
        pickup=calls.pickup | ~stops,  # should a what-if turn the pass into a stop
        dropoff=calls.dropoff | ~stops,
        metres=metres_along(first, stations.position[station]),
    )


def _directions(
    listed: Table, first: Ints, line: Ints, route: Ints, station: Ints
) -> tuple[tuple[str, ...], Ints]:
    """direction_id means nothing between routes, so a corridor goes by its stations' order."""
    if all(texts(listed, DIRECTION)):
        named = listed.coded(DIRECTION)
        return tuple(named.values), named.codes.astype(np.int64)
    direction = whole_numbers(listed, "direction_id", blank=NONE, most=1)
    for trains in (np.flatnonzero(line == value) for value in np.unique(line)):
        stated = direction[trains]
        if (stated == NONE).any() or np.ptp(route[trains]):
            runs = [station[first[train] : first[train + 1]] for train in trains]
            sizes = np.array([len(run) for run in runs])
            seen = infer_directions(offsets(sizes), line[trains], np.concatenate(runs))
            direction[trains] = seen ^ ((stated == 1 - seen).sum() > (stated == seen).sum())
    return DIRECTIONS, direction
