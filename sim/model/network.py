"""Where trains call and how people get from one platform to another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Flags, Floats, Ints, offsets
from sim.names import Names

# Where a station lies for someone at a boarding point, looking the way that its trains go.
BEHIND, APART, AHEAD, HERE = -1, 0, 1, 2


class BoardingPoints(NamedTuple):
    """Boarding points: where one line, in one direction, uses one platform."""

    station: Ints
    platform: Ints
    line: Ints
    line_direction: Ints  # a line in one direction


class Walks(NamedTuple):
    """Walks, grouped by where they begin."""

    first: Ints
    to: Ints
    time: Ints

    @classmethod
    def of(cls, groups: Sequence[Mapping[int, int]]) -> Self:
        """From the time to each end, for each beginning."""
        pairs = [pair for group in groups for pair in sorted(group.items())]
        to, time = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
        return cls(offsets(np.array([len(group) for group in groups], np.int64)), to, time)

    def starting_at(self, start: int) -> dict[int, int]:
        span = slice(self.first[start], self.first[start + 1])
        return dict(zip(self.to[span].tolist(), self.time[span].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Network:
    stations: Names
    lines: Names
    routes: Names  # as `lines`, unless several routes of a feed make one line
    directions: tuple[str, ...]  # by line direction
    platforms: tuple[str, ...]  # the input's name for each, or ""
    points: BoardingPoints
    route: Ints  # [point]
    only_train: Ints  # [point]: the one that uses it, if a transfer names that train; or NONE
    walks: Walks  # to points: from each point, and then from each station as a whole
    access: Ints  # [station]: from its gates to its platforms
    egress: Ints
    stations_and_zones: Names  # where journeys begin and end; stations keep their numbers
    zone_walks: Walks  # between each zone and the gates of its stations
    side: NDArray[np.int8]  # [point, station]: BEHIND, APART, AHEAD or HERE
    fork: Flags  # [point]: the line branches here
    is_plain: Flags  # [line]: its stations lie in one order, with no branch and no ring
    station_capacity: Floats

    def joined_stations(self) -> set[tuple[int, int]]:
        """Where each walk between two stations begins and ends."""
        at = np.append(self.points.station, np.arange(len(self.stations)))
        start, end = np.repeat(at, np.diff(self.walks.first)), at[self.walks.to]
        return set(zip(start[start != end].tolist(), end[start != end].tolist(), strict=True))
