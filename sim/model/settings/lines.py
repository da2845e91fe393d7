"""A line plan: stations, branches, stop patterns and services."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sim.model.settings.fields import (
    Duration,
    Name,
    NameList,
    PositiveAmount,
    PositiveDuration,
    Section,
    Time,
    one_or_more,
    require_forwards,
)
from sim.model.settings.trains import LineTrains

ALL_STOPS = "all"


class Pattern(Section):
    skip: NameList | None = None
    stop: NameList | None = None

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if self.skip is not None and self.stop is not None:
            raise ValueError("has both skip and stop. Keep one.")
        return self


class Bundle(Section):
    """Stations at which the same patterns stop, in every period."""

    patterns: Annotated[NameList, Field(min_length=1)]
    stations: NameList = ()


class Service(Section):
    direction: Literal["up", "down", "both"] = "both"
    from_: Name | None = Field(None, alias="from")
    to: Name | None = None
    via: NameList = ()
    start: Time | None = None
    end: Time | None = None
    headway: PositiveDuration | None = None
    departures: Annotated[tuple[Time, ...], BeforeValidator(one_or_more)] | None = None
    patterns: NameList = ()

    @model_validator(mode="after")
    def _band_or_list(self) -> Self:
        band = {"start": self.start, "end": self.end, "headway": self.headway}
        missing = [key for key, value in band.items() if value is None]
        if self.departures is not None:
            if len(missing) < len(band):
                raise ValueError("has departures as well as start, end or headway. Keep one form.")
            for before, after in zip(self.departures, self.departures[1:], strict=False):
                if after < before:
                    raise ValueError(
                        "its departures run backwards. List them in order; "
                        'times after midnight go on past 24:00, as in "25:30".'
                    )
        elif self.start is None or self.end is None or missing:
            raise ValueError(
                f"{missing[0]} is missing. Give start, end and headway, or departures."
            )
        else:
            require_forwards(self.start, self.end)
        return self


CLOSEST_STATIONS = 50  # metres; a line with no longer link is in another unit


class Stretch(Section):
    """Stations in the up direction: a main line, or a branch of it."""

    stations: NameList
    distances: tuple[Annotated[PositiveAmount, Field(le=1e7)], ...] | None = None
    run_times: tuple[Duration, ...] | None = None
    dwells: tuple[Duration, ...] | None = None

    @model_validator(mode="after")
    def _lists_fit_the_stations(self) -> Self:
        count = len(self.stations)
        if count < 2:
            raise ValueError("has fewer than two stations. List them in running order.")
        if self.distances is not None and self.run_times is not None:
            raise ValueError("needs either distances (metres) or run_times (seconds). Keep one.")
        sizes = {"distances": count - 1, "run_times": count - 1, "dwells": count}
        for key, size in sizes.items():
            values = getattr(self, key)
            if values is not None and len(values) != size:
                raise ValueError(f"{key} has {len(values)} values; {count} stations need {size}.")
        if self.distances and max(self.distances) < CLOSEST_STATIONS:
            raise ValueError(
                f"by its distances, no two stations are {CLOSEST_STATIONS} m apart. "
                "Give metres, not kilometres or miles."
            )
        for before, after in zip(self.stations, self.stations[1:], strict=False):
            if before == after:
                raise ValueError(f'lists "{after}" twice in a row. Remove one.')
        return self


class Line(LineTrains, Stretch):
    name: Name
    branches: dict[Name, Stretch] = {}
    patterns: dict[str, Pattern] = {}
    bundles: dict[str, Bundle] = {}
    services: tuple[Service, ...] = ()

    @model_validator(mode="after")
    def _branches_are_measured_alike(self) -> Self:
        for name, branch in self.branches.items():
            if (branch.distances is None) != (self.distances is None):
                raise ValueError(
                    f'only one of the line and its branch "{name}" has distances. '
                    "Give them for both, or run times for both."
                )
        return self

    @model_validator(mode="after")
    def _each_pattern_stated_once(self) -> Self:
        if ALL_STOPS in self.bundles:
            raise ValueError(
                f'bundle "{ALL_STOPS}" is that of the stations which no bundle lists. Rename it.'
            )
        for name, bundle in self.bundles.items():
            for pattern in bundle.patterns:
                if pattern == ALL_STOPS or pattern in self.patterns:
                    raise ValueError(
                        f'bundle "{name}" names pattern "{pattern}", which has its stops already. '
                        "State a pattern's stops in patterns or in bundles, not in both."
                    )
        return self
