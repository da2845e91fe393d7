"""GTFS as both its reader and its writer know it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sim.arrays import Floats

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
TIMED, MINIMUM_TIME, FORBIDDEN, IN_SEAT, NOT_IN_SEAT = range(1, 6)  # of transfer_type
NOT_AVAILABLE = 1  # of pickup_type and drop_off_type; on request counts as available

# The specification's route types, each with the extended types that European feeds use for it.
MODES = {
    "tram": {0, *range(900, 1000)},
    "metro": {1, *range(400, 405), 500, 600},
    "rail": {2, *range(100, 200), 300},
    "bus": {3, *range(200, 300), *range(700, 800)},
    "ferry": {4, *range(1000, 1100), 1200},
    "cable_tram": {5},
    "aerial_lift": {6, *range(1300, 1400)},
    "funicular": {7, 1400},
    "trolleybus": {11, 800},
    "monorail": {12, 405},
}
_ON_RAILS = ("tram", "metro", "rail", "cable_tram", "funicular", "monorail")

# Columns of our own, for what GTFS has no field for. Other readers ignore them.
ARRIVAL_MS = "skipstop_arrival_ms"
DEPARTURE_MS = "skipstop_departure_ms"
TRANSFER_MS = "skipstop_transfer_ms"
ONE_PLATFORM = "skipstop_one_platform"  # 1: the transfer's time holds on one platform too
PLATFORM = "skipstop_platform"  # where the lines at a lone stop share one
LINE = "skipstop_line"
DIRECTION = "skipstop_direction"
PUBLISHER = "skipstop export-gtfs"
# GTFS demands coordinates. This stop_desc marks those that are made up.
NO_POSITION = "Placeholder position"


class Stop(NamedTuple):
    id: str
    name: str
    code: str
    position: Floats


@dataclass(frozen=True, eq=False)
class Catalogue:
    """What a feed says that the simulation does not need."""

    station_names: tuple[str, ...]
    position: Floats  # [station, latitude and longitude]; NaN where unknown
    route_names: tuple[str, ...]
    route_types: tuple[int, ...]
    timezone: str
    stops: Mapping[tuple[int, str], Stop] = field(default_factory=dict)  # by station and platform

    @property
    def rail_modes(self) -> list[str | None]:
        """By route; None for one that needs no track."""
        return [
            next((mode for mode in _ON_RAILS if kind in MODES[mode]), None)
            for kind in self.route_types
        ]
