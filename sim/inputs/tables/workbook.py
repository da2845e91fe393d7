"""Spreadsheets: xlsx, xls and ods."""

import datetime
import io
import re
from typing import Any

from sim.errors import InputError, listed
from sim.inputs.notes import Notes
from sim.inputs.tables.grid import Grid, HeaderScore, grid_of_rows, header_row
from sim.inputs.tables.xlsx import prepared
from sim.model.settings.sources import Source
from sim.names import Names
from sim.units import clock, milliseconds

# A time of day past 24:00, in a cell formatted as a time, comes as a date in January 1900.
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_MARKED_NUMBER = re.compile(r"[-+]?\d+[.,][\d.,]+")
_POINT_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


def read_workbook(
    data: bytes, source: Source, score: HeaderScore, label: str, section: str, notes: Notes
) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    key = f"{section}.sheet"
    if data.startswith(b"PK"):
        data = prepared(data, label)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = Names("sheet", book.sheet_names)
        wanted = list(names) if source.sheet is None else [names[names.find(source.sheet, key)]]
        cells = {name: _cells(book.get_sheet_by_name(name)) for name in wanted}
    except CalamineError as error:
        raise InputError(
            f"{label}: is not a workbook that can be read ({error}). Save it again, or as CSV."
        ) from None
    sheets = {
        name: [[_text(cell, source.decimal or ".") for cell in row] for row in rows]
        for name, rows in cells.items()
    }
    merits = {name: score(rows[header_row(rows, score)]) for name, rows in sheets.items() if rows}
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        notes.guess(section, "sheet", value=best[0], why=f"the first of {listed(best)}")
        raise InputError(f"{label}: sheets {listed(best)} could each be the table. Set {key}.")
    if not best:
        return grid_of_rows([], score, label)
    grid = grid_of_rows(sheets[best[0]], score, label)._replace(from_workbook=True)
    # Numbers typed as text follow their author's custom, which true numbers say nothing about.
    typed = (cell for row in cells[best[0]] for cell in row if isinstance(cell, str))
    if any(_MARKED_NUMBER.fullmatch(cell.strip()) for cell in typed):
        texts = (cell.strip() for row in sheets[best[0]] for cell in row)
        return grid._replace(doubtful=frozenset(filter(_POINT_OR_THOUSANDS.fullmatch, texts)))
    return grid


def _cells(sheet: Any) -> list[list[Any]]:
    """A cell merged over several rows is a label of each, unless it is a count that ends them."""
    rows: list[list[Any]] = sheet.to_python(False)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            is_label = any(cell != "" for cell in row[column + 1 :])
            if column < len(row) and (is_label or isinstance(rows[top][column], str)):
                row[column] = rows[top][column]
    return rows


def _text(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else str(cell).replace(".", decimal)
    if isinstance(cell, datetime.date) and cell.year <= 1900:
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        cell = moment - _DAY_ZERO
    if isinstance(cell, datetime.timedelta):
        return clock(milliseconds(cell.total_seconds()))
    return str(cell)
