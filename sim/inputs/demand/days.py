"""Demand that covers several days: one must be picked, or their sum or mean asked for."""

import datetime
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints, number_rows
from sim.errors import InputError
from sim.inputs.notes import Notes
from sim.inputs.tables.table import Table, comparable
from sim.model.feed import WEEKDAYS
from sim.model.settings.demand import DemandSource
from sim.units import parse_date

ALL_OF_THEM = 'or set demand.days to "sum" or "mean"'


class Days(NamedTuple):
    names: list[str]  # none, if the table does not say
    of_row: Ints  # rows with one number are of one day
    pick: str = ""  # the key that would keep one of them


def days_in(
    table: Table,
    columns: list[str | int],
    count: Floats,
    wanted: datetime.date | None,
    only_one: bool,
) -> Days:
    """`wanted` is the timetable's day, which the demand's should be like."""
    if not columns or not len(table):
        return Days([], np.zeros(len(table), np.int64))
    coded = [table.coded(column, may_be_blank=True) for column in columns]
    of_row, examples = number_rows(*(own.codes for own in coded))
    names = [" ".join(comparable(own.values[own.codes[row]]) for own in coded) for row in examples]
    finest = max(range(len(coded)), key=lambda number: len(coded[number].values))
    heading, (values, codes) = table.name(columns[finest]), coded[finest]
    day = likeliest_day(dict(zip(values, np.bincount(codes, count), strict=True)), wanted)
    day = comparable(day) if _date(day) else day
    if len(values) == 1:
        note_date(table.notes, day)
    elif only_one:
        table.notes.guess("demand", "where", heading, value=day, why=one_of(len(values)))
    return Days(names, of_row, f'demand.where = {{ "{heading}" = "{day}" }}')


def likeliest_day(passengers: dict[str, float], wanted: datetime.date | None) -> str:
    """The very day; or else the busiest on that day of the week; or else the busiest."""

    def merit(name: str) -> tuple[bool, bool, float]:
        date = _date(name)
        weekday = WEEKDAYS[date.weekday()] if date else name.casefold()
        alike = wanted is not None and weekday[:3] == WEEKDAYS[wanted.weekday()][:3]
        return date is not None and date == wanted, alike, passengers[name]

    return max(passengers, key=merit)


def one_of(days: int) -> str:
    return f'one of its {days:,} days; days = "mean" would average them all'


def note_date(notes: Notes, day: str) -> None:
    if date := _date(day):
        notes.guess("timetable", "date", value=date, why="the day of the demand")


def divisor(days: dict[str, Days], source: DemandSource, notes: Notes) -> int:
    """What to divide the counts by. `days` is by file, and a file that names none is one day."""
    count = len({name for file, own in days.items() for name in own.names or [file]})
    if count > 1 and source.days is None:
        if len(days) > 1:
            notes.guess("demand", "days", value="mean", why=f"of {count:,} days")
            raise InputError(
                f"demand.file: these files hold {count:,} days. Keep one, {ALL_OF_THEM}."
            )
        for label, own in days.items():
            notes.append(
                f"{label}: {count:,} dates are simulated together as one day. To keep one, "
                f"write {own.pick}, {ALL_OF_THEM}."
            )
    return count if source.days == "mean" else 1


def _date(name: str) -> datetime.date | None:
    with suppress(ValueError):
        return parse_date(comparable(name))
    return None
