"""A scenario, read and checked. It needs no file any more, so it can be sent to another machine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sim.model.atlas import Atlas, labels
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
    atlas: Atlas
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
    def station_labels(self) -> list[str]:
        """For people to read, by station and zone. A feed's are otherwise known by their ids."""
        return labels(self.network.stations_and_zones, self.atlas.station_names)

    @property
    def line_labels(self) -> list[str]:
        return labels(self.network.lines, self.atlas.line_names)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.network.stations):,} stations, "
            f"{len(self.plan.trains):,} trains, {self.demand.count.sum():,.0f} trips>"
        )
