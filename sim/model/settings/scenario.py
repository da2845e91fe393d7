"""Everything that a scenario file can say, checked value by value."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sim.model.settings.assignment import Assignment
from sim.model.settings.calibrate import CalibrateSettings
from sim.model.settings.demand import DemandSource
from sim.model.settings.fields import Name, Section
from sim.model.settings.lines import Line
from sim.model.settings.optimise import Optimise
from sim.model.settings.passengers import Behaviour, NeedlessDelay
from sim.model.settings.running import CrowdDwell, Disruption, Gate, Holding, Noise
from sim.model.settings.sources import Source
from sim.model.settings.stations import StationSettings, Transfers, Zone
from sim.model.settings.timetable import TimetableSource
from sim.model.settings.track import Link, RunFactor, SharedTrack
from sim.model.settings.trains import Trains

FORMAT = 1  # of scenarios and of results


class Settings(Section):
    format: Annotated[int, Field(ge=1)] = FORMAT
    name: Name | None = None
    seed: Annotated[int, Field(ge=0, strict=True)] = 1
    trains: Trains = Field(default_factory=Trains)
    lines: tuple[Line, ...] = ()
    timetable: TimetableSource | None = None
    links: tuple[Link, ...] = ()
    run_factors: tuple[RunFactor, ...] = ()
    shared_track: tuple[SharedTrack, ...] = ()
    stations: dict[str, StationSettings] = {}
    positions: Source | None = None
    transfers: Transfers = Field(default_factory=Transfers)
    zones: dict[Name, Zone] = {}
    demand: DemandSource | None = None
    passengers: Behaviour = Field(default_factory=Behaviour)
    needless_delay: NeedlessDelay | None = None
    crowd_dwell: CrowdDwell | None = None
    noise: Noise | None = None
    holding: Holding | None = None
    gates: tuple[Gate, ...] = ()
    disruptions: tuple[Disruption, ...] = ()
    assignment: Assignment | None = None
    calibrate: CalibrateSettings = Field(default_factory=CalibrateSettings)
    optimise: Optimise = Field(default_factory=Optimise)

    @model_validator(mode="after")
    def _one_source_of_trains(self) -> Self:
        if self.lines and self.timetable:
            raise ValueError("has both [[lines]] and [timetable]. Keep one.")
        if not self.lines and not self.timetable:
            raise ValueError("has no trains. Add [[lines]], or a [timetable] with a file.")
        names = [line.name for line in self.lines]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f'has two lines named "{name}". Rename one.')
        return self

    @property
    def may_run_late(self) -> bool:
        """Whether anything here can make a train depart from its timetable."""
        return bool(self.crowd_dwell or self.noise or self.disruptions)
