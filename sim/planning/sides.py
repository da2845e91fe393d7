"""The order of stations along each line, worked out from where its trains call."""

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Flags, Ints
from sim.model.network import AHEAD, BEHIND, HERE, BoardingPoints
from sim.planning.draft import DraftTrips


def sides_and_forks(
    trips: DraftTrips, points: BoardingPoints, line_direction: Ints
) -> tuple[NDArray[np.int8], Flags, Flags]:
    """`Network.side`, `fork` and `is_plain`, given each train's line direction."""
    side = np.zeros((len(points.station), len(trips.stations)), np.int8)
    fork = np.zeros(len(points.station), np.bool_)
    is_plain = np.ones(len(trips.lines), np.bool_)
    for line in np.unique(trips.line):
        stations = np.unique(points.station[points.line == line])
        line_directions = np.unique(line_direction[trips.line == line])
        runs = [
            _distinct_runs(trips, np.flatnonzero(line_direction == c), stations)
            for c in line_directions
        ]
        if len(runs) == 2:  # each direction is evidence of the other
            runs = [own + [run[::-1] for run in other] for own, other in (runs, runs[::-1])]
        for this_line_direction, its_runs in zip(line_directions, runs, strict=True):
            is_ring = any(len(set(run)) < len(run) for run in its_runs)
            table, forks = (_round_a_ring if is_ring else _along_a_line)(its_runs, len(stations))
            np.fill_diagonal(table, HERE)
            on_line_direction = np.flatnonzero(points.line_direction == this_line_direction)
            local = np.searchsorted(stations, points.station[on_line_direction])
            side[np.ix_(on_line_direction, stations)] = table[local]
            fork[on_line_direction] = forks[local]
            ahead = set((table == AHEAD).sum(axis=1))  # in one order, no two have as many
            is_plain[line] &= len(ahead) == len(stations) and not is_ring
    return side, fork, is_plain


def _distinct_runs(trips: DraftTrips, trains: Ints, stations: Ints) -> list[Ints]:
    runs = (trips.station[trips.first[train] : trips.first[train + 1]] for train in trains)
    return [np.searchsorted(stations, run) for run in {r.tobytes(): r for r in runs}.values()]


def all_that_follows(before: Flags) -> Flags:
    """[a, b]: a comes before b, directly or by way of others."""
    while (more := _by_way_of_another(before) & ~before).any():
        before = before | more
    return before


def _by_way_of_another(before: Flags) -> Flags:
    as_numbers = before.astype(np.float32)
    return (as_numbers @ as_numbers) > 0


def _along_a_line(runs: list[Ints], count: int) -> tuple[Ints, Flags]:
    """The sides as [from, of], and the stations where the line divides."""
    seen = np.zeros((count, count), np.bool_)
    for run in runs:
        earlier, later = np.triu_indices(len(run), 1)
        seen[run[earlier], run[later]] = True
    before = all_that_follows(seen)
    adjacent = before & ~_by_way_of_another(before)
    if before.diagonal().any():  # trains disagree on the order, and so everything would follow
        before = seen
    forks = (adjacent.sum(axis=0) > 1) | (adjacent.sum(axis=1) > 1)
    return AHEAD * (before & ~before.T) + BEHIND * (before.T & ~before), forks


def _round_a_ring(runs: list[Ints], count: int) -> tuple[Ints, Flags]:
    """A station is ahead if the way on is the shorter. Where the ring closes, none is either."""
    from scipy.sparse.csgraph import shortest_path

    leads_to, closes = np.zeros((count, count), np.bool_), np.zeros(count, np.bool_)
    for run in runs:
        leads_to[run[:-1], run[1:]] = True
        closes |= np.bincount(run, minlength=count) > 1
    links = shortest_path(leads_to.astype(float), directed=False, unweighted=True)
    table = np.zeros((count, count), np.int64)
    for station in np.flatnonzero(~closes):
        on, back = (
            links[way[station]].min(axis=0, initial=np.inf) for way in (leads_to, leads_to.T)
        )
        table[station] = AHEAD * (on < back) + BEHIND * (back < on)
    return table, closes
