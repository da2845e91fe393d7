"""What the trains and passengers of one run share."""

from array import array

from sim.arrays import NONE
from sim.compiling import unboxed
from sim.engines.day import Day
from sim.engines.operation import Operation
from sim.engines.policies import Policies
from sim.engines.simpy.clock import Clock
from sim.engines.simpy.signals import Signals
from sim.engines.simpy.stations import Platform, Station
from sim.results.outcome import Counts, no_counts
from sim.routing.advisers import Adviser, SignpostAdviser, TableAdviser


class Records:
    """What becomes the run's tables. Each row has the fields of `Journeys` or `Legs`, in order."""

    def __init__(self, calls: int, stations: int) -> None:
        self.counts: Counts = unboxed(no_counts(calls, stations))
        self.journeys = array("i")  # as they end, each after its passenger's number
        self.legs = array("i")


class Railway:
    def __init__(self, day: Day, policies: Policies) -> None:
        network, plan = day.scenario.network, day.scenario.plan
        self.day, self.policies = day, policies
        self.clock = Clock()
        self.operation = Operation(day)
        self.signals = Signals(self.clock, self.operation)
        self.known, self.departures = self.signals.display.known, self.signals.display.departures
        self.advisers: list[Adviser] = (  # by class
            [SignpostAdviser(day.router.signposts())]
            if day.is_plain
            else [TableAdviser(known) for known in self.operation.by_class]
        )
        self.last_announcement = NONE
        self.passengers = unboxed(day.replication.passengers)
        self.appearances = unboxed(day.replication.appearances)
        self.records = Records(len(plan.calls.train), len(network.stations))

        self.stations = [Station() for _ in network.stations]
        points = network.points
        station_of = dict(zip(points.platform.tolist(), points.station.tolist(), strict=True))
        platforms = {number: Platform(self.stations[at]) for number, at in station_of.items()}
        for platform in platforms.values():
            platform.station.platforms.append(platform)
        self._points: list[int] = plan.calls.point.tolist()
        self._platforms = [
            platforms[number] for number in points.platform[plan.calls.point].tolist()
        ]

    def point_of(self, call: int) -> int:
        return self._points[call]

    def arrival_at(self, call: int) -> int:
        return int(self.signals.progress.positions.arrival[call])

    def departure_at(self, call: int) -> int:
        return int(self.signals.progress.positions.departure[call])

    def platform_of(self, call: int) -> Platform:
        return self._platforms[call]
