"""Stations and their platforms, with the people who wait there."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sim.engines.simpy.passenger import Passenger


@dataclass(eq=False)
class Platform:
    station: "Station"
    waiting: set["Passenger"] = field(default_factory=set)

    def queue_for(self, call: int) -> list["Passenger"]:
        """Those who want this train, first in first. People who let it go block nobody."""
        wanting = [passenger for passenger in self.waiting if passenger.choice.call == call]
        return sorted(wanting, key=attrgetter("reached_platform", "number"))


@dataclass(eq=False)
class Station:
    platforms: list[Platform] = field(default_factory=list)
    peak: int = 0  # the most who have waited here at once

    def waiting(self) -> Iterator["Passenger"]:
        """For telling them things, after which some may leave."""
        self.note_peak()
        for platform in self.platforms:
            yield from platform.waiting

    def note_peak(self) -> None:
        """To be called before anyone leaves."""
        self.peak = max(self.peak, sum(len(platform.waiting) for platform in self.platforms))
