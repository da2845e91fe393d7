"""Stations and zones, and the walks in and between them."""

from typing import Annotated

from pydantic import Field

from sim.model.settings.fields import (
    Duration,
    Name,
    NameList,
    PositiveAmount,
    Section,
)


class StationSettings(Section):
    dwell: Duration | None = None
    capacity: Annotated[PositiveAmount, Field(ge=0.001)] | None = None
    aliases: NameList = ()
    access: Duration | None = None
    egress: Duration | None = None


class Walk(Section):
    station: Name
    to: Name | None = None
    lines: tuple[Name, Name] | None = None
    platforms: tuple[Name, Name] | None = None
    walk: Duration
    both_ways: bool = True


class Transfers(Section):
    walk: Duration = 0
    walks: tuple[Walk, ...] = ()
    access: Duration = 0
    egress: Duration = 0


Zone = Annotated[dict[Name, Duration], Field(min_length=1)]  # the walk to each of its stations
