"""One day of a GTFS feed, as a published timetable."""

import numpy as np

from sim.errors import listed
from sim.inputs.files import Files
from sim.inputs.gtfs.columns import texts
from sim.inputs.gtfs.feed import Feed
from sim.inputs.gtfs.pathways import read_pathways
from sim.inputs.gtfs.stops import Stations
from sim.inputs.gtfs.trains import TrainReader
from sim.inputs.gtfs.transfers import Listed, read_transfers
from sim.model.feed import Catalogue
from sim.model.settings import Settings
from sim.model.settings.timetable import TimetableSource
from sim.planning.draft import Draft
from sim.planning.near_stations import walks_within
from sim.planning.walks import StatedWalks, WalkRule
from sim.units import milliseconds

_FAR = 150  # metres


def read_gtfs(
    files: Files, settings: Settings, source: TimetableSource
) -> tuple[Draft, StatedWalks, Catalogue]:
    feed = Feed(files, source.feeds, source.encoding)
    reader = TrainReader(feed, settings, source)
    stops, stations, routes = reader.stops, reader.stations, reader.routes
    draft, trip_ids = reader.with_its_nights()
    trains: dict[str, list[str]] = {name: [] for name in reader.number}
    for name, train in zip(trip_ids, draft.trips.trains, strict=True):
        trains[name].append(train)
    named = Listed(stops, stations, routes, {name: frozenset(own) for name, own in trains.items()})
    walks = read_pathways(feed, stops, stations) if source.pathways else StatedWalks()
    least = milliseconds(settings.transfers.walk)
    rules = [
        *walks_within(stations.position, source.walk_within or 0, least),
        *walks.rules,
        *read_transfers(feed, reader.transfers, named, settings, draft),
    ]
    if source.merge_by_name and not least:
        _note_long_changes(feed, stations, rules)
    catalogue = Catalogue(
        stations.titles, stations.position, routes.titles, routes.types, _zone(feed), stations.stops
    )
    return draft, walks._replace(rules=rules), catalogue


def _note_long_changes(feed: Feed, stations: Stations, rules: list[WalkRule]) -> None:
    """Merging far stops would otherwise make a long walk vanish."""
    stated = {rule.start.station for rule in rules if rule.start.station == rule.end.station}
    far = [own for own in np.flatnonzero(stations.span > _FAR).tolist() if own not in stated]
    if far:
        feed.notes.append(
            f"timetable.merge_by_name: the stops of {listed(stations.titles[own] for own in far)} "
            f"are up to {stations.span[far].max():.0f} m apart, yet a change between them takes no "
            "time. Set transfers.walk, or list them in transfers.walks."
        )


def _zone(feed: Feed) -> str:
    agency = feed.optional_table("agency.txt", [], ["agency_timezone"])
    zones = [
        *dict.fromkeys(filter(None, [] if agency is None else texts(agency, "agency_timezone")))
    ]
    if len(zones) > 1:
        feed.notes.append(
            f"{feed.label}: times in the zones {listed(zones)} are taken as they stand."
        )
    return zones[0] if zones else ""
