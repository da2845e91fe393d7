"""Every walk that a passenger can take: to a boarding point, or to the end of the journey.

A place is somewhere to choose from. The boarding points come first, and then an entrance for each
station and each zone.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from sim import limits
from sim.arrays import NONE, Flags, Ints
from sim.compiling import rule
from sim.model.network import Network, Walks


class Footpaths(NamedTuple):
    to_points: Walks  # by place
    to_destinations: Walks  # by place
    station: Ints  # [place]; NONE for a zone
    lines_in_reach: (
        Ints  # [place]: the `line_bit` of each point on a platform that it has a walk to
    )
    has_twins: Flags  # [place]: two points in reach share a platform, or a line and direction
    first_entrance: int


def find_footpaths(network: Network) -> Footpaths:
    """A journey begins with its origin's gate walk and ends with its destination's.

    A walk between two stations runs from platform to platform, and so passes no gate.
    """
    point_station = network.points.station.tolist()
    access, egress = network.access.tolist(), network.egress.tolist()
    points, stations = len(point_station), range(len(access))
    zones = {
        zone: network.zone_walks.starting_at(zone - len(stations))
        for zone in range(len(stations), len(network.stations_and_zones))
    }
    outside: dict[int, dict[int, int]] = defaultdict(dict)  # from a station's gates to its zones
    for zone, walks in zones.items():
        for station, walk in walks.items():
            outside[station][zone] = walk
    inside = [network.walks.starting_at(points + station) for station in stations]
    way_out = [
        _shortest(
            (point_station[to], walk + egress[point_station[to]]) for to, walk in walks.items()
        )
        for walks in inside
    ]
    to_points = [
        *map(network.walks.starting_at, range(points)),
        *(_longer(inside[station], access[station]) for station in stations),
    ]
    to_points += [
        _joined(walks, lambda station: to_points[points + station]) for walks in zones.values()
    ]
    # Whoever has reached a station's gates may walk on to any of its zones.
    from_platforms = [_joined(walks, outside.__getitem__) | walks for walks in way_out]
    from_gates = [
        _shortest([*_longer(from_platforms[at], access[at]).items(), *outside[at].items(), (at, 0)])
        for at in stations
    ]
    to_destinations = [
        *(from_platforms[at] for at in point_station),
        *from_gates,
        *(_joined(walks, from_gates.__getitem__) | {zone: 0} for zone, walks in zones.items()),
    ]
    at = np.array([*point_station, *stations, *[NONE] * len(zones)], np.int64)
    to_trains, platform = Walks.of(to_points), network.points.platform
    on_platform, in_reach = np.zeros(len(network.platforms), np.int64), np.zeros(len(at), np.int64)
    np.bitwise_or.at(on_platform, platform, line_bit(network.points.line_direction))
    start = np.repeat(np.arange(len(at)), np.diff(to_trains.first))
    np.bitwise_or.at(in_reach, start, on_platform[platform[to_trains.to]])
    has_twins = np.zeros(len(at), np.bool_)
    for kind in (platform, network.points.line_direction):
        pairs = np.sort(start * limits.CALLS + kind[to_trains.to])
        has_twins[pairs[1:][pairs[1:] == pairs[:-1]] // limits.CALLS] = True
    return Footpaths(to_trains, Walks.of(to_destinations), at, in_reach, has_twins, points)


@rule
def line_bit(line_direction: Any) -> Any:
    """For a set of line directions that may hold too many, but never too few."""
    return 1 << (line_direction % 31)


def at_pace(footpaths: Footpaths, pace: float) -> Footpaths:
    """For people whose walks take this many times as long."""
    to_points, to_destinations = (
        walks._replace(time=(walks.time * pace).round().astype(np.int64))
        for walks in (footpaths.to_points, footpaths.to_destinations)
    )
    longest = max(to_points.time.max(), to_destinations.time.max()) / 1000
    limits.require_at_most(
        limits.SECONDS, longest, "the longest walk, in seconds", "Check the walks and walk_pace."
    )
    return footpaths._replace(to_points=to_points, to_destinations=to_destinations)


def with_slow_changes(footpaths: Footpaths, least: int) -> Footpaths:
    """Every walk from one train to another takes at least this long, even on one platform."""
    walks, time = footpaths.to_points, footpaths.to_points.time.copy()
    changes = slice(walks.first[footpaths.first_entrance])
    time[changes] = np.maximum(time[changes], least)
    return footpaths._replace(to_points=walks._replace(time=time))


@rule
def own_walk(walk: int, pace: float) -> int:
    """What a walk takes one person, who planned it at the pace of their class."""
    return round(walk * float(pace))


@rule
def walk_time(walks: Walks, start: int, end: int) -> int:
    """NONE if there is no such walk."""
    for walk in range(walks.first[start], walks.first[start + 1]):
        if walks.to[walk] == end:
            return int(walks.time[walk])
    return NONE


def origins_in_reach(footpaths: Footpaths) -> Walks:
    """For each station, the stations and zones from whose entrances one can walk to its trains."""
    station = footpaths.station.tolist()
    near: list[dict[int, int]] = [{} for _ in range(max(station) + 1)]
    for origin, place in enumerate(range(footpaths.first_entrance, len(station))):
        for point in footpaths.to_points.starting_at(place):
            near[station[point]][origin] = 0
    return Walks.of(near)


def _longer(walks: dict[int, int], by: int) -> dict[int, int]:
    return {end: walk + by for end, walk in walks.items()}


def _joined(walks: dict[int, int], onward: Callable[[int], dict[int, int]]) -> dict[int, int]:
    """Each of these walks, followed by each from where it ends."""
    return _shortest(
        pair for end, walk in walks.items() for pair in _longer(onward(end), walk).items()
    )


def _shortest(walks: Iterable[tuple[int, int]]) -> dict[int, int]:
    return dict(sorted(walks, key=lambda walk: -walk[1]))
