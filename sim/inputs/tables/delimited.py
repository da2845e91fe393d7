"""CSV and its kin: commas, semicolons, tabs or bars."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice

import pyarrow as pa
import pyarrow.csv

from sim.errors import InputError
from sim.inputs.tables.grid import HEADER_WITHIN, Grid, HeaderScore, grid_of_rows, header_row

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 4_000_000


def read_delimited(data: bytes, score: HeaderScore, label: str) -> Grid:
    data = data.rstrip(b"\x1a\0")
    head = data[:_HEAD_BYTES]

    def merit(separator: str) -> tuple[int, int]:
        rows = _head_rows(head, separator)
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    separator = max(_SEPARATORS, key=merit)
    grid = _read_regular(data, head, separator, score) or grid_of_rows(
        _all_rows(data.decode(), separator, label), score, label
    )
    return grid._replace(commas_may_be_decimal=separator != ",")


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _head_rows(head: bytes, separator: str) -> list[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(head), "utf-8", "ignore", newline="")  # decoded as needed
    try:
        return list(islice(_reader(lines, separator), HEADER_WITHIN))
    except csv.Error:
        return []


def _read_regular(data: bytes, head: bytes, separator: str, score: HeaderScore) -> Grid | None:
    """The quick way, for a file whose header comes first and whose rows are all as wide."""
    rows = _head_rows(head, separator)
    quotes = data.count(b'"')
    if len(rows) < HEADER_WITHIN or header_row(rows, score) or quotes % 2:
        return None
    if quotes and f'{separator} "'.encode() in data:
        return None
    names = [str(index) for index in range(len(rows[0]))]
    try:
        table = pa.csv.read_csv(
            pa.BufferReader(data),
            pa.csv.ReadOptions(column_names=names),
            pa.csv.ParseOptions(
                delimiter=separator, newlines_in_values=quotes > 0, ignore_empty_lines=False
            ),
            pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return Grid(rows[0], [column.combine_chunks()[1:] for column in table.columns], first_row=2)


def _all_rows(text: str, separator: str, label: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(io.StringIO(text, newline=""), separator))
        # An unclosed quote swallows the rest of the file without complaint.
        if rows and text.count('"') % 2 and any("\n" in cell for cell in rows[-1]):
            rows.pop()
            raise csv.Error("a quote is never closed")
    except csv.Error as error:
        raise InputError(
            f"{label} row {len(rows) + 1}: cannot be read as CSV ({error}). Check its quotes."
        ) from None
    return rows
