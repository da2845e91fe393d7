"""Stations, and the walks in and between them."""

from sim.model.settings.fields import (
    Duration,
    Name,
    NameList,
    PositiveAmount,
    Section,
)


class Station(Section):
    dwell: Duration | None = None
    capacity: PositiveAmount | None = None
    aliases: NameList = ()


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
