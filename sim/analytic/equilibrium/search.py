"""Each group's cheapest path at given capacity prices: the step that generates columns.

The paper lists paths in order of uncongested cost. We search the time-expanded network with the
prices on its rides, which finds at once the path that would improve the programme most.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sim.analytic.calls import departures, later_stops, walks_from
from sim.analytic.equilibrium.costs import MINUTE, Components, Connector, Fares, OdGroups, Zones
from sim.arrays import Floats, Ints
from sim.model.scenario import Scenario
from sim.model.settings.assignment import Assignment
from sim.model.timetable import Timetable
from sim.units import milliseconds

Ride = tuple[int, int]  # the calls at which it begins and ends
_TIE = 1e-9  # minutes on each change, so that of equal paths one has the fewest changes


@dataclass(frozen=True)
class Path:
    group: int
    rides: tuple[Ride, ...]
    components: Components


class PathSearch:
    """The nodes are each call's departure, then each call's arrival, then the zones."""

    def __init__(
        self, scenario: Scenario, timetable: Timetable, settings: Assignment, groups: OdGroups
    ) -> None:
        self._scenario, self._timetable, self._settings = scenario, timetable, settings
        self._groups, self._calls = groups, len(timetable.departure)
        self._fares, zones = Fares(scenario, settings), Zones(scenario, settings)
        self._ways_in = {zone: zones.ways_in(zone) for zone in set(groups.origin.tolist())}
        self._ways_out = {zone: zones.ways_out(zone) for zone in set(groups.destination.tolist())}
        leaving, point = departures(scenario, timetable), scenario.plan.calls.point
        points = range(len(scenario.network.points.station))
        self._leaving = [leaving[point[leaving] == index] for index in points]
        self._walks = [dict(walks_from(scenario.network, index)) for index in points]
        rides = list(self._rides(leaving))
        arrivals = {alight - self._calls for _, alight, _ in rides}
        edges = np.array([*rides, *self._waits(), *self._after(arrivals)]).reshape(-1, 3)
        self._tail, self._head = edges[:, :2].T.astype(np.int64)
        self._cost, self._ride_count = edges[:, 2], len(rides)
        self._starts = list(self._first_platforms())

    def cheaper_than(self, limit: Floats, price: Floats) -> list[Path]:
        """The cheapest path of each group, if that is below its limit. `price` is by call."""
        paid, rides = np.append(0, price.cumsum()), slice(self._ride_count)
        cost = self._cost.copy()
        cost[rides] += paid[self._head[rides] - self._calls] - paid[self._tail[rides]]
        size = 2 * self._calls + len(self._scenario.network.stations)
        backwards = csr_array((cost, (self._head, self._tail)), shape=(size, size))
        zones, goal = np.unique(self._groups.destination, return_inverse=True)
        to_go, onward = dijkstra(
            backwards, indices=2 * self._calls + zones, return_predecessors=True
        )
        best, chosen = limit.copy(), {}
        for members, call, so_far, way, zone_wait in self._starts:
            total = so_far + to_go[goal[members], call]
            better = total < best[members]
            best[members[better]] = total[better]
            for group, node in zip(members[better].tolist(), call[better].tolist(), strict=True):
                chosen[group] = node, way, zone_wait
        return [
            self._path(group, self._follow(onward[goal[group]], node), way, zone_wait)
            for group, (node, way, zone_wait) in sorted(chosen.items())
        ]

    def _rides(self, leaving: Ints) -> Iterator[tuple[int, int, float]]:
        weights, times = self._settings.weights, self._timetable
        station = self._scenario.plan.calls.station
        for board in leaving.tolist():
            stops = later_stops(self._scenario, times, board)
            stops = stops[station[stops] != station[board]]
            riding = weights.ride * (times.arrival[stops] - times.departure[board]) / MINUTE
            for alight, cost in zip(stops.tolist(), riding.tolist(), strict=True):
                fare = weights.fare * self._fares.of(board, alight)
                yield board, self._calls + alight, cost + fare

    def _waits(self) -> Iterator[tuple[int, int, float]]:
        leaves = self._timetable.departure
        for calls in self._leaving:
            for call, later in pairwise(calls.tolist()):
                wait = (leaves[later] - leaves[call]) / MINUTE
                yield call, later, self._settings.weights.wait * wait

    def _after(self, arrivals: set[int]) -> Iterator[tuple[int, int, float]]:
        """From each arrival to the next train at each point in reach, and to the zones."""
        weights, times = self._settings.weights, self._timetable
        for call in sorted(arrivals):
            point = int(self._scenario.plan.calls.point[call])
            for to, walk in self._walks[point].items():
                ready, calls = times.arrival[call] + walk, self._leaving[to]
                for next_train in calls[times.departure[calls] >= ready][:1].tolist():
                    wait = times.departure[next_train] - ready
                    cost = (weights.walk * walk + weights.wait * wait) / MINUTE
                    yield self._calls + call, next_train, cost + weights.transfer + _TIE
            for zone, ways in self._ways_out.items():
                if point in ways:
                    yield self._calls + call, 2 * self._calls + zone, ways[point].cost(weights)

    def _first_platforms(self) -> Iterator[tuple[Ints, Ints, Floats, Connector, int]]:
        """For each way to set out: who can, their first departure, and the cost until then."""
        weights, groups, leaves = self._settings.weights, self._groups, self._timetable.departure
        step = milliseconds(self._settings.max_origin_wait or 0)
        for zone, ways in self._ways_in.items():
            members = np.flatnonzero(groups.origin == zone)
            longest = leaves.max() - groups.start[members].min()
            for point, way in ways:
                calls = self._leaving[point]
                for zone_wait in range(0, longest + 1, step) if step else (0,):
                    ready = groups.start[members] + zone_wait + way.access + way.walk
                    place = np.searchsorted(leaves[calls], ready)
                    can = place < len(calls)
                    first = calls[place[can]]
                    waits = weights.zone_wait * zone_wait + weights.wait * (
                        leaves[first] - ready[can]
                    )
                    yield members[can], first, way.cost(weights) + waits / MINUTE, way, zone_wait

    def _follow(self, onward: Ints, node: int) -> tuple[Ride, ...]:
        rides = []
        while node < 2 * self._calls:
            before, node = node, int(onward[node])
            if before < self._calls <= node:
                rides.append((before, node - self._calls))
        return tuple(rides)

    def _path(self, group: int, rides: tuple[Ride, ...], way_in: Connector, zone_wait: int) -> Path:
        times, point = self._timetable, self._scenario.plan.calls.point
        last = rides[-1][1]
        way_out = self._ways_out[self._groups.destination[group]][point[last]]
        riding = sum(times.arrival[alight] - times.departure[board] for board, alight in rides)
        walks = (self._walks[point[off]][point[on]] for (_, off), (on, _) in pairwise(rides))
        walking = way_in.walk + sum(walks)
        elapsed = times.arrival[last] - self._groups.start[group]
        components = Components(
            ride_min=float(riding / MINUTE),
            wait_min=float((elapsed - zone_wait - way_in.access - walking - riding) / MINUTE),
            zone_wait_min=zone_wait / MINUTE,
            walk_min=(walking + way_out.walk) / MINUTE,
            transfers=len(rides) - 1,
            access_min=(way_in.access + way_out.access) / MINUTE,
            fare=float(sum(self._fares.of(*ride) for ride in rides)),
        )
        return Path(group, rides, components)
