"""The order of stations along each line, worked out from where its trains call."""

import numpy as np
from numpy.typing import NDArray

from sim.model.arrays import Flags, Ints
from sim.model.network import AHEAD, BEHIND, HERE, Points
from sim.planning.draft import Trips


def sides_and_forks(trips: Trips, points: Points, course: Ints) -> tuple[NDArray[np.int8], Flags]:
    """`Network.side` and `Network.fork`, given each train's course."""
    side = np.zeros((len(points.station), len(trips.stations)), np.int8)
    fork = np.zeros(len(points.station), np.bool_)
    for line in np.unique(trips.line):
        stations = np.unique(points.station[points.line == line])
        courses = np.unique(course[trips.line == line])
        orders = [_seen_order(trips, np.flatnonzero(course == c), stations) for c in courses]
        if len(orders) == 2:  # each direction is evidence of the other
            orders = [orders[0] | orders[1].T, orders[1] | orders[0].T]
        for this_course, seen in zip(courses, orders, strict=True):
            before, forks = _complete(seen)
            on_course = np.flatnonzero(points.course == this_course)
            local = np.searchsorted(stations, points.station[on_course])
            table = AHEAD * (before & ~before.T) + BEHIND * (before.T & ~before)
            np.fill_diagonal(table, HERE)
            side[np.ix_(on_course, stations)] = table[local]
            fork[on_course] = forks[local]
    return side, fork


def _seen_order(trips: Trips, trains: Ints, stations: Ints) -> Flags:
    """[a, b]: one of these trains calls at a and later at b."""
    before = np.zeros((len(stations), len(stations)), np.bool_)
    runs = (trips.station[trips.first[train] : trips.first[train + 1]] for train in trains)
    for run in {run.tobytes(): run for run in runs}.values():
        local = np.searchsorted(stations, run)
        earlier, later = np.triu_indices(len(local), 1)
        before[local[earlier], local[later]] = True
    return before


def all_that_follows(before: Flags) -> Flags:
    """[a, b]: a comes before b, directly or by way of others."""
    while (more := _by_way_of_another(before) & ~before).any():
        before = before | more
    return before


def _by_way_of_another(before: Flags) -> Flags:
    as_numbers = before.astype(np.float32)
    return (as_numbers @ as_numbers) > 0


def _complete(seen: Flags) -> tuple[Flags, Flags]:
    """All that follows from the order seen, and the stations where the line divides.

    On a ring everything would follow, so there only what was seen counts.
    """
    before = all_that_follows(seen)
    if before.diagonal().any():
        return seen, np.zeros(len(seen), np.bool_)
    adjacent = before & ~_by_way_of_another(before)
    return before, (adjacent.sum(axis=0) > 1) | (adjacent.sum(axis=1) > 1)
