"""The line plan: which trains run, and the bounds on their times (constraints 4, 5, 13, 14).

An event is an arrival, numbered twice its call, or the departure that follows it.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from sim.arrays import Ints
from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.model.settings.timetabling import LineLimits
from sim.model.timetable import Timetable
from sim.planning.draft import line_trains, station_dwells
from sim.planning.features import require_without
from sim.planning.schedule import schedule, time_saved
from sim.units import milliseconds, short_clock

SECTION = "optimise.equilibrium"
Layers = list[tuple[str, LineLimits]]  # where each is written; the later ones override


@dataclass(frozen=True, eq=False)
class TrainKind:
    """The paper's line: trains with the same stations and stops. Arrays are by event."""

    line: str
    trains: tuple[int, ...]
    min_interval: int
    least: Ints  # since the event before
    most: Ints
    earliest: Ints
    latest: Ints

    @property
    def running_time(self) -> int:
        return int(self.least[2:-1].sum())


class LinePlan:
    def __init__(self, scenario: Scenario) -> None:
        require_without(scenario, "equilibrium", "blocks", "periods")
        plan, self.scenario = scenario.plan, scenario
        self._first = plan.trips.first
        alike = defaultdict(list)
        # By name, so that nothing depends on the order of the scenario's own times.
        for train in sorted(range(len(plan.trains)), key=lambda t: _natural(plan.trains[t])):
            calls = self.calls(train)
            pattern = plan.calls.station[calls].tobytes(), plan.decisions.stops[calls].tobytes()
            alike[plan.trips.line[train], pattern].append(train)
        own = schedule(plan)
        self.services = [self._service(trains, own) for trains in alike.values()]
        self.service_of = {train: s for s in self.services for train in s.trains}

    def calls(self, train: int) -> range:
        return range(self._first[train], self._first[train + 1])

    def events(self, train: int) -> range:
        return range(2 * self._first[train], 2 * self._first[train + 1])

    def _service(self, trains: list[int], own: Timetable) -> TrainKind:
        trips, lines = self.scenario.plan.trips, self.scenario.network.lines
        line = trips.line[trains[0]]
        layers, name = layers_of(self.scenario, line), lines[line]
        calls = np.array([self.calls(train) for train in trains])
        of_line = trips.line[self.scenario.plan.calls.train] == line
        start = _stated(layers, "start", own.departure[of_line].min())
        end = _stated(layers, "end", own.arrival[of_line].max())
        interval = _stated(layers, "min_interval", 0)
        least, most = np.zeros((2, 2 * calls.shape[1]), np.int64)
        least[2::2], most[2::2] = self._runs(calls, own, layers), end - start
        least[1::2], most[1::2] = self._dwells(calls[0], layers)
        since_leaving = least.cumsum() - least[1]
        start = max(start, least[1])  # it must be at its first platform after midnight
        needed = since_leaving[-2] + (len(trains) - 1) * interval
        if start + needed > end:
            raise InputError(
                f'{SECTION}: line "{name}" needs {needed / 60_000:g} min to run {len(trains)} '
                f"trains at its min_interval, and start {short_clock(start)} to end "
                f"{short_clock(end)} is less. Move start or end, or lower min_interval."
            )
        earliest, latest = start + since_leaving, end - since_leaving[-2] + since_leaving
        return TrainKind(name, tuple(trains), interval, least, most, earliest, latest)

    def _runs(self, calls: Ints, own: Timetable, layers: Layers) -> Ints:
        """As stated, or else the quickest that these trains make in the scenario."""
        plan, stations = self.scenario.plan, self.scenario.network.stations
        stated: dict[tuple[int, int], int] = {}
        for where, limits in layers:
            links = {
                (
                    stations.find(start, f"{where}.run_times"),
                    stations.find(end, f"{where}.run_times.{start}"),
                ): milliseconds(seconds)
                for start, row in limits.run_times.items()
                for end, seconds in row.items()
            }
            stated |= {(end, start): run for (start, end), run in links.items()} | links
        runs: Ints = (own.arrival[calls[:, 1:]] - own.departure[calls[:, :-1]]).min(axis=0)
        at, passes = plan.calls.station[calls[0]], ~plan.decisions.stops[calls[0]]
        stop_loss = plan.trips.stop_loss[plan.calls.train[calls[0, 0]]]
        for link, saved in enumerate(time_saved(stop_loss, passes[:-1], passes[1:])):
            if (at[link], at[link + 1]) in stated:
                runs[link] = max(stated[at[link], at[link + 1]] - saved, 0)
        return runs

    def _dwells(self, calls: Ints, layers: Layers) -> tuple[Ints, Ints]:
        plan, network, settings = self.scenario.plan, self.scenario.network, self.scenario.settings
        station, stops = plan.calls.station[calls], plan.decisions.stops[calls]
        least = plan.calls.dwell[calls]
        if plan.published:
            line = plan.trips.line[plan.calls.train[calls[0]]]
            usual = milliseconds(line_trains(settings, network.lines)[line].dwell)
            least = station_dwells(settings, network.stations, station, np.full(len(calls), usual))
        least = least * stops
        limit = _stated(layers, "max_dwell", -1)
        most = 2 * least if limit < 0 else limit * stops
        most[[0, -1]] = least[[0, -1]]  # standing longer at a terminus could only block its track
        for call in np.flatnonzero(most < least)[:1]:
            raise InputError(
                f"{SECTION}: max_dwell is {limit / 1000:g} s, but trains stand for "
                f'{least[call] / 1000:g} s at "{network.stations[station[call]]}". Raise it.'
            )
        return least, most


def layers_of(scenario: Scenario, line: int) -> Layers:
    options, lines = scenario.settings.optimise.equilibrium, scenario.network.lines
    own = [
        (f"{SECTION}.lines.{name}", limits)
        for name, limits in options.lines.items()
        if lines.find(name, f"{SECTION}.lines") == line
    ]
    return [(SECTION, options), *own]


def _stated(layers: Layers, key: str, otherwise: int) -> int:
    values = [value for _, limits in layers if (value := getattr(limits, key)) is not None]
    return milliseconds(values[-1]) if values else int(otherwise)


def _natural(name: str) -> tuple[int, str]:
    return len(name), name
