"""Clock times with no colon, such as 0705, 070500 and 7.05, which must not pass for seconds."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.arrays import Floats
from sim.inputs.tables.table import Table
from sim.units import HOUR

_ENOUGH_TO_TELL = 20  # as seconds, each has a chance of 0.6 at most to look like a clock time
_LAST_OF_FOUR_DIGITS = 4759


def written_as_digits(table: Table, roles: Sequence[str]) -> bool:
    """True by a leading zero, which seconds never have."""
    for role in roles:
        column = table.column(role)
        if pa.types.is_large_string(column.type) or pa.types.is_string(column.type):
            padded = pc.filter(column, pc.starts_with(column, "0"))
            if pc.any(pc.match_substring_regex(padded, r"^0\d+(\.\d\d)?\s*$")).as_py():
                _require_whole_times(table, role)
                return True
    return False


def seconds_of(numbers: Floats) -> Floats:
    """NaN for one that is no clock time. The largest says whether they have four digits or six."""
    digits = numbers * (100 if (numbers % 1).any() else 1)
    digits = np.where(np.abs(digits - digits.round()) < 1e-6, digits.round(), np.nan)
    if numbers.max(initial=0) <= _LAST_OF_FOUR_DIGITS:
        digits *= 100
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    is_time = (hours < 48) & (minutes < 60) & (seconds < 60)
    return np.where(is_time, hours * HOUR + minutes * 60 + seconds, np.nan)


def could_be_digits(numbers: Floats) -> bool:
    """Whether it is too much of a coincidence that all of these are also clock times."""
    if not len(numbers) or numbers.min() < 1 or np.isnan(seconds_of(numbers[:100])).any():
        return False
    distinct = np.unique(numbers)
    if np.isnan(times := seconds_of(distinct)).any():
        return False
    if (distinct % 1).any():
        return bool(((distinct * 2) % 1).any())  # 7.5 is likelier to be seconds than 7:50
    round_numbers = not (distinct % (1000 if distinct.max() > _LAST_OF_FOUR_DIGITS else 10)).any()
    return bool(len(distinct) >= _ENOUGH_TO_TELL and np.ptp(times) > HOUR and not round_numbers)


def _require_whole_times(table: Table, role: str) -> None:
    coded = table.coded(role, may_be_blank=True)
    for code, text in enumerate(coded.values):
        if re.fullmatch(r"0(\d|\d\d|\d{4}|\d{6,})", text):
            table.fail(
                coded.first_row(code),
                f'{table.name(role)} "{text}" has a leading zero, but is not 0705 or 070500. Set '
                f'{table.section}.time_unit to "hours", "minutes", "seconds" or "clock".',
            )
