"""pathways.txt as walks between platforms, and between them and the gates."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sim.arrays import NONE, Floats, Ints
from sim.errors import listed
from sim.inputs.gtfs.columns import decimals, references, texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.inputs.gtfs.stops import Stations, Stops
from sim.inputs.tables.table import Table
from sim.planning.geography import WALKING_SPEED, metres_between, walking_time
from sim.planning.walks import End, StatedWalks, WalkRule
from sim.units import DAY

_PLATFORM, _STATION, _ENTRANCE, _BOARDING_AREA = 0, 1, 2, 4  # of location_type
_ENDS = ("from_stop_id", "to_stop_id")
_A_STAIR = 600  # milliseconds


def read_pathways(feed: Feed, stops: Stops, stations: Stations) -> StatedWalks:
    """A gate walk is the mean, over a station's platforms, of that by the nearest entrance."""
    optional = ["traversal_time", "length", "stair_count"]
    table = feed.optional_table("pathways.txt", [*_ENDS, "is_bidirectional"], optional)
    if table is None:
        return StatedWalks()
    places = stops.every_location
    ids, kind = texts(places, "stop_id"), whole_numbers(places, "location_type", blank=0)
    number = {name: node for node, name in enumerate(ids)}
    ends = np.array([references(table, role, number, home=None) for role in _ENDS])
    dangling = (ends == NONE).any(axis=0)
    feed.report(table, dangling, "rows ignored because the feed lacks their stop")
    table, ends = table.only(~dangling), ends[:, ~dangling]
    to_station = (kind[ends] == _STATION).any(axis=0)
    feed.report(table, to_station, "pathways that end at a station, and so reach no platform")
    time = _times(feed, table, places, ends)
    both = whole_numbers(table, "is_bidirectional", blank=0, most=1) == 1
    ends, time = np.hstack([ends, ends[::-1, both]]), np.append(time, time[both])

    # A platform is reached at any of its boarding areas, but nobody crosses it for nothing.
    owners = np.where(kind == _BOARDING_AREA, texts(places, "parent_station"), ids)
    stop = np.array([stops.number.get(name, NONE) for name in owners.tolist()])
    on_platform = np.isin(kind, (_PLATFORM, _BOARDING_AREA)) & (stop != NONE)
    stop = np.where(on_platform & (stations.station[stop] != NONE), stop, NONE)
    one_way = []
    rules, access, egress = [], *(defaultdict[int, list[float]](list) for _ in range(2))
    for nodes, walks in _shortest_walks(ends, time, len(ids)):
        gates = kind[nodes] == _ENTRANCE
        platforms = {own: stop[nodes] == own for own in np.unique(stop[nodes]) if own != NONE}
        for start, here in platforms.items():
            station = int(stations.station[start])
            for found, own in ((access, walks[gates][:, here]), (egress, walks[here][:, gates])):
                if np.isfinite(own).any():
                    found[station].append(own.min())
            for end, there in platforms.items():
                if end != start and np.isfinite(walk := walks[here][:, there].min()):
                    rules.append(WalkRule(_end(stations, start), _end(stations, end), int(walk)))
                elif end != start and stations.station[end] == station:
                    one_way.append(stations.titles[station])
    if one_way:
        feed.notes.append(
            f"{table.label}: at {listed(dict.fromkeys(one_way))}, some platform has no way to "
            "another. That change takes transfers.walk, unless transfers.txt gives its time."
        )
    means = (
        {station: round(np.mean(own) / 1000) * 1000 for station, own in found.items()}
        for found in (access, egress)
    )
    return StatedWalks(rules, *means)


def _end(stations: Stations, stop: int) -> End:
    return End(int(stations.station[stop]), None, stations.platforms_of(int(stop))[0])


def _times(feed: Feed, table: Table, places: Table, ends: Ints) -> Ints:
    seconds = decimals(table, "traversal_time")
    table.refuse(
        (seconds < 0) | (seconds > DAY),
        lambda row: f"traversal_time {seconds[row]:g} is not from 0 to a day. Give seconds.",
    )
    position = np.column_stack([decimals(places, "stop_lat"), decimals(places, "stop_lon")])
    position[(position == 0).all(axis=1)] = np.nan
    length, stairs = np.abs(decimals(table, "length")), np.abs(decimals(table, "stair_count"))
    metres = np.where(np.isnan(length), metres_between(*position[ends]), length).clip(max=DAY)
    guess = np.maximum(walking_time(metres), np.nan_to_num(stairs).clip(max=DAY) * _A_STAIR)
    feed.report(
        table,
        np.isnan(seconds) & np.isnan(length),
        f"pathways with no time or length, taken by their stairs or at {WALKING_SPEED} m/s",
    )
    return np.where(np.isnan(seconds), guess, seconds * 1000).round().astype(np.int64)


def _shortest_walks(ends: Ints, time: Ints, count: int) -> Iterator[tuple[Ints, Floats]]:
    """Each group of places that pathways join, with the times from each to each."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    quickest_first = np.argsort(time, kind="stable")
    kept = quickest_first[np.unique(ends[:, quickest_first], axis=1, return_index=True)[1]]
    # A little more than each, since a sparse graph may drop an edge of no length.
    graph = csr_array((time[kept] + 1e-6, tuple(ends[:, kept].astype(np.int32))), (count, count))
    group = connected_components(graph, directed=False)[1]
    for own in np.unique(group[ends]):
        nodes = np.flatnonzero(group == own)
        yield nodes, dijkstra(graph[nodes][:, nodes]).round()
