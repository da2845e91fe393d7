"""Columns of numbers, with decimal points or commas and separators between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.arrays import Floats
from sim.arrow import numpy_numbers
from sim.inputs.tables.table import Table

_SPACERS = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}\b)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I)
BLANKS = ("", "-", "--", "\u2013", "\u2014")
_OTHER = {".": ",", ",": "."}


def amounts(table: Table, roles: Sequence[str | int], blank: float | None = None) -> list[Floats]:
    """Finite numbers from zero up. The columns share a decimal mark; `blank` fills empty cells."""
    plain = [plain_numbers(table, role) for role in roles]
    texts = {
        role: table.coded(role, may_be_blank=blank is not None)
        for role, values in zip(roles, plain, strict=True)
        if values is None
    }
    mark = decimal_mark(table, (value for coded in texts.values() for value in coded.values))

    def parse(text: str) -> float:
        if blank is not None and text in BLANKS:
            return blank
        return parse_number(text, mark, table.section)

    columns = []
    for role, values in zip(roles, plain, strict=True):
        if values is None:
            values = texts[role].spread(table.parsed(role, texts[role], parse), np.float64)
        if (values < 0).any():
            row = int(np.argmax(values < 0))
            table.fail(row, f"{table.name(role)} {values[row]:g} is negative. Give zero or more.")
        columns.append(values)
    return columns


def plain_numbers(table: Table, role: str | int) -> Floats | None:
    """The column, if all of it is finite numbers that can be read in only one way."""
    column = table.column(role)
    is_text = pa.types.is_large_string(column.type) or pa.types.is_string(column.type)
    if (
        column.null_count
        or table.doubtful
        or not (is_text or pa.types.is_integer(column.type) or pa.types.is_floating(column.type))
    ):
        return None
    try:
        values: Floats = numpy_numbers(column.cast(pa.float64(), safe=False))
    except pa.ArrowInvalid:
        return None
    doubtful = is_text and (table.commas_may_be_decimal or table.source.decimal == ",")
    if doubtful and pc.any(pc.match_substring(column, ".")).as_py():
        return None
    return values if np.isfinite(values).all() else None


def decimal_mark(table: Table, texts: Iterable[str]) -> str | None:
    """As stated, or as the values show. None where 1,234 or 1.234 could mean either."""
    if table.source.decimal:
        return table.source.decimal
    shown: set[str] = set()
    has_comma = False
    for text in map(plain_digits, texts):
        if text in table.doubtful:
            return None
        marks = re.findall(r"[.,]", text) if re.fullmatch(r"[-+\d.,]+", text) else []
        has_comma |= "," in marks
        if marks and not _GROUPED[marks[0]].fullmatch(text):
            shown.add(marks[-1])
        elif len(marks) > 1:
            shown.add(_OTHER[marks[0]])
    if len(shown) == 1:
        return shown.pop()
    return None if has_comma or table.commas_may_be_decimal else "."


def plain_digits(text: str) -> str:
    """Without full-width forms, a typeset minus, or spaces between thousands."""
    narrow = re.sub(r"[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return _SPACERS.sub("", narrow).replace("\u2212", "-")


def parse_number(text: str, mark: str | None, section: str) -> float:
    digits = plain_digits(text)
    if mark is not None:
        whole, point, fraction = digits.partition(mark)
        if _GROUPED[_OTHER[mark]].fullmatch(whole):
            whole = whole.replace(_OTHER[mark], "")
        digits = "" if _OTHER[mark] in whole else whole + (point and ".") + fraction
    elif re.fullmatch(r"[-+\d.,]*[.,][\d.,]*", digits):
        raise ValueError(
            f'"{text}" could have a decimal mark or a separator between thousands. '
            f'Set {section}.decimal to "." or ",".'
        )
    if not _NUMBER.fullmatch(digits) or not math.isfinite(float(digits)):
        raise ValueError(f'"{text}" is not a finite number. Write one, such as 12 or 0.5.')
    return float(digits)
