"""The form in which every source of trains arrives, before platforms and walks are worked out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.model.arrays import Flags, Floats, Ints
from sim.model.names import Names
from sim.model.settings import Settings
from sim.model.settings.trains import LineTrains, Trains
from sim.model.units import milliseconds

DIRECTIONS = ("up", "down")


class Trips(NamedTuple):
    """Which trains there are and where they call."""

    stations: Names
    lines: Names
    routes: Names  # as `lines`, unless several routes of a feed make one line
    directions: tuple[str, ...]
    platforms: tuple[str, ...]  # "" where the input names none
    trains: Names
    # by train
    first: Ints
    line: Ints
    route: Ints
    direction: Ints
    # by call
    station: Ints
    platform: Ints
    stops: Flags
    pickup: Flags
    dropoff: Flags
    metres: Floats

    @property
    def train(self) -> Ints:
        return np.repeat(np.arange(len(self.trains)), np.diff(self.first))


@dataclass(frozen=True, eq=False)
class Draft:
    """Trips with their times, as in `Calls` and `Decisions`."""

    trips: Trips
    run: Ints
    dwell: Ints
    pause: Ints
    departures: Ints
    position: Ints | None  # along a line plan's list of stations; None for published times


def line_settings(settings: Settings, lines: Names) -> list[LineTrains]:
    """What the scenario says of each line's trains, in the order of `lines`."""
    if settings.timetable is None:
        return list(settings.lines)
    own = {
        lines.find(name, "timetable.lines"): stated
        for name, stated in settings.timetable.lines.items()
    }
    return [own.get(line, LineTrains()) for line in range(len(lines))]


def line_trains(settings: Settings, lines: Names) -> list[Trains]:
    return [own.over(settings.trains) for own in line_settings(settings, lines)]


def station_dwells(settings: Settings, stations: Names, station: Ints, otherwise: Ints) -> Ints:
    """The dwell at each of these stations, where `[stations]` states one."""
    stated = np.full(len(stations), -1)
    for name, own in settings.stations.items():
        if own.dwell is not None:
            stated[stations.find(name, "stations")] = milliseconds(own.dwell)
    return np.where(stated[station] >= 0, stated[station], otherwise)
