"""Bands of time, such as 07:00-08:00 and 7-8, in a table's cells or in its headings."""

import re
import unicodedata
from contextlib import suppress

import numpy as np

from sim.arrays import Ints
from sim.arrow import arrow_numbers, arrow_text
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.table import Table
from sim.units import DAY, HOUR, milliseconds, parse_time, short_clock

_END = r"(\d{1,4}(?:[:.h]\d\d){0,2}h?\s*(?:[ap]\.?m\.?)?)"
_BAND = re.compile(rf"{_END}\s*(?:[-~\u2010-\u2015]|to)\s*{_END}", re.I)


def is_band(text: str) -> bool:
    with suppress(ValueError):
        return bool(_BAND.fullmatch(unicodedata.normalize("NFKC", text)) and _band(text))
    return False


def read_bands(table: Table, role: str) -> tuple[Ints, Ints]:
    """Each row's start and end in milliseconds. A cell is a band, or else a whole hour."""
    coded = table.coded(role)

    def parse(text: str) -> tuple[float, float]:
        if _BAND.fullmatch(unicodedata.normalize("NFKC", text)):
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


def stacked(table: Table, interval: float | None) -> Table:
    """A table with a column of counts for each band, as one with a row for each. Else unchanged."""
    names = {at: table.name(at) for at in table.unused}
    bands = {at: _band(name) for at, name in names.items() if is_band(name)}
    starts = {}
    for at, name in names.items():
        with suppress(ValueError):
            starts[at] = _time(name)
    if not bands and len(set(starts.values())) > 1:
        length = interval or np.diff(sorted(set(starts.values()))).min()
        bands = {at: (start, start + length) for at, start in starts.items()}
    if not bands:
        return table
    for at in (at for at, name in names.items() if at not in bands and re.search(r"\d", name)):
        table.notes.append(
            f'{table.label}: column "{names[at]}" is not used. If it is a band too, write its '
            "heading as 07:00-08:00."
        )
    count = np.column_stack(amounts(table, list(bands), blank=0))
    row, column = np.nonzero(count)
    texts = ("-".join(short_clock(milliseconds(end)) for end in band) for band in bands.values())
    return table.only(row).with_roles(
        time=arrow_text(texts).take(arrow_numbers(column)), count=arrow_numbers(count[row, column])
    )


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
