"""Bands of time, such as 07:00-08:00 and 7-8, in a table's cells or in its headings."""

import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

import numpy as np

from sim.arrays import Ints
from sim.arrow import arrow_numbers, arrow_text
from sim.errors import InputError, listed
from sim.inputs.demand.labels import is_total, words
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.table import Table
from sim.model.settings.demand import DemandSource
from sim.units import DAY, HOUR, milliseconds, parse_time, short_clock

_END = r"(\d{1,4}(?:[:.h]\d\d){0,2}h?\s*(?:[ap]\.?m\.?)?)"
_BAND = re.compile(rf"{_END}\s*(?:[-~\u2010-\u2015]|to)\s*{_END}", re.I)
_A_YEAR = re.compile(r"(199|20\d)\d")


def is_band(text: str) -> bool:
    with suppress(ValueError):
        return _is_a_range(text) and bool(_band(text))
    return False


def read_bands(table: Table, role: str) -> tuple[Ints, Ints]:
    """Each row's start and end in milliseconds. A cell is a band, or else a whole hour."""
    coded = table.coded(role)

    def parse(text: str) -> tuple[float, float]:
        if _is_a_range(text):
            return _band(text)
        if role != "hour":
            raise ValueError(f'"{text}" is not a band, as others are. Write it as 07:00-07:15.')
        with suppress(ValueError):
            if not (start := _time(text)) % HOUR:
                return start, start + HOUR
        raise ValueError(
            f'"{text}" is not a whole hour from 0 to 47, or a band such as 07:00-07:15. '
            "Write one of those, or use start and end."
        )

    bands = np.array(table.parsed(role, coded, parse)).reshape(-1, 2) * 1000
    start, end = bands.round().astype(np.int64)[coded.codes].T
    return start, end


def stacked(table: Table, source: DemandSource) -> Table:
    """A table with a column of counts for each band, as one with a row for each. Else unchanged."""
    ignored = {table.find(name) for name in source.ignore}
    names = {at: table.name(at) for at in table.unused if at not in ignored}
    bands = _in_headings(table, names, source.interval)
    if not bands:
        return table
    in_order = sorted(bands, key=lambda at: bands[at])
    for one, other in pairwise(in_order):
        if bands[other][0] < bands[one][1]:
            raise InputError(
                f'{table.label}: columns "{names[one]}" and "{names[other]}" overlap, so one may '
                "include the other. List it in demand.ignore."
            )
    for at, name in names.items():
        if at not in bands and not is_total(name) and _might_be_band(table, at):
            table.notes.append(
                f'{table.label}: column "{name}" is not used. If it is a band too, write its '
                "heading as 07:00-08:00."
            )
    count = np.column_stack(amounts(table, list(bands), blank=0))
    row, column = np.nonzero(count)
    texts = ("-".join(short_clock(milliseconds(end)) for end in band) for band in bands.values())
    return table.only(row).with_roles(
        time=arrow_text(texts).take(arrow_numbers(column)), count=arrow_numbers(count[row, column])
    )


def _in_headings(
    table: Table, names: dict[int, str], interval: float | None
) -> dict[int, tuple[float, float]]:
    """A heading is a band, or else the time at which one starts."""
    if any(map(is_band, names.values())):
        try:
            return {at: _band(name) for at, name in names.items() if _is_a_range(name)}
        except ValueError as error:
            raise InputError(f"{table.label} header: {error}") from None
    starts = {}
    for at, name in names.items():
        with suppress(ValueError):
            starts[at] = _time(name)
    if len(set(starts.values())) < 2 or all(_A_YEAR.fullmatch(names[at]) for at in starts):
        return {}
    if max(starts.values()) > DAY + 6 * HOUR:  # they number the quarter hours, or the like
        return {}
    step = np.diff(sorted(set(starts.values()))).min()
    if interval is None and step > HOUR:
        why = "ASSUMED: each column is one hour, and does not last until the next"
        table.notes.guess("demand", "interval", value=HOUR, why=why)
        raise InputError(
            f"{table.label}: columns {listed(names[at] for at in starts)} could each be an hour, "
            'or last until the next. Set demand.interval to their length, such as "1 h".'
        )
    return {at: (start, start + (interval or step)) for at, start in starts.items()}


def _might_be_band(table: Table, position: int) -> bool:
    heading, cells = table.name(position), table.text(position)[:100].to_pylist()
    is_other = re.search(r"\b(id|code|no|lat|lon|year|month|day|date)\b", words(heading))
    holds_counts = all(re.fullmatch(r"[\d.,]*", cell) for cell in cells) and any(cells)
    return bool(re.search(r"\d", heading) or (heading and holds_counts and not is_other))


def _is_a_range(text: str) -> bool:
    return bool(_BAND.fullmatch(unicodedata.normalize("NFKC", text)))


def _band(text: str) -> tuple[float, float]:
    first, last = _BAND.findall(unicodedata.normalize("NFKC", text))[0]
    start, end = _time(first), _time(last)
    if "p" in last.lower() and "m" not in first.lower() and start + DAY / 2 < end:
        start += DAY / 2  # as in 5-6 pm
    if end % 60 == 59:
        end += 1
    elif end % 300 == 240 and not start % 300:
        end += 60  # as in 07:00-07:59
    if end <= start and end + DAY - start > DAY / 2:
        raise ValueError(f'"{text}" does not end after it starts. Write it as 07:00-08:00.')
    return start, end + DAY * (end <= start)


def _time(text: str) -> float:
    """A small number is an hour, and a larger one has the minutes in it."""
    text = re.sub(r"(?<=\d)\.(?=\d\d(?!\d))", ":", re.sub(r"\.0$", "", text.strip()))
    if text.isdecimal():
        text = f"{text}:00" if len(text) < 3 else f"{text[:-2]}:{text[-2:]}"
    if not re.search(r"[:hm]", text, re.I) or (seconds := parse_time(text)) >= 2 * DAY:
        raise ValueError(f'"{text}" is not a time of day. Write it as 07:00.')
    return seconds
