"""Walks as transfers between stops."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sim.arrays import NONE
from sim.model.feed import FORBIDDEN, MINIMUM_TIME
from sim.model.scenario import Scenario
from sim.results.gtfs.stops import StopIds


class Transfer(NamedTuple):
    from_stop_id: str
    to_stop_id: str
    from_route_id: str = ""
    to_route_id: str = ""
    from_trip_id: str = ""
    to_trip_id: str = ""
    walk: int | None = None
    link: int | None = None  # its type, if it links two trips of one vehicle
    on_one_platform: bool = False

    @property
    def kind(self) -> int:
        return self.link or (FORBIDDEN if self.walk is None else MINIMUM_TIME)


def transfers(scenario: Scenario, ids: StopIds) -> Iterator[Transfer]:
    """A row for each pair of stations, and then the exceptions."""
    network, stations, stops = scenario.network, ids.of_station, ids.of_point
    points, walks_from = network.points, network.walks.starting_at
    points_at: dict[int, list[int]] = defaultdict(list)
    for point, station in enumerate(points.station.tolist()):
        points_at[station].append(point)
    routes = [network.routes[route] for route in network.route]
    trips = ["" if train == NONE else scenario.plan.trains[train] for train in network.only_train]

    for station in range(len(stations)):  # people may walk from one that no train serves
        here, entrance = points_at[station], walks_from(len(points.station) + station)
        walks = {point: walks_from(point) for point in here}
        reached = {points.station[to] for found in (entrance, *walks.values()) for to in found}
        for other in sorted(reached):
            there = points_at[other]
            pairs = {(point, to): walks[point].get(to) for point in here for to in there}
            together = {own for own in pairs if len(set(points.platform[list(own)])) == 1}
            across = [walk for own, walk in pairs.items() if own not in together]
            # Between stations, the row for all routes is also the walk of a new passenger.
            usual = {to: entrance.get(to) for to in there}
            if other == station and across:
                usual = dict.fromkeys(there, Counter(across).most_common(1)[0][0] or 0)
            if len(set(usual.values())) > 1:
                for to in (to for to in there if usual[to] is not None):
                    ends = stations[station], stops[to], "", routes[to], "", trips[to]
                    yield Transfer(*ends, usual[to])
            elif (across or other != station) and usual[there[0]] is not None:
                yield Transfer(stations[station], stations[other], walk=usual[there[0]])
            rows: dict[tuple[str, ...], Transfer] = {}
            for (point, to), walk in pairs.items():
                is_together, is_named = (point, to) in together, trips[point] or trips[to]
                if is_together and walk == 0:  # which only other programs need to be told
                    is_needed = stops[to] != stations[other] and routes[point] != routes[to]
                    is_needed = is_needed and bool(usual[to] or is_named)
                else:
                    is_needed = walk != usual[to] or is_together or bool(is_named)
                key = stops[point], stops[to], routes[point], routes[to], trips[point], trips[to]
                if is_needed and (is_together or key not in rows):
                    rows[key] = Transfer(*key, walk, None, is_together and walk != 0)
            yield from rows.values()
