"""The names and positions of stations and lines, from a feed or from a table."""

import numpy as np

from sim.inputs.files import Files
from sim.inputs.tables.opening import open_table
from sim.model.atlas import Atlas
from sim.model.feed import Catalogue
from sim.model.network import Network
from sim.model.settings.sources import Source

_LATITUDE, _LONGITUDE = ("lat", "latitude"), ("lon", "longitude", "lng")


def read_atlas(
    files: Files, source: Source | None, network: Network, catalogue: Catalogue | None
) -> Atlas:
    """A table comes before the feed. It may list stations that the scenario does not have."""
    stations, lines = network.stations, tuple(network.lines)
    names, position = list(stations), np.full((len(stations), 2), np.nan)
    if catalogue is not None:
        names, position = list(catalogue.station_names), catalogue.position.copy()
        route_names = dict(zip(network.routes, catalogue.route_names, strict=True))
        lines = tuple(route_names.get(line, line) for line in lines)
    if source is not None:
        from sim.inputs.gtfs.columns import decimals, texts  # which loads all the feed's readers

        roles = ("station", "name", *_LATITUDE, *_LONGITUDE)
        table = open_table(files, source, "positions", roles)
        ends = [next(filter(table.has, own), own[0]) for own in (_LATITUDE, _LONGITUDE)]
        table.require("station", *ends)
        stated = np.column_stack([decimals(table, role) for role in ends])
        table.refuse(
            (np.abs(stated[:, 0]) > 90) | (np.abs(stated[:, 1]) > 180),
            lambda row: "lat and lon are not on the globe. Give degrees.",
        )
        rows = zip(texts(table, "station", False), texts(table, "name"), stated, strict=True)
        for station, name, place in rows:
            for found in stations.matches(station):
                names[found], position[found] = name or names[found], place
        if missing := np.isnan(position).any(axis=1).sum():
            first = stations[np.isnan(position).any(axis=1).argmax()]
            files.notes.append(
                f'{table.label}: has no position for {missing:,} stations, such as "{first}".'
            )
    return Atlas(tuple(names), position, lines)
