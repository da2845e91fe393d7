"""From a draft to the network and the plan that a scenario holds."""

from collections.abc import Mapping

import numpy as np

from sim.arrays import NONE, Ints, number_rows
from sim.model.network import BoardingPoints, Network
from sim.model.settings import Settings
from sim.model.settings.trains import Trains
from sim.model.timetable import UNLIMITED, Calls, Decisions, Plan, Trips
from sim.names import Names
from sim.planning.draft import Draft, DraftTrips, line_trains
from sim.planning.links import link_times
from sim.planning.sides import sides_and_forks
from sim.planning.tracks import build_infrastructure
from sim.planning.vehicles import laps
from sim.planning.walks import (
    Kind,
    StatedWalks,
    by_precision,
    own_points,
    stated_rules,
    walks_to_points,
)
from sim.planning.zones import join_zones
from sim.units import milliseconds

_NO_FEED = StatedWalks()


def assemble(
    settings: Settings, draft: Draft, feed: StatedWalks = _NO_FEED
) -> tuple[Network, Plan]:
    """The draft's track must have been laid."""
    assert draft.laid is not None
    trips, links = draft.trips, link_times(settings, draft)
    network, point = build_network(settings, trips, feed)
    calls = Calls(
        train=trips.train,
        point=point,
        station=trips.station,
        track=draft.laid.track,
        link=draft.laid.link,
        run=links.run,
        periods=links.periods,
        metres=trips.metres,
        dwell=draft.dwell,
        pause=draft.pause,
        pickup=trips.pickup,
        dropoff=trips.dropoff,
    )
    return network, Plan(
        trains=trips.trains,
        trips=_trips(settings, draft, trips.line_direction),
        calls=calls,
        infrastructure=build_infrastructure(settings, draft, calls, links.blocks),
        run_periods=links.run_periods,
        sharing=draft.laid.sharing,
        decisions=Decisions(trips.stops, draft.departures, np.ones(len(trips.trains), np.bool_)),
        published=draft.position is None,
    )


def build_network(
    settings: Settings, trips: DraftTrips, feed: StatedWalks = _NO_FEED
) -> tuple[Network, Ints]:
    """With each call's boarding point."""
    train = trips.train
    line_direction, line_direction_train = number_rows(trips.line, trips.direction)
    platform, platform_call = trips.numbered_platforms()
    only_train = own_points(trips, feed.rules)
    point, point_call = number_rows(platform, line_direction[train], trips.route[train], only_train)
    point_train = train[point_call]
    points = BoardingPoints(
        station=trips.station[point_call],
        platform=platform[point_call],
        line=trips.line[point_train],
        line_direction=line_direction[point_train],
    )
    side, fork, is_plain = sides_and_forks(trips, points, line_direction)
    station_capacity = np.ones(len(trips.stations))
    for name, station in settings.stations.items():
        station_capacity[trips.stations.find(name, "stations")] = station.capacity or 1
    stations_and_zones, zone_walks = join_zones(settings, trips.stations)
    kinds = [
        Kind(route, name, None if own == NONE else trips.trains[own])
        for route, name, own in np.column_stack(
            [trips.route[point_train], trips.platform[point_call], only_train[point_call]]
        ).tolist()
    ]
    network = Network(
        stations=trips.stations,
        lines=trips.lines,
        routes=trips.routes,
        directions=tuple(trips.directions[code] for code in trips.direction[line_direction_train]),
        platforms=tuple(trips.platforms[code] for code in trips.platform[platform_call]),
        points=points,
        route=trips.route[point_train],
        only_train=only_train[point_call],
        walks=walks_to_points(
            points,
            kinds,
            station_count=len(trips.stations),
            rules=[*feed.rules, *by_precision(stated_rules(settings, trips))],
            usual_walk=milliseconds(settings.transfers.walk),
        ),
        access=_gate_walks(settings, trips.stations, "access", feed.access),
        egress=_gate_walks(settings, trips.stations, "egress", feed.egress),
        stations_and_zones=stations_and_zones,
        zone_walks=zone_walks,
        side=side,
        fork=fork,
        is_plain=is_plain,
        station_capacity=station_capacity,
    )
    return network, point


def _gate_walks(settings: Settings, stations: Names, key: str, of_feed: Mapping[int, int]) -> Ints:
    walks = np.full(len(stations), milliseconds(getattr(settings.transfers, key)))
    walks[list(of_feed)] = list(of_feed.values())
    for name, station in settings.stations.items():
        if getattr(station, key) is not None:
            walks[stations.find(name, "stations")] = milliseconds(getattr(station, key))
    return walks


def _seats(settings: Settings, trains: Trains) -> int:
    """Those of `crowd_dwell` serve too, for passengers who learn."""
    if trains.seats is not None:
        return trains.seats
    learns = any(own.learning_days for own in settings.passengers.by_class)
    return (learns and settings.crowd_dwell and settings.crowd_dwell.seats) or UNLIMITED


def _trips(settings: Settings, draft: Draft, line_direction: Ints) -> Trips:
    trips = draft.trips
    begins_lap, ends_lap = laps(trips, line_direction)
    by_line = line_trains(settings, trips.lines)
    kinematic = [line.distances is not None for line in settings.lines] or [False] * len(by_line)

    def times(key: str) -> Ints:
        return np.array([milliseconds(getattr(own, key) or 0) for own in by_line])[trips.line]

    def numbers(key: str) -> np.ndarray:
        return np.array([getattr(own, key) or 0 for own in by_line], np.float64)[trips.line]

    capacity = np.array([own.capacity or UNLIMITED for own in by_line])[trips.line]
    for name, places in (settings.timetable.route_capacity if settings.timetable else {}).items():
        routes = trips.routes.find_all([name], "timetable.route_capacity")
        capacity[np.isin(trips.route, routes)] = places
    if draft.capacity is not None:
        capacity = np.where(draft.capacity, draft.capacity, capacity)
    return Trips(
        first=trips.first,
        line=trips.line,
        line_direction=line_direction,
        capacity=capacity,
        seats=np.array([_seats(settings, own) for own in by_line])[trips.line],
        min_headway=times("min_headway"),
        stop_loss=times("stop_loss"),
        max_speed=numbers("max_speed") * np.array(kinematic)[trips.line],
        acceleration=numbers("acceleration"),
        braking=numbers("braking"),
        recovery=numbers("recovery"),
        turnaround=times("turnaround"),
        next_trip=draft.blocks.next_trip,
        runs_through=draft.blocks.runs_through,
        ends_lap=ends_lap & ~draft.blocks.stated,
        begins_lap=begins_lap & ~np.isin(np.arange(len(begins_lap)), draft.blocks.next_trip),
    )
