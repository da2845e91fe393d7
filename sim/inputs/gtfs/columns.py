"""The kinds of value in a feed's columns."""

from collections.abc import Callable, Mapping

import numpy as np

from sim.arrays import NONE, Floats, Ints
from sim.errors import unknown
from sim.inputs.tables.numbers import plain_digits
from sim.inputs.tables.table import Table
from sim.units import milliseconds, parse_time


def texts(table: Table, role: str, may_be_blank: bool = True) -> list[str]:
    if not table.has(role):
        return [""] * len(table)
    coded = table.coded(role, may_be_blank)
    return [coded.values[code] for code in coded.codes.tolist()]


def _values(table: Table, role: str, parse: Callable[[str], float], blank: float | None) -> Floats:
    if not table.has(role):
        return np.full(len(table), blank, np.float64)
    coded = table.coded(role, may_be_blank=blank is not None)
    values = table.parsed(role, coded, lambda text: parse(text) if text else blank)
    return coded.spread(values, np.float64)


def whole_numbers(table: Table, role: str, blank: int | None = None, most: int = 2**53) -> Ints:
    """From 0 to `most`. `blank` stands for an empty cell or an absent column, if allowed."""

    def parse(text: str) -> int:
        digits = text.removesuffix(".0")
        if not digits.isdecimal() or len(digits) > 20 or int(digits) > most:
            bound = f"to {most}" if most < 2**53 else "up"
            raise ValueError(f'"{text}" is not a whole number from 0 {bound}. Correct it.')
        return int(digits)

    return _values(table, role, parse, blank).astype(np.int64)


def decimals(table: Table, role: str) -> Floats:
    """NaN where blank. GTFS has no separator between thousands, so a comma is a decimal mark."""

    def parse(text: str) -> float:
        try:
            if np.isfinite(number := float(plain_digits(text).replace(",", "."))):
                return number
        except ValueError:
            pass
        raise ValueError(f'"{text}" is not a number. Correct it, or leave it blank.')

    return _values(table, role, parse, np.nan)


def clock_times(table: Table, role: str, blank: int | None = None) -> Ints:
    def parse(text: str) -> int:
        if ":" not in text:
            raise ValueError(f'"{text}" is not a time. Write it as 07:05:00.')
        return milliseconds(parse_time(text))

    return _values(table, role, parse, blank).astype(np.int64)


def references(table: Table, role: str, known: Mapping[str, int], home: str | None) -> Ints:
    """The number of each row's id. One that `home` lacks is an error; with no home it is NONE."""
    coded = table.coded(role, may_be_blank=home is None)
    for code, value in enumerate(coded.values if home else ()):
        if value not in known:
            table.fail(coded.first_row(code), f"{home} has {unknown(role, value, known)}")
    return coded.spread((known.get(value, NONE) for value in coded.values), np.int64)
