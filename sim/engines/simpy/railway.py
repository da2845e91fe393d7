"""What the trains and passengers of one run share."""

from array import array

import numpy as np

from sim.arrays import NONE, SmallInts
from sim.compiling import unboxed
from sim.engines.day import Day
from sim.engines.operation import Operation
from sim.engines.policies import Policies
from sim.engines.simpy.clock import Clock
from sim.engines.simpy.signals import Signals
from sim.engines.simpy.stations import Platform, Station
from sim.results.outcome import Counts, Journeys, Legs, no_counts
from sim.routing.advisers import Adviser, SignpostAdviser, TableAdviser


class Records:
    """What becomes the run's tables. A row has the fields of `Journeys` or `Legs`, in order."""

    def __init__(self, calls: int, stations: int) -> None:
        self.counts: Counts = unboxed(no_counts(calls, stations))
        self._journeys, self._legs = array("i"), array("i")

    def add_journey(
        self,
        number: int,
        *,
        status: int,
        end: int,
        wait: int,
        walk: int,
        penalties: int,
        changes: int,
        denied: int,
    ) -> None:
        self._journeys.fromlist([number, status, end, wait, walk, penalties, changes, denied])

    def add_leg(
        self,
        *,
        passenger: int,
        board: int,
        alight: int,
        queued: int,
        off: int,
        waited: int,
        denied: int,
        stayed_aboard: bool,
    ) -> None:
        self._legs.fromlist([passenger, board, alight, queued, off, waited, denied, stayed_aboard])

    def journeys(self) -> tuple[SmallInts, Journeys]:
        """As they ended, with the passengers' numbers."""
        number, status, *columns = (
            np.array(self._journeys, np.int32).reshape(-1, 1 + len(Journeys._fields)).T
        )
        return number, Journeys(status.astype(np.int8), *columns)

    def legs(self) -> SmallInts:
        return np.array(self._legs, np.int32).reshape(-1, len(Legs._fields))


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
