"""Columns of times: clock times, timestamps with a date, or numbers."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sim import limits
from sim.arrays import NONE, Flags, Floats, Ints
from sim.errors import InputError
from sim.inputs.tables.clock_digits import could_be_digits, seconds_of, written_as_digits
from sim.inputs.tables.numbers import BLANKS, decimal_mark, parse_number, plain_numbers
from sim.inputs.tables.table import Table
from sim.units import DAY, HOUR, milliseconds, parse_duration, parse_time, short_clock

_UNITS = {"seconds": 1, "minutes": 60, "hours": HOUR, "days": DAY}
_TIMESTAMP = re.compile(
    r"(?P<date>\d{1,4}[-/.](?:\d{1,2}|[a-z]{3})[-/.]\d{1,4}|\d{8}(?=[ T]|\d{6}$)"
    r"|\d\d? [a-z]{3,9},? \d{4}|[a-z]{3,9} \d\d?,? \d{4}|\d{4}年\d\d?月\d\d?日)"
    r"(?:[T,\s]*(?P<time>(?<=[T,\s日]).+?|\d{6})\s*(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?)?",
    re.I,
)
_BARE_NUMBER = re.compile(r"[-+\d.,e\s]+", re.I)
_UNMISTAKABLE = (
    "%Y-%m-%d",
    "%Y%m%d",
    "%Y年%m月%d日",
    "%d-%b-%Y",
    "%d-%B-%Y",
    "%b-%d-%Y",
    "%B-%d-%Y",
)
_YEAR_LAST = ("%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%d-%b-%y")
_COMPACT_TIMESTAMPS = 1e13  # as in 20250812070530
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()


class Times(NamedTuple):
    time: Ints  # milliseconds from the midnight of its date; NONE if blank
    day: Ints  # the date's ordinal; NONE where there is no date
    unit_assumed: bool  # all are bare numbers, and were taken as seconds


class _Column(NamedTuple):
    values: Floats  # seconds, or a bare number; NaN if blank
    bare: Flags
    dates: list[str]  # the distinct ones, as written
    date: Ints  # each row's, of those


def read_times(
    table: Table, roles: Sequence[str], may_be_blank: bool = False, exact_dates: bool = False
) -> list[Times]:
    """The columns share one order of day and month. Unless `exact_dates`, only the gaps matter."""
    unit = table.source.time_unit or ("clock" if written_as_digits(table, roles) else None)
    columns = [
        _with_unit(table, role, _read_column(table, role, may_be_blank), unit) for role in roles
    ]
    if unit is None and columns:
        _refuse_clock_digits(table, columns)
    dates = sorted({date for column in columns for date in column.dates if date})
    ordinal = _ordinals(dates, table, exact_dates) | {"": NONE}
    return [
        Times(
            np.where(np.isnan(values), NONE, values * 1000).round().astype(np.int64),
            np.array([ordinal[text] for text in dates], np.int64)[date],
            unit is None and bool(bare.all()),
        )
        for values, bare, dates, date in columns
    ]


def past_midnight(times: Ints, begins: Flags) -> Ints:
    """Of runs of times, each from where one `begins`: a step back of 12 hours is midnight."""
    days = np.cumsum(~begins & (times < np.roll(times, 1) - DAY * 500))
    later: Ints = times + (days - np.maximum.accumulate(days * begins)) * DAY * 1000
    return later


def read_durations(table: Table, role: str | int) -> list[float]:
    """Seconds, from numbers, text such as "2 min", or hours, minutes and seconds."""
    coded = table.coded(role)
    mark = decimal_mark(table, coded.values)

    def parse(text: str) -> float:
        if text.count(":") == 1:
            raise ValueError(f'"{text}" could be hours or minutes. Give seconds, or 0:01:30.')
        if ":" in text:
            return parse_time(text)
        if _BARE_NUMBER.fullmatch(text):
            unit = _UNITS.get(table.source.time_unit or "", 1)
            return parse_duration(parse_number(text, mark, table.section) * unit)
        return parse_duration(text)

    seconds = table.parsed(role, coded, parse)
    if table.from_workbook and table.source.time_unit != "clock":
        clocks = [own for own, text in zip(seconds, coded.values, strict=True) if ":" in text]
        _doubt_hours(table, role, np.array(clocks))
    return [seconds[code] for code in coded.codes]


def _doubt_hours(table: Table, role: str | int, seconds: Floats) -> None:
    """A spreadsheet takes 1:30 for an hour and a half, though its author meant 90 seconds."""
    if seconds.max(initial=0) >= 600 and not (seconds % 60).any():
        typed = short_clock(milliseconds(seconds.max()))
        doubt = (
            f"{table.label}: {table.name(role)} {typed} is {seconds.max() / 60:g} minutes to a "
            "spreadsheet, but could be meant as minutes and seconds. Give seconds, or set "
            f'{table.section}.time_unit = "clock" to confirm it.'
        )
        if np.median(seconds) >= HOUR:
            raise InputError(doubt)
        table.notes.append(doubt)


def _read_column(table: Table, role: str, may_be_blank: bool) -> _Column:
    numbers = plain_numbers(table, role)
    if numbers is not None and not (numbers > _COMPACT_TIMESTAMPS).any():
        return _Column(numbers, np.ones(len(table), np.bool_), [""], np.zeros(len(table), np.int64))
    coded = table.coded(role, may_be_blank)
    mark = decimal_mark(table, coded.values)
    zones, times_of_day = set(), set()

    def parse(text: str) -> tuple[float, str | None]:
        """Seconds and a date, or a bare number and None."""
        text = unicodedata.normalize("NFKC", text)
        if stamp := _TIMESTAMP.fullmatch(text):
            zones.add((stamp["zone"] or "").upper())
            times_of_day.add(stamp["time"])
            time = re.sub(r"^(\d\d)(\d\d)(\d\d)?$", r"\1:\2:\3", stamp["time"] or "0:00")
            if ":" not in time:
                raise ValueError(f'"{text}" is not a timestamp. Write it as 2025-08-12 07:05.')
            return parse_time(time.removesuffix(":")), stamp["date"]
        if may_be_blank and text in BLANKS:
            return np.nan, ""
        if _BARE_NUMBER.fullmatch(text):
            return parse_number(text, mark, table.section), None
        return parse_time(text), ""

    parsed = table.parsed(role, coded, parse)
    if times_of_day == {None} and all(date for _, date in parsed) and role not in ("start", "end"):
        table.fail(
            0,
            f'{table.name(role)} "{coded.values[0]}" is a date with no time of day. Write it as '
            f"2025-08-12 07:05, or name the column of times with {table.section}.columns.{role}.",
        )
    if zones & {"Z", "UTC", "+00", "+00:00", "+0000"} or len(zones) > 1:
        table.notes.append(
            f"{table.label}: {table.name(role)} is in UTC or in several zones, and its clock times "
            "are taken as they stand. Convert them if the timetable is in local time."
        )
    values = coded.spread((value for value, _ in parsed), np.float64)
    bare = coded.spread((date is None for _, date in parsed), np.bool_)
    return _Column(values, bare, [date or "" for _, date in parsed], coded.codes.astype(np.int64))


def _with_unit(table: Table, role: str, column: _Column, unit: str | None) -> _Column:
    """With its bare numbers turned into seconds."""
    values, bare, date = column.values.copy(), column.bare, column.date.copy()
    values[bare], serial_dates, serial = _from_numbers(table.only(bare), role, values[bare], unit)
    date[bare] = serial + len(column.dates)
    return _Column(values, bare, column.dates + serial_dates, date)


def _refuse_clock_digits(table: Table, columns: list[_Column]) -> None:
    numbers = np.concatenate([column.values[column.bare] for column in columns])
    if could_be_digits(numbers):
        why = f"{numbers[0]:g} is {short_clock(milliseconds(seconds_of(numbers)[0]))}"
        table.notes.guess(table.section, "time_unit", value="clock", why=why)
        raise InputError(
            f"{table.label}: times such as {numbers[0]:g} could be seconds, or clock times with no "
            f'colon. Set {table.section}.time_unit to "seconds" or "clock".'
        )


def _from_numbers(
    table: Table, role: str, numbers: Floats, unit: str | None
) -> tuple[Floats, list[str], Ints]:
    name = table.name(role)
    table.refuse(
        numbers < 0, lambda row: f"{name} {numbers[row]:g} is negative. Give zero or more."
    )
    if unit is None and len(numbers):
        fraction = numbers != numbers.round(0 if numbers.max() < 2 else 3)
        table.refuse(
            fraction & (np.ptp(numbers) < 2) & (not 2 <= numbers.max() < 30_000),
            lambda row: (
                f"{name} {numbers[row]:g} could be seconds, or a spreadsheet's fraction of a day. "
                f'Set {table.section}.time_unit to "seconds" or "days".'
            ),
        )
    dates, codes = [""], np.zeros(len(numbers), np.int64)
    if unit == "days" and len(numbers) and 366 < numbers.min() <= numbers.max() < 100_000:
        days, codes = np.unique(numbers // 1, return_inverse=True)
        dates = [str(datetime.date.fromordinal(int(day) + _SPREADSHEET_DAY_ZERO)) for day in days]
        numbers = numbers % 1
    seconds = seconds_of(numbers) if unit == "clock" else numbers * _UNITS[unit or "seconds"]
    table.refuse(
        np.isnan(seconds),
        lambda row: f"{name} {numbers[row]:g} is no clock time. Write it as 0705, 070500 or 7.05.",
    )
    table.refuse(
        seconds > limits.SECONDS,
        lambda row: (
            f"{name} {numbers[row]:.15g} is more than 7 days. "
            "Give seconds from midnight, a clock time or a timestamp."
        ),
    )
    if unit == "days":  # a spreadsheet's few decimals of a day are coarser than a millisecond
        seconds = seconds.round()
    return seconds, dates, codes


def _ordinals(dates: list[str], table: Table, exact: bool) -> dict[str, int]:
    """Of the orders of day and month that fit every date, the one that keeps them closest."""
    readings = [reading for form in _YEAR_LAST if (reading := _read_dates(dates, form)) is not None]
    if not readings:
        raise InputError(
            f'{table.label}: the dates from "{dates[0]}" on fit no calendar. '
            "Write them as 2025-08-12."
        )
    if exact and any(reading != readings[0] for reading in readings):
        raise InputError(
            f'{table.label}: dates such as "{dates[0]}" could have the day or the month first. '
            "Write them as 2025-08-12."
        )
    return min(
        readings, key=lambda days: max(days.values(), default=0) - min(days.values(), default=0)
    )


def _read_dates(dates: list[str], year_last: str) -> dict[str, int] | None:
    ordinals = {}
    for text in dates:
        for form in (*_UNMISTAKABLE, year_last):
            with suppress(ValueError):
                date = datetime.datetime.strptime(re.sub(r"[/.]|,? ", "-", text), form)
                ordinals[text] = date.toordinal()
                break
        else:
            return None
    return ordinals
