"""A scenario's line as the thesis sees it: periods, a policy matrix and the time of each link."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.model.settings.lines import ALL_STOPS, Line
from sim.model.settings.trains import Trains
from sim.planning.features import require_without
from sim.planning.patterns import bundles_served, pattern_stops, station_bundles

WHERE = "lines[0]"


@dataclass(frozen=True)
class ServicePeriod:
    start: float  # seconds
    end: float
    headway: float
    patterns: tuple[str, ...]

    @property
    def cycle(self) -> float:
        return self.headway * len(self.patterns)


def only_line(scenario: Scenario) -> Line:
    lines = scenario.settings.lines
    if len(lines) != 1:
        has = f"{len(lines)} lines" if lines else "a [timetable]"
        raise InputError(
            f"lines: the bundles model is of one line plan, and this scenario has {has}. "
            "Keep one [[lines]], or choose another model."
        )
    require_without(scenario, "the bundles model", "branches", "links")
    return lines[0]


def periods_of(line: Line) -> tuple[ServicePeriod, ...]:
    periods = []
    for number, service in enumerate(line.services):
        whole = service.direction == "both" and not (service.from_ or service.to)
        if not whole or service.start is None or service.end is None or service.headway is None:
            raise InputError(
                f"{WHERE}.services[{number}]: the bundles model needs even headways over the whole "
                "line, both ways. Give start, end and headway, and no direction, from or to."
            )
        patterns = service.patterns or (ALL_STOPS,)
        periods.append(ServicePeriod(service.start, service.end, service.headway, patterns))
    periods.sort(key=lambda period: period.start)
    if any(after.start < before.end for before, after in pairwise(periods)):
        raise InputError(
            f"{WHERE}.services: two of them overlap, and the bundles model takes one at a time. "
            "Make them one service, with its patterns in turn."
        )
    return tuple(periods)


def policy_of(line: Line, patterns: list[str]) -> tuple[tuple[str, ...], Flags, Ints]:
    """The bundles' names, the policy matrix [bundle, pattern], and the bundle at each position.

    Where patterns list their own stops, each distinct kind of station is a bundle.
    """
    served = {ALL_STOPS: np.ones(len(line.bundles) + 1, np.bool_)} | bundles_served(line)
    if line.patterns.keys().isdisjoint(patterns):
        bundle = station_bundles(line, WHERE)
        bundle[[0, -1]] = 0
        return (ALL_STOPS, *line.bundles), np.stack([served[p] for p in patterns], axis=1), bundle
    stops = pattern_stops(line, WHERE)
    skips = ~np.stack([stops[name] for name in patterns], axis=1)
    skips[[0, -1]] = False
    kinds, bundle = np.unique(skips, axis=0, return_inverse=True)
    names = ("/".join(dict.fromkeys(np.array(patterns)[~kind])) for kind in kinds[1:])
    return (ALL_STOPS, *names), ~kinds, bundle.ravel()


def dwells_of(scenario: Scenario, line: Line, station: Ints) -> Floats:
    if line.dwells is not None:
        return np.array(line.dwells, np.float64)
    stations = scenario.network.stations
    dwell = np.full(len(stations), line.over(scenario.settings.trains).dwell, np.float64)
    for name, own in scenario.settings.stations.items():
        if own.dwell is not None:
            dwell[stations.find(name, "stations")] = own.dwell
    return dwell[station]


def link_times(line: Line, trains: Trains) -> Floats:
    """Table 8 without the dwell, as [stops before, stops after, link]."""
    if line.distances is None:
        both = np.array(line.run_times, np.float64)
        neither = both - trains.stop_loss
        starting = stopping = trains.stop_loss / 2
    else:
        speed, acceleration, braking = trains.max_speed, trains.acceleration, trains.braking
        assert speed and acceleration and braking  # noqa: PT018 (loading has checked them)
        metres = np.array(line.distances)
        neither = metres / speed
        starting, stopping = speed / (2 * acceleration), speed / (2 * braking)
        threshold = speed * (starting + stopping)  # equation 3.9
        short = np.sqrt(2 * metres * (1 / acceleration + 1 / braking))  # equation 3.7
        both = np.where(metres < threshold, short, neither + starting + stopping)
    cases: Floats = np.array([[neither, neither + stopping], [neither + starting, both]])
    return cases * (1 + trains.recovery)
