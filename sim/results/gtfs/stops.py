"""Stations and platforms as stops. A feed's own stops keep their ids, names and positions."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sim.arrays import Floats
from sim.model.feed import NO_POSITION, Catalogue, Stop
from sim.model.network import Network
from sim.names import distinct


class StopIds:
    """A station with named platforms is the parent of a stop for each. Any other is one stop."""

    def __init__(self, network: Network, catalogue: Catalogue, from_feed: bool) -> None:
        self._catalogue, points = catalogue, network.points
        station = points.station[np.unique(points.platform, return_index=True)[1]].tolist()
        keys = list(zip(station, network.platforms, strict=True))
        parents = {key[0] for key in keys if (key in catalogue.stops if from_feed else key[1])}
        kept = {own: catalogue.stops[key] for own, key in enumerate(keys) if key in catalogue.stops}
        others = [own for own, at in enumerate(station) if at in parents and own not in kept]
        uses = Counter([*network.stations, *network.platforms])
        wanted = [
            name if name and uses[name] == 1 else f"{network.stations[at]}:{name}"
            for at, name in (keys[own] for own in others)
        ]
        ids = distinct([*(stop.id for stop in kept.values()), *network.stations, *wanted])
        self.of_station = ids[len(kept) : len(kept) + len(network.stations)]
        for own, id_ in zip(others, ids[len(ids) - len(others) :], strict=True):
            at, name = keys[own]
            kept[own] = Stop(id_, catalogue.station_names[at], name, catalogue.position[at])
        self._children = {own: (station[own], kept[own]) for own in sorted(kept)}
        platforms = points.platform.tolist()
        self.of_point = [
            kept[own].id if own in kept else self.of_station[station[own]] for own in platforms
        ]
        # The platforms that lines share at a lone stop, which GTFS has no way to state.
        self.shared = ["" if own in kept else network.platforms[own] for own in platforms]

    def rows(self) -> Iterator[Sequence[object]]:
        where = ("stop_name", "stop_desc", "stop_lat", "stop_lon")
        yield ("stop_id", *where, "location_type", "parent_station", "platform_code")
        parents, catalogue = {station for station, _ in self._children.values()}, self._catalogue
        for station, id_ in enumerate(self.of_station):
            place = _place(station, catalogue.position[station])
            yield (id_, catalogue.station_names[station], *place, int(station in parents), "", "")
        for station, (id_, name, code, position) in self._children.values():
            position = catalogue.position[station] if np.isnan(position).any() else position
            name = name or catalogue.station_names[station]
            yield (id_, name, *_place(station, position), 0, self.of_station[station], code)


def _place(station: int, position: Floats) -> tuple[str, float, float]:
    if not np.isnan(position).any():
        return "", float(position[0]), float(position[1])
    row, column = divmod(station, 100)  # a grid in the Atlantic, about 100 m apart
    return NO_POSITION, round(10 + row / 1000, 3), round(-40 + column / 1000, 3)
