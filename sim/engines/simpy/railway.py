"""What the trains and passengers of one run share."""

from array import array

import numpy as np

from sim.arrays import NONE, SmallInts
from sim.engines.day import Day
from sim.engines.policies import Policies
from sim.engines.simpy.clock import Clock
from sim.engines.simpy.information import Information
from sim.engines.simpy.signals import Signals
from sim.engines.simpy.stations import Platform, Station
from sim.jit import unboxed
from sim.results.outcome import Counts, Journeys, Legs, no_counts, no_journeys
from sim.routing.footpaths import stations_in_reach


class Records:
    """What becomes the run's tables."""

    def __init__(self, passengers: int, calls: int, stations: int) -> None:
        self.journeys: Journeys = unboxed(no_journeys(passengers))
        self.counts: Counts = unboxed(no_counts(calls, stations))
        self._legs = array("i")

    def add_journey(self, number: int, **values: int) -> None:
        for name, value in values.items():
            getattr(self.journeys, name)[number] = value

    def add_leg(self, **values: int) -> None:
        self._legs.extend([values[name] for name in Legs._fields])

    def legs(self) -> SmallInts:
        return np.array(self._legs, np.int32).reshape(-1, len(Legs._fields))


class Railway:
    def __init__(self, day: Day, policies: Policies) -> None:
        network, plan = day.scenario.network, day.scenario.plan
        self.day, self.policies = day, policies
        self.clock = Clock()
        self.progress, display = day.start(live=day.late)
        self.information = Information(day, display)
        self.signals = Signals(self.clock, day.conditions, self.progress)
        self.last_announcement = NONE
        self.calls = unboxed(plan.calls)
        self.passengers = unboxed(day.replication.passengers)
        self.appearances = unboxed(day.replication.appearances)
        passengers = len(self.appearances.start)
        self.records = Records(passengers, len(plan.calls.train), len(network.stations))

        self.stations = [Station() for _ in network.stations]
        in_reach = stations_in_reach(day.replication.routing.footpaths, len(self.stations))
        for number, station in enumerate(self.stations):
            station.in_reach = [self.stations[other] for other in in_reach.starting_at(number)]
        points = network.points
        station_of = dict(zip(points.platform.tolist(), points.station.tolist(), strict=True))
        platforms = {number: Platform(self.stations[at]) for number, at in station_of.items()}
        for platform in platforms.values():
            platform.station.platforms.append(platform)
        self._platforms = [platforms[number] for number in points.platform.tolist()]

    def point_of(self, call: int) -> int:
        return int(self.calls.point[call])

    def arrival_at(self, call: int) -> int:
        return int(self.progress.positions.arrival[call])

    def departure_at(self, call: int) -> int:
        return int(self.progress.positions.departure[call])

    def platform_of(self, call: int) -> Platform:
        return self._platforms[self.point_of(call)]
