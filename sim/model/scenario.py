"""A scenario, read and checked. It needs no file any more, so it can be sent to another machine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sim.model.demand import Demand
from sim.model.feed import Catalogue
from sim.model.incident import Incident
from sim.model.network import Network
from sim.model.settings import Settings
from sim.model.timetable import Plan


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Made by `sim.load` or `sim.build`, and given to `sim.simulate` or `sim.Evaluator`."""

    name: str
    settings: Settings
    network: Network
    plan: Plan
    incidents: tuple[Incident, ...]
    demand: Demand
    folder: Path  # which its paths are relative to
    input_paths: tuple[Path, ...]
    input_hashes: Mapping[str, str]
    notes: tuple[str, ...] = ()  # what reading the input mended or ignored
    catalogue: Catalogue | None = None  # if the timetable came from a feed
    file: Path | None = None  # from which it was loaded
    overrides: Mapping[str, Any] = field(default_factory=dict)  # of that file's values

    @property
    def station_names(self) -> tuple[str, ...]:
        """What people call each station. A feed's stations are otherwise known by their ids."""
        return self.catalogue.station_names if self.catalogue else tuple(self.network.stations)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.network.stations):,} stations, "
            f"{len(self.plan.trains):,} trains, {self.demand.count.sum():,.0f} trips>"
        )
