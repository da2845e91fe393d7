"""Spreadsheets: xlsx, xls and ods."""

import datetime
import io

from sim.inputs.tables.grid import Grid, HeaderScore, grid_of_rows, header_row
from sim.model.errors import InputError, listed
from sim.model.names import Names
from sim.model.units import clock, milliseconds

# A time of day past 24:00, in a cell formatted as a time, comes as a date in January 1900.
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def read_workbook(data: bytes, sheet: str | None, score: HeaderScore, label: str, key: str) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = Names("sheet", book.sheet_names)
        wanted = list(names) if sheet is None else [names[names.find(sheet, key)]]
        cells = {name: book.get_sheet_by_name(name).to_python(False) for name in wanted}
    except CalamineError as error:
        raise InputError(
            f"{label}: is not a workbook that can be read ({error}). Save it again, or as CSV."
        ) from None
    sheets = {name: [[_text(cell) for cell in row] for row in rows] for name, rows in cells.items()}
    merits = {name: score(rows[header_row(rows, score)]) for name, rows in sheets.items() if rows}
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1:
        raise InputError(f"{label}: sheets {listed(best)} could each be the table. Set {key}.")
    return grid_of_rows(sheets[best[0]] if best else [], score, label)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.date) and cell.year <= 1900:
        moment = datetime.datetime.fromisoformat(cell.isoformat())
        cell = moment - _DAY_ZERO
    if isinstance(cell, datetime.timedelta):
        return clock(milliseconds(cell.total_seconds()))
    return str(cell)
