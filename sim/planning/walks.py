"""How long it takes to get from each place to each boarding point."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.errors import InputError
from sim.model.network import BoardingPoints, Walks
from sim.model.settings import Settings
from sim.model.settings.stations import Walk
from sim.names import Names
from sim.planning.draft import DraftTrips
from sim.planning.zones import joins_zone
from sim.units import milliseconds


class Kind(NamedTuple):
    """What the rules can tell boarding points apart by."""

    route: int | None = None
    platform: int | None = None
    train: str | None = None  # if it has a point to itself here


class End(NamedTuple):
    """One end of a walk: a station, and perhaps only some routes or trains, or one platform."""

    station: int
    routes: frozenset[int] | None = None
    platform: int | None = None
    trains: frozenset[str] | None = None

    def covers(self, kind: Kind) -> bool:
        return (
            (self.routes is None or kind.route in self.routes)
            and self.platform in (None, kind.platform)
            and (self.trains is None or kind.train in self.trains)
        )

    @property
    def precision(self) -> int:
        """As GTFS ranks them: a train outranks the routes at both ends."""
        by_service = 8 if self.trains is not None else 2 * (self.routes is not None)
        return by_service + (self.platform is not None)


class WalkRule(NamedTuple):
    start: End
    end: End
    walk: int | None  # None forbids the change
    on_one_platform: bool = False  # it takes that long to change routes there too


class StatedWalks(NamedTuple):
    """What a feed says of walks. Of the rules that apply, the last one counts."""

    rules: Sequence[WalkRule] = ()
    access: Mapping[int, int] = {}  # by station
    egress: Mapping[int, int] = {}


def stated_rules(settings: Settings, trips: DraftTrips) -> list[WalkRule]:
    rules, zones = [], Names("zone", settings.zones)
    for number, walk in enumerate(settings.transfers.walks):
        if joins_zone(walk, zones):
            continue
        start, end = _ends(walk, trips, f"transfers.walks[{number}]")
        time = milliseconds(walk.walk)
        rules.append(WalkRule(start, end, time))
        if walk.both_ways:
            rules.append(WalkRule(end, start, time))
    return rules


def own_points(trips: DraftTrips, rules: Sequence[WalkRule]) -> Ints:
    """By call: its train, if a rule names that train at this station; or else NONE."""
    number = {name: train for train, name in enumerate(trips.trains)}
    named = [
        number[name] * len(trips.stations) + end.station
        for rule in rules
        for end in (rule.start, rule.end)
        for name in end.trains or ()
        if name in number
    ]
    train = trips.train
    return np.where(np.isin(train * len(trips.stations) + trips.station, named), train, NONE)


def walks_to_points(
    points: BoardingPoints,
    kinds: Sequence[Kind],
    station_count: int,
    rules: Sequence[WalkRule],
    usual_walk: int,
) -> Walks:
    """From every place to the points in reach. Of the rules that apply, the last one counts."""
    points_at: dict[int, list[int]] = defaultdict(list)
    for point, station in enumerate(points.station.tolist()):
        points_at[station].append(point)
    leaving: dict[int, list[WalkRule]] = defaultdict(list)
    for walk_rule in rules:
        leaving[walk_rule.start.station].append(walk_rule)

    def on_one_platform(rule: WalkRule, point: int, to: int) -> int | None:
        """Anyone may wait for the next train of their route, unless a rule names these trains."""
        names_them = rule.on_one_platform and (rule.start.trains or rule.end.trains)
        if kinds[point].route == kinds[to].route and not names_them:
            same_way = points.line_direction[point] == points.line_direction[to]
            return None if rule.walk is None and not same_way else 0
        return rule.walk if rule.walk is None or rule.on_one_platform else 0

    def walks_from(station: int, point: int | None) -> dict[int, int | None]:
        counts = dict.fromkeys(points_at[station], WalkRule(End(station), End(station), usual_walk))
        for rule in leaving[station]:
            if rule.start.covers(Kind() if point is None else kinds[point]):
                ends = (to for to in points_at[rule.end.station] if rule.end.covers(kinds[to]))
                counts |= dict.fromkeys(ends, rule)
        walks = {to: rule.walk for to, rule in counts.items()}
        for to in points_at[station]:
            if point is None or point == to:
                walks[to] = 0
            elif points.platform[to] == points.platform[point]:
                walks[to] = on_one_platform(counts[to], point, to)
        return walks

    def places() -> Iterator[tuple[int, int | None]]:
        yield from ((station, point) for point, station in enumerate(points.station.tolist()))
        yield from ((station, None) for station in range(station_count))

    return Walks.of(
        [
            {to: walk for to, walk in walks_from(*place).items() if walk is not None}
            for place in places()
        ]
    )


def by_precision(rules: Sequence[WalkRule]) -> list[WalkRule]:
    """Broad rules first, so that the narrower ones override them."""
    return sorted(rules, key=lambda walk_rule: walk_rule.start.precision + walk_rule.end.precision)


def _ends(walk: Walk, trips: DraftTrips, where: str) -> tuple[End, End]:
    def end(index: int, key: str, name: str) -> End:
        station = trips.stations.find(name, f"{where}.{key}")
        here = trips.station == station
        routes = platform = None
        if walk.lines:
            line = trips.lines.find(walk.lines[index], f"{where}.lines")
            if line not in trips.line[trips.train[here]]:
                raise InputError(
                    f'{where}.lines: "{trips.lines[line]}" does not call at "{name}". '
                    "Name lines that meet there."
                )
            routes = frozenset(trips.route[trips.line == line].tolist())
        if walk.platforms:
            used = {trips.platforms[code] for code in np.unique(trips.platform[here])} - {""}
            names = Names(f'platform at "{name}" called', sorted(used))
            found = names[names.find(walk.platforms[index], f"{where}.platforms")]
            platform = trips.platforms.index(found)
        return End(station, routes, platform)

    return end(0, "station", walk.station), end(1, "to", walk.to or walk.station)
