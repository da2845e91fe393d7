"""What-ifs on a published timetable."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sim.model.settings.fields import (
    Name,
    NameList,
    PositiveCount,
    PositiveDuration,
    Time,
    Window,
    one_or_more,
)
from sim.model.settings.lines import Pattern
from sim.units import parse_duration


def _signed_duration(value: object) -> float:
    if isinstance(value, str) and value.strip().startswith("-"):
        return -parse_duration(value.strip()[1:])
    if isinstance(value, int | float) and value < 0:
        return -parse_duration(-value)
    return parse_duration(value)


class Selection(Window):
    """The trains that meet every key given. The band is of departures from the first station."""

    routes: Annotated[NameList, Field(min_length=1)] | None = None
    trains: Annotated[NameList, Field(min_length=1)] | None = None
    direction: Name | None = None
    every: PositiveCount | None = None  # of those that meet the rest, in each line and direction


class Drop(Selection):
    kind: Literal["drop"]


class Shift(Selection):
    kind: Literal["shift"]
    by: Annotated[float, BeforeValidator(_signed_duration)]


class Resize(Selection):
    kind: Literal["capacity"]
    capacity: PositiveCount


class Respace(Selection):
    kind: Literal["headway"]
    start: Time
    end: Time
    headway: PositiveDuration


class Add(Selection):
    kind: Literal["add"]
    departures: Annotated[tuple[Time, ...], Field(min_length=1), BeforeValidator(one_or_more)]


class LayPatterns(Selection):
    kind: Literal["pattern"]
    patterns: Annotated[tuple[Pattern, ...], Field(min_length=1), BeforeValidator(one_or_more)]


Change = Annotated[Add | Drop | Shift | Resize | Respace | LayPatterns, Field(discriminator="kind")]
