"""When the people of each demand row appear."""

import datetime
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.errors import InputError, listed
from sim.inputs.demand.bands import is_band, read_bands
from sim.inputs.demand.days import ALL_OF_THEM, Days, likeliest_day, note_date, one_of
from sim.inputs.tables.table import NoRowsError, Table
from sim.inputs.tables.times import Times, read_times
from sim.model.settings.demand import DemandSource
from sim.units import DAY, HOUR, clock, milliseconds, short_clock

_DAY = DAY * 1000


class Intervals(NamedTuple):
    table: Table  # the rows of the service day
    start: Ints  # in milliseconds
    end: Ints
    days: Days | None = None  # if the times have dates


class ServiceDay(NamedTuple):
    date: datetime.date | None
    first_train: int


def read_intervals(table: Table, source: DemandSource, service: ServiceDay) -> Intervals:
    day_starts = milliseconds(source.day_starts)
    roles = _roles(table)
    if roles == ["hour"] or any(map(is_band, table.text(roles[0])[:1].to_pylist())):
        refuse_date(table, source)
        start, end = read_bands(table, roles[0])
        if roles == ["hour"] and table.has("end"):
            table.notes.append(
                f'{table.label}: column "{table.name("end")}" is not used, so each row lasts an '
                f'hour. To use it, set demand.columns.start = "{table.name("hour")}".'
            )
        small_hours = (start < day_starts) & (end <= max(day_starts, HOUR * 1000) + HOUR * 1000)
        return Intervals(table, start + small_hours * _DAY, end + small_hours * _DAY)

    first, *others = read_times(table, roles, exact_dates=source.date is not None)
    if first.unit_assumed:
        _require_seconds(table, roles[0], first.time, service.first_train)
    dated = first.day != NONE
    next_morning = dated & (first.time < day_starts)
    start = first.time + next_morning * _DAY
    if others:
        table.require("count")
        end = start + _length(table, first, others[0])
    else:
        _require_interval(table, source, start)
        end = start + milliseconds(source.interval or 0)
    if not dated.any():
        refuse_date(table, source)
        return Intervals(table, start, end)
    service_day = first.day - next_morning
    if source.date is not None:
        wanted = ~dated | (service_day == source.date.toordinal())
        if not wanted.any():
            raise NoRowsError(
                f"demand.date: {table.label} has no trips on {source.date}. "
                f"Choose from {listed(_dates(service_day))}."
            )
        note_date(table.notes, str(source.date))
        days = Days([str(source.date)], 0 * start[wanted])
        return Intervals(table.only(wanted), start[wanted], end[wanted], days)
    daytime = first.day[dated & ~next_morning]
    names = _dates(daytime if len(daytime) else first.day[dated].min(keepdims=True))
    if source.days is None:
        _require_one_day(table, first.day, next_morning, service.date)
        note_date(table.notes, names[0])
    return Intervals(table, start, end, Days(names, service_day))


def refuse_date(table: Table, source: DemandSource) -> None:
    if source.date is not None and len(table):
        raise InputError(
            f"demand.date: no times with dates are read from {table.label}. To filter on a column, "
            f'write demand.where = {{ its_name = "{source.date}" }} instead.'
        )


def needs_profile(table: Table, cause: str) -> InputError:
    band = {"start": "07:00", "end": "09:00", "share": 1}
    why = "ASSUMED: the file has no times, so everyone travels in these hours"
    table.notes.guess("demand", "profile", value=[band], why=why)
    return InputError(
        f"{table.label}: {cause} "
        'demand.profile = [{ start = "07:00", end = "08:00", share = 1 }].'
    )


def _roles(table: Table) -> list[str]:
    for roles in (["start", "end"], ["time", "end"], ["time"], ["start"], ["hour"]):
        if all(map(table.has, roles)) and (roles != ["time", "end"] or table.has("count")):
            return roles
    raise needs_profile(
        table,
        f"has no times among its columns {listed(table.header)}. Give time; or start, end and "
        "count; or hour and count. demand.columns maps other names to these. For totals, add",
    )


def _require_interval(table: Table, source: DemandSource, start: Ints) -> None:
    if table.has("count") and source.interval is None:
        step = int(np.gcd.reduce(start, initial=HOUR * 1000)) // 1000
        why = "the step between its times; each count is spread over this long"
        table.notes.guess("demand", "interval", value=step * (step > 1), why=why)
        raise InputError(
            f'{table.label}: has counts, but no column "end". Add one, or set demand.interval '
            'to their length, such as "15 min" (0 if they appear all at once).'
        )


def _require_seconds(table: Table, role: str, time: Ints, first_train: int) -> None:
    """Hours, minutes and clock digits are all small numbers of seconds."""
    if len(time) and 0 < time.max() < min(first_train - HOUR * 1000, HOUR * 1000):
        latest = time.max() / 1000
        unit = (
            "hours" if latest < 48 else "minutes" if (time // 1000 % 100 >= 60).any() else "clock"
        )
        table.notes.guess("demand", "time_unit", value=unit, why=f"its times go up to {latest:g}")
        raise InputError(
            f"{table.label}: as seconds from midnight, every {table.name(role)} is hours before "
            f"the first train at {short_clock(first_train)}. Write clock times such as 07:05, or "
            'set demand.time_unit to "hours", "minutes", "seconds" or "clock" (for 705 and 7.05).'
        )


def _length(table: Table, start: Times, end: Times) -> Ints:
    days = np.where((start.day != NONE) & (end.day != NONE), end.day - start.day, 0)
    ends_at_midnight = (end.time == 0) & (start.time > 0) & (days == 0)
    length: Ints = end.time - start.time + (days + ends_at_midnight) * _DAY
    table.refuse(
        length < 0,
        lambda row: (
            f"time runs backwards: end {clock(end.time[row])} is before start "
            f"{clock(start.time[row])}. Times after midnight go on past 24:00."
        ),
    )
    table.refuse(length > 7 * _DAY, lambda row: "lasts more than 7 days. Give counts for one day.")
    return length


def _require_one_day(
    table: Table, day: Ints, next_morning: Flags, wanted: datetime.date | None
) -> None:
    """The small hours may bear the day's own date or the next: exports are cut both ways."""
    dated = day != NONE
    daytime = day[dated & ~next_morning]
    today = daytime[0] if len(daytime) else day[dated].min()
    strays = dated & (day != today) & ~(next_morning & (day == today + 1))
    if strays.any():
        rows = np.unique(day[dated], return_counts=True)[1]
        best = likeliest_day(dict(zip(_dates(day), rows.tolist(), strict=True)), wanted)
        table.notes.guess("demand", "date", value=best, why=one_of(len(rows)))
        table.fail(
            int(strays.argmax()),
            f"belongs to another day; the file has {listed(_dates(day))}. "
            f"Choose one with demand.date = {best}, {ALL_OF_THEM}.",
        )


def _dates(days: Ints) -> list[str]:
    return [str(datetime.date.fromordinal(day)) for day in np.unique(days[days > 0])]
