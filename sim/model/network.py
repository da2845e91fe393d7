"""Where trains call and how people get from one platform to another."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.model.arrays import Flags, Floats, Ints
from sim.model.names import Names

# Where a station lies for someone at a boarding point, looking the way that its trains go.
BEHIND, APART, AHEAD, HERE = -1, 0, 1, 2


class Points(NamedTuple):
    """Boarding points: where one line, in one direction, uses one platform."""

    station: Ints
    platform: Ints
    line: Ints
    course: Ints  # a line in one direction


class Links(NamedTuple):
    """Walks to boarding points, grouped by the place where they begin.

    Places are the points, followed by one entrance for each station.
    """

    first: Ints
    to: Ints
    walk: Ints


@dataclass(frozen=True, eq=False)
class Network:
    stations: Names
    lines: Names
    routes: Names  # as `lines`, unless several routes of a feed make one line
    directions: tuple[str, ...]  # by course
    platforms: tuple[str, ...]  # the input's name for each, or ""
    points: Points
    route: Ints  # [point]
    links: Links
    side: NDArray[np.int8]  # [point, station]: BEHIND, APART, AHEAD or HERE
    fork: Flags  # [point]: the line branches here
    station_capacity: Floats
