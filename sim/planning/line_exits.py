"""Where a passenger who may make only one kind of turn can plan to leave each line."""

import numpy as np

from sim import limits
from sim.arrays import NONE, Flags, Ints, place_in_group
from sim.model.network import Network
from sim.model.timetable import Plan

_MOST_LINE_EXITS = 255  # they are kept in a byte


def exits_and_forks(network: Network, plan: Plan) -> tuple[Ints, Flags]:
    """The station of each [line, line exit], and the points where reversing is no turn.

    From line exit 1 on, they are where a walk, a zone or a train that runs through leads off the
    line. If one can come to a station behind with no turn, the last is the number of stations.
    """
    points, walks = network.points, network.walks
    start = np.repeat(np.arange(len(points.line)), np.diff(walks.first)[: len(points.line)])
    last, onward = _running_through(plan)
    start, end = np.append(start, last), np.append(walks.to[: len(start)], onward)
    on_line = points.line[start] == points.line[end]
    moves = points.station[start] != points.station[end]
    leads_off = np.isin(points.station, network.zone_walks.to)
    leads_off[start[moves | ~on_line]] = leads_off[last] = True

    fork, direction = network.fork.copy(), points.line_direction
    comes_round = (points.line[last] == points.line[onward]) & (
        direction[last] != direction[onward]
    )
    fork[last[comes_round]] = True
    leads_back = fork | ~network.is_plain[points.line]
    leads_back[start[moves & on_line]] = True

    line = np.append(points.line[leads_off], points.line[leads_back])
    station = np.append(points.station[leads_off], np.full(leads_back.sum(), len(network.stations)))
    line, station = np.unique([line, station], axis=1)
    counts = np.bincount(line, minlength=len(network.lines))
    limits.require_at_most(
        _MOST_LINE_EXITS, counts.max(), "interchanges on a line", "Allow both turns, or neither."
    )
    exit_station = np.full((len(network.lines), counts.max() + 1), NONE)
    exit_station[line, place_in_group(counts) + 1] = station
    return exit_station, fork


def _running_through(plan: Plan) -> tuple[Ints, Ints]:
    """The points at which such trips end, and those from which their riders go on."""
    trips, point = plan.trips, plan.calls.point
    trains = np.flatnonzero(trips.runs_through)
    return point[trips.first[trains + 1] - 1], point[trips.first[trips.next_trip[trains]]]
