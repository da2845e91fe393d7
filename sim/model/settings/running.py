"""The sections that make trains late, and those that control them. All are off by default."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sim import limits
from sim.model.settings.fields import (
    Amount,
    Count,
    Duration,
    Name,
    NameList,
    Period,
    PositiveCount,
    PositiveDuration,
    Section,
    Share,
    Time,
)

# Puong, "Dwell Time Model and Analysis for the MBTA Red Line" (2000).
DWELL_PRESETS = {
    "puong": {"base": 12.22, "per_boarder": 2.27, "per_alighter": 1.82, "crowding": 6.2e-4}
}


class CrowdDwell(Section):
    preset: Literal["puong"] | None = None
    doors: PositiveCount
    seats: Count = 0
    base: Duration = 0
    per_boarder: Duration = 0
    per_alighter: Duration = 0
    crowding: Amount = 0
    min: Duration = 0
    max: Annotated[Duration, Field(le=3600)] = 180

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_preset(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("preset"), str):
            return DWELL_PRESETS.get(values["preset"], {}) | values
        return values

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.max < self.min:
            raise ValueError(f"max ({self.max:g} s) is below min ({self.min:g} s). Raise it.")
        return self


class Noise(Section):
    run_time: Share = 0
    dwell: Annotated[Duration, Field(le=600)] = 0
    incidents: Share = 0
    incident_length: Annotated[Duration, Field(le=3600)] = 120


class Holding(Section):
    stations: NameList | None = None
    lines: NameList | None = None
    max_hold: Annotated[Duration, Field(le=3600)] = 60


class Gate(Period):
    station: Name
    per_minute: Annotated[Amount, Field(ge=0.001)]
    start: Time = 0
    end: Time = limits.SECONDS


class Announced(Section):
    announced: Time | None = None


class Hold(Announced):
    kind: Literal["hold"]
    train: Name
    station: Name
    duration: PositiveDuration


class Cancel(Announced):
    kind: Literal["cancel"]
    train: Name


class ShortTurn(Announced):
    kind: Literal["short_turn"]
    train: Name
    station: Name


class Skip(Announced):
    kind: Literal["skip"]
    train: Name
    stations: Annotated[NameList, Field(min_length=1)]


class ClosedStation(Announced, Period):
    kind: Literal["closed_station"]
    station: Name
    line: Name | None = None


class OnSection(Announced, Period):
    from_: Name = Field(alias="from")
    to: Name
    line: Name | None = None
    direction: Name | None = None


class SlowZone(OnSection):
    kind: Literal["slow_zone"]
    factor: Annotated[Amount, Field(ge=1, le=100)]


class BlockedSection(OnSection):
    kind: Literal["blocked_section"]


Disruption = Annotated[
    Hold | Cancel | ShortTurn | Skip | ClosedStation | SlowZone | BlockedSection,
    Field(discriminator="kind"),
]
