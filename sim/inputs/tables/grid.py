"""A table's cells under its header, before anything is made of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pyarrow as pa

from sim.arrow import arrow_text
from sim.errors import InputError

HEADER_WITHIN = 50  # rows
HeaderScore = Callable[[Sequence[str]], int]  # how many of a row's cells are expected in the header


class Grid(NamedTuple):
    header: list[str]
    columns: list[pa.Array]
    first_row: int  # the number that the user sees beside the first row of values
    commas_may_be_decimal: bool = False
    doubtful: frozenset[str] = frozenset()  # numbers whose mark the other cells do not explain
    titles: Sequence[Sequence[str]] = ()  # the rows above the header
    from_workbook: bool = False


def header_row(rows: Sequence[Sequence[str]], score: HeaderScore) -> int:
    """The first row that looks most like the header. Anything above it is a title."""
    rows = rows[:HEADER_WITHIN]
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    merits = [(score(row), 2 * own > max(filled)) for row, own in zip(rows, filled, strict=True)]
    return merits.index(max(merits)) if merits else 0


def grid_of_rows(rows: Sequence[Sequence[str]], score: HeaderScore, label: str) -> Grid:
    top = header_row(rows, score)
    header, body = list(rows[top]) if rows else [], rows[top + 1 :]
    for number, row in enumerate(body, start=top + 2):
        if any(map(str.strip, row[len(header) :])):
            raise InputError(
                f"{label} row {number}: has {len(row)} cells, but the header has {len(header)}. "
                "Put quotes around a value that holds the separator."
            )
    columns = [
        arrow_text(row[index] if index < len(row) else "" for row in body)
        for index in range(len(header))
    ]
    return Grid(header, columns, first_row=top + 2, titles=rows[:top])
