"""Earliest arrivals on a GTFS feed, from its raw files. It shares no code with `sim`.

It goes forwards through the day, keeping for every passenger the earliest time at every stop. It
knows only what the Caltrain and New York feeds use: every time given, and transfers by station.
"""

import datetime
import zipfile
from collections import defaultdict

import numpy as np
import pandas as pd


class FeedSearch:
    def __init__(self, path, date, station_column, walk):
        """`station_column` of stops.txt groups stops; `walk` changes stop where no row says."""
        self.root = path if path.is_dir() else zipfile.Path(path)
        trips = self._read("trips")
        trips = trips[trips.service_id.isin(self._services(datetime.date.fromisoformat(date)))]
        calls = self._read("stop_times").merge(trips[["trip_id", "route_id"]].reset_index())
        calls["sequence"] = calls.stop_sequence.astype(int)
        for column in ("arrival_time", "departure_time"):
            calls[column] = [
                3600 * int(text[:-6]) + 60 * int(text[-5:-3]) + int(text[-2:])
                for text in calls[column].tolist()
            ]
        calls = calls.sort_values(["index", "sequence"])
        onward = calls.groupby("index")[["stop_id", "arrival_time", "drop_off_type"]].shift(-1)
        hops = calls[["index", "route_id", "stop_id", "departure_time", "pickup_type"]]
        hops = hops.join(onward.add_suffix("_next"))
        self.hops = hops.dropna().sort_values("departure_time", kind="stable").to_numpy().tolist()
        stops = self._read("stops").set_index("stop_id")
        self.station = stops[station_column][calls.stop_id.unique()].to_dict()
        self.stops_of = defaultdict(list)
        for stop, station in self.station.items():
            self.stops_of[station].append(stop)
        self.walks = {station: {station: walk} for station in self.stops_of}
        self.on_one_platform = defaultdict(int)  # the time to change routes, by station
        if (self.root / "transfers.txt").exists():
            for row in self._read("transfers").itertuples():
                if row.from_stop_id in self.walks and row.to_stop_id in self.walks:
                    self.walks[row.from_stop_id][row.to_stop_id] = int(row.min_transfer_time)
                if row.from_stop_id == row.to_stop_id:
                    self.on_one_platform[row.to_stop_id] = int(row.min_transfer_time)

    def _read(self, name):
        with (self.root / f"{name}.txt").open("rb") as file:
            return pd.read_csv(file, dtype=object, keep_default_na=False)

    def _services(self, date):
        day, weekly, dated = f"{date:%Y%m%d}", self._read("calendar"), self._read("calendar_dates")
        weekday = weekly.iloc[:, weekly.columns.get_loc("monday") + date.weekday()] == "1"
        usual = weekly[weekday & (weekly.start_date <= day) & (day <= weekly.end_date)]
        added, removed = (
            set(dated.service_id[(dated.date == day) & (dated.exception_type == kind)])
            for kind in "12"
        )
        return set(usual.service_id) - removed | added

    def arrivals(self, origins, destinations, starts):
        """Seconds, or infinity where there is no journey."""
        ready = defaultdict(lambda: np.full(len(starts), np.inf))  # to board, by stop
        got_off = defaultdict(lambda: np.full(len(starts), np.inf))  # by stop and route
        aboard = defaultdict(lambda: np.zeros(len(starts), bool))  # by trip
        for person, (origin, start) in enumerate(zip(origins, starts, strict=True)):
            for station, walk in (self.walks[origin] | {origin: 0}).items():
                for stop in self.stops_of[station]:
                    ready[stop][person] = start + walk
        for trip, route, stop, leaves, pickup, next_stop, arrives, drop_off in self.hops:
            if pickup != "1":
                aboard[trip] |= np.minimum(ready[stop], got_off[stop, route]) <= leaves
            better = np.flatnonzero(aboard[trip] & (got_off[next_stop, route] > arrives))
            if drop_off != "1" and len(better):
                got_off[next_stop, route][better] = arrives
                for station, walk in self.walks[self.station[next_stop]].items():
                    for other in self.stops_of[station]:
                        there = arrives + (
                            self.on_one_platform[station] if other == next_stop else walk
                        )
                        ready[other][better] = np.minimum(ready[other][better], there)
        pairs = zip(origins, destinations, strict=True)
        best = starts + np.array([self.walks[one].get(other, np.inf) for one, other in pairs])
        for (stop, _), times in got_off.items():
            walks = self.walks[self.station[stop]] | {self.station[stop]: 0}
            best = np.minimum(best, times + [walks.get(goal, np.inf) for goal in destinations])
        return best
