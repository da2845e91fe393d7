"""Opening the table that a section names, whatever kind of file or frame it is."""

import re
from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sim import limits
from sim.errors import InputError, unknown
from sim.inputs.files import Files, gunzip
from sim.inputs.notes import Notes
from sim.inputs.tables.delimited import read_delimited
from sim.inputs.tables.encoding import to_utf8
from sim.inputs.tables.grid import Grid, HeaderScore
from sim.inputs.tables.table import Table, heading
from sim.inputs.tables.workbook import read_workbook
from sim.model.settings.sources import Source
from sim.spreadsheets import FORMULA


def open_table(
    files: Files,
    source: Source,
    section: str,
    roles: Sequence[str],
) -> Table:
    """The section's table, filtered. `roles` are the columns that the caller knows of."""
    table = open_quietly(files, source, section, roles)
    table.note_near_misses(roles)
    return table


def open_quietly(
    files: Files,
    source: Source,
    section: str,
    roles: Sequence[str],
    also: HeaderScore = lambda row: 0,
    key: str = "file",
) -> Table:
    """With no word of headings that are nearly a role. `key` is that under which it is named."""
    for role in source.columns:
        if role not in roles:
            raise InputError(f"{section}.columns: {unknown('column to map', role, roles)}")
    score = header_score([*roles, *source.columns.values()], also)
    if section in files.frames:
        label = f"the {section} table"
        grid = _grid_of_frame(files.frames[section], label)
        files.record(f"{section}.table", _serialised(grid))
    elif source.file is None:
        raise InputError(
            f"{section}.file is missing. Add it to the scenario, or pass --set {section}.file=PATH."
        )
    elif not isinstance(source.file, str):
        raise InputError(f"{section}.file: takes one file, not a list. Put the rows in one.")
    else:
        label = files.path(source.file).name
        data = files.read(source.file, f"{section}.{key}")
        grid = grid_of_bytes(data, source, section, score, label, files.notes, escaped=True)
    return Table(grid, source, section, roles, label, files.notes)


def header_score(names: Sequence[str], also: HeaderScore = lambda row: 0) -> HeaderScore:
    """`also` scores the cells that are none of these names."""
    expected = {heading(name) for name in names}

    def score(row: Sequence[str]) -> int:
        others = [cell for cell in set(row) if heading(cell) not in expected]
        return len(set(row)) - len(others) + also(others)

    return score


def grid_of_bytes(
    data: bytes,
    source: Source,
    section: str,
    score: HeaderScore,
    label: str,
    notes: Notes,
    escaped: bool = False,
) -> Grid:
    """The first bytes say what a file is. Text may be `escaped` as in `sim.spreadsheets`."""
    if data.startswith(b"\x89HDF"):
        raise InputError(
            f"{label}: is an HDF5 file, such as OMX, which skipstop does not read. "
            "Export the matrix as CSV, with its zones or stations along both sides."
        )
    if data.startswith(b"\x1f\x8b"):
        data = gunzip(data, label)
    if data.startswith(b"PAR1") or label.lower().endswith(".parquet"):
        return _grid_of_parquet(data, label)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data, source, score, label, section, notes)
    text = to_utf8(data, source.encoding, label, f"{section}.encoding", notes)
    _require_few_rows(text.count(b"\n") or text.count(b"\r"), label)
    grid = read_delimited(text, score, label)
    if escaped and b"'" in text and re.search(f"'{FORMULA}".encode(), text):
        pattern = f"^'({FORMULA})"
        return grid._replace(
            header=[re.sub(pattern, r"\1", name) for name in grid.header],
            columns=[pc.replace_substring_regex(own, pattern, r"\1") for own in grid.columns],
        )
    return grid


def _require_few_rows(rows: int, label: str) -> None:
    limits.require_at_most(limits.ROWS, rows, f"{label}: rows", "Cut it down to one day.")


def _grid_of_parquet(data: bytes, label: str) -> Grid:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        _require_few_rows(file.metadata.num_rows, label)
        return _grid_of_arrow(file.read())
    except (pa.ArrowException, OSError):
        raise InputError(f"{label}: is not a whole Parquet file. Fetch or save it again.") from None


def _grid_of_frame(frame: Any, label: str) -> Grid:
    if isinstance(frame, pa.Table):
        return _grid_of_arrow(frame)
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{label} is a {type(frame).__name__}. Pass a pandas DataFrame.")
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)  # a matrix has its origins there
    columns = []
    for _, values in frame.items():
        mixed = values.astype(str).where(values.notna()) if values.dtype == object else values
        columns.append(_whole(pa.array(mixed, from_pandas=True)))
    return Grid([str(name) for name in frame.columns], columns, first_row=1)


def _grid_of_arrow(table: pa.Table) -> Grid:
    names = table.column_names
    # pandas stores an index last, and a matrix needs its origins first.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(len(names)), key=lambda column: names[column] not in index)
    return Grid([names[i] for i in order], [_whole(table.column(i)) for i in order], first_row=1)


def _whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def _serialised(grid: Grid) -> bytes:
    table = pa.Table.from_arrays(grid.columns, names=grid.header)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())
