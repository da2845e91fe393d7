"""Keeping apart the ids of several feeds. One that is in two gets its feed's name before it."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from sim.inputs.gtfs.archive import Archive
from sim.inputs.gtfs.columns import decimals, texts
from sim.inputs.tables.table import Table
from sim.names import folded
from sim.planning.geography import metres_between

_HOMES = {"route_id": "routes.txt", "trip_id": "trips.txt", "stop_id": "stops.txt"}
_NEVER_SHOWN = ("service_id", "block_id")
_SAME_STOP = 100  # metres
_PLACE = ("stop_lat", "stop_lon")


class SeparateIds:
    """Feeds that give one id to a stop of one name and place mean the same stop."""

    def __init__(self, archives: Sequence[Archive]) -> None:
        self._prefixes = [f"{PurePath(own.label).name.removesuffix('.zip')}:" for own in archives]
        if len(set(self._prefixes)) < len(archives):
            self._prefixes = [f"{own.label}:" for own in archives]
        self._clashes: dict[str, set[str]] = {}
        for role, home in _HOMES.items():
            tables = [own.table(home, [role], ["stop_name", *_PLACE]) for own in archives]
            uses = Counter(
                id_ for own in tables if own is not None for id_ in set(texts(own, role))
            )
            self._clashes[role] = {id_ for id_, count in uses.items() if count > 1}
        self._first_feed = _common_stops(tables, self._clashes["stop_id"])
        self._clashes["stop_id"] -= self._first_feed.keys()

    def renamed(self, table: Table, name: str, feed: int) -> Table:
        if name == "stops.txt":
            own = [self._first_feed.get(id_, feed) == feed for id_ in texts(table, "stop_id")]
            table = table.only(np.array(own, np.bool_))
        for role in filter(table.has, table.roles):
            kind = (
                role.removeprefix("from_").removeprefix("to_").replace("parent_station", "stop_id")
            )
            if kind in _NEVER_SHOWN or self._clashes.get(kind):
                clashes, prefix = self._clashes.get(kind), self._prefixes[feed]
                ids = (
                    prefix + id_ if id_ and (clashes is None or id_ in clashes) else id_
                    for id_ in texts(table, role)
                )
                table = table.with_text(role, ids)
        return table


def _common_stops(tables: list[Table | None], clashes: set[str]) -> dict[str, int]:
    """With the first feed that lists each."""
    first: dict[str, tuple[int, str, np.ndarray]] = {}
    different = set()
    for feed, table in enumerate(tables):
        if table is not None:
            position = np.column_stack([decimals(table, role) for role in _PLACE])
            rows = zip(texts(table, "stop_id"), texts(table, "stop_name"), position, strict=True)
            for id_, name, place in (row for row in rows if row[0] in clashes):
                _, other_name, other_place = first.setdefault(id_, (feed, name, place))
                near = metres_between(place, other_place) <= _SAME_STOP
                if folded(name) != folded(other_name) or not near:
                    different.add(id_)
    return {id_: feed for id_, (feed, _, _) in first.items() if id_ not in different}
