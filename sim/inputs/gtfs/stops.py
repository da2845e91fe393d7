"""From a feed's stops to stations and platforms."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from sim import limits
from sim.arrays import NONE, Floats, Ints
from sim.errors import InputError
from sim.inputs.gtfs.columns import decimals, texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.model.feed import NO_POSITION, Stop
from sim.model.settings.timetable import TimetableSource
from sim.names import Names, folded
from sim.planning.geography import metres_between

NAMESAKE_METRES = 500
_OF_A_PLATFORM = re.compile(
    r"(?:[\s,:/(\[\u2013-]+(?:(?:north|south|east|west|in|out)-?bound|[nsew]/?b"
    r"|(?:platform|plat\.?|track|bay|gleis|gl\.|voie|quai|spoor|spor|binario|and[eé]n|v[ií]a)"
    r"(?:\s*#?(?:\d+[a-z]?|[a-z])\b)?)[)\]]?)+$",
    re.I,
)
_OPTIONAL = (
    "stop_name",
    "stop_desc",
    "stop_lat",
    "stop_lon",
    "location_type",
    "parent_station",
    "platform_code",
)


class Stops:
    """The rows of stops.txt, but for entrances and paths, and then any parents that it lacks."""

    def __init__(self, feed: Feed) -> None:
        table = feed.without_repeats(feed.table("stops.txt", ["stop_id"], _OPTIONAL), "stop_id")
        self.every_location = table
        table = table.only(whole_numbers(table, "location_type", blank=0, most=4) <= 1)
        self.ids = texts(table, "stop_id", may_be_blank=False)
        self.names, self.codes = texts(table, "stop_name"), texts(table, "platform_code")
        self.number = {name: index for index, name in enumerate(self.ids)}
        position = np.stack([decimals(table, "stop_lat"), decimals(table, "stop_lon")], axis=1)
        table.refuse(
            (np.abs(position[:, 0]) > 90) | (np.abs(position[:, 1]) > 180),
            lambda row: "stop_lat and stop_lon are not on the globe. Give degrees.",
        )
        made_up = np.array([text == NO_POSITION for text in texts(table, "stop_desc")], np.bool_)
        position[made_up | (position == 0).all(axis=1)] = np.nan
        parents = texts(table, "parent_station")
        orphans = np.array([bool(name) and name not in self.number for name in parents], np.bool_)
        feed.report(table, orphans, "stops grouped under a parent_station that is not listed")
        rows = list(range(len(table)))
        for child in np.flatnonzero(orphans).tolist():
            if self.number.setdefault(parents[child], len(self.ids)) == len(self.ids):
                self.ids.append(parents[child])
                self.names.append(self.names[child])
                self.codes.append("")
                rows.append(child)
        self.position: Floats = position[rows]
        self.parent = np.arange(len(rows))  # or itself
        for child, name in enumerate(parents):
            self.parent[child] = self.number.get(name, child)
        table.refuse(
            self.parent[self.parent] != self.parent,
            lambda row: f'parent_station "{parents[row]}" has a parent itself. Name the station.',
        )


class Stations:
    """Parent stations and lone stops, merged as the scenario says."""

    def __init__(self, stops: Stops, source: TimetableSource, in_use: Ints | None) -> None:
        """`in_use` keeps only the stations of these stops."""
        self._stops, self._by_name = stops, source.merge_by_name
        roots = np.unique(stops.parent if in_use is None else stops.parent[in_use]).tolist()
        members: dict[int, list[int]] = defaultdict(list)
        for stop, root in enumerate(stops.parent.tolist()):
            members[root].append(stop)
        self._members = members
        groups = self._groups(roots, source)
        limits.require_at_most(
            limits.STATIONS, len(groups), "stations", "Set timetable.routes or timetable.modes."
        )
        self.names = Names("station", groups, self._aliases(groups.values()))
        self.titles = tuple(
            name if name in source.merge else _title(stops, group) or name
            for name, group in groups.items()
        )
        self.position: Floats = stops.position[[group[0] for group in groups.values()]]
        self.span = np.array(  # metres between the stops that were merged
            [
                np.nan_to_num(metres_between(stops.position[own[:1]], stops.position[own])).max()
                for own in groups.values()
            ]
        )
        self.station = np.full(len(stops.ids), NONE)  # [stop]
        self.platform = np.zeros(len(stops.ids), np.int64)  # [stop]
        self._is_whole_station = np.zeros(len(stops.ids), np.bool_)
        platforms = {"": 0}
        self.stops: dict[tuple[int, str], Stop] = {}
        for station, group in enumerate(groups.values()):
            inside = [stop for root in group for stop in members[root]]
            self.station[inside] = station
            self._is_whole_station[group[0]] = len(group) == 1
            uses = Counter(name for s in inside for name in {stops.codes[s], stops.ids[s]})
            for stop in inside:
                if not self._is_whole_station[stop]:
                    code = stops.codes[stop]
                    name = code if code and uses[code] == 1 else stops.ids[stop]
                    self.platform[stop] = platforms.setdefault(name, len(platforms))
                    own = stops.ids[stop], stops.names[stop], code, stops.position[stop]
                    self.stops[station, name] = Stop(*own)
        self.platforms = tuple(platforms)

    def platforms_of(self, stop: int) -> list[int | None]:
        """What a row of stops.txt stands for: some platforms, or None for all of its station."""
        if self._is_whole_station[stop]:
            return [None]
        return [int(self.platform[inside]) for inside in self._members.get(stop, [stop])]

    def _aliases(self, groups: Iterable[list[int]]) -> Iterator[tuple[str, int]]:
        for station, group in enumerate(groups):
            for stop in (stop for root in group for stop in self._members[root]):
                yield self._stops.ids[stop], station
                if self._stops.names[stop]:
                    yield self._stops.names[stop], station
                    if self._by_name:
                        yield without_platform(self._stops.names[stop]), station

    def _groups(self, roots: list[int], source: TimetableSource) -> dict[str, list[int]]:
        stops, merged = self._stops, dict[int, str]()
        unmerged = Names("stop", (stops.ids[r] for r in roots), self._aliases([r] for r in roots))
        for name, parts in source.merge.items():
            for root in (roots[n] for n in unmerged.find_all(parts, f"timetable.merge.{name}")):
                if merged.setdefault(root, name) != name:
                    raise InputError(
                        f'timetable.merge.{name}: "{stops.ids[root]}" is also in '
                        f'"{merged[root]}". Keep it in one station.'
                    )
        rest = [root for root in roots if root not in merged]
        for root in rest:
            if stops.ids[root] in source.merge:
                raise InputError(
                    f"timetable.merge.{stops.ids[root]}: a stop outside it has that id. "
                    "List that stop too, or choose another name."
                )
        if source.merge_by_name:
            for clusters in namesakes(stops, rest):
                for cluster in (cluster for cluster in clusters if len(cluster) > 1):
                    name = _title(stops, cluster)
                    is_free = len(clusters) == 1 and name not in source.merge
                    name = name if is_free and name not in stops.number else stops.ids[cluster[0]]
                    merged |= dict.fromkeys(cluster, name)
        groups: dict[str, list[int]] = defaultdict(list)
        for root in roots:
            groups[merged.get(root, stops.ids[root])].append(root)
        return groups


def without_platform(name: str) -> str:
    """As "Oak" is of "Oak - northbound platform" or "Oak (track 2)" alike."""
    return _OF_A_PLATFORM.sub("", name) if len(name) < 200 else name


def _title(stops: Stops, group: list[int]) -> str:
    names = [stops.names[stop] for stop in group]
    return without_platform(names[0]) if len(set(map(folded, names))) > 1 else names[0]


def namesakes(stops: Stops, roots: Iterable[int]) -> Iterator[list[list[int]]]:
    """For each name, its stations in clusters. One of unknown position counts as near."""
    by_name: dict[str, list[int]] = defaultdict(list)
    for root in roots:
        by_name[folded(without_platform(stops.names[root]))].append(root)
    by_name.pop("", None)
    for alike in by_name.values():
        clusters: list[list[int]] = []
        for root in alike:
            for cluster in clusters:
                apart = metres_between(stops.position[cluster[0]], stops.position[root])
                if not apart > NAMESAKE_METRES:
                    cluster.append(root)
                    break
            else:
                clusters.append([root])
        yield clusters
