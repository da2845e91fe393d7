"""An OD matrix, with whatever totals, labels and footnotes stand around it."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from sim.arrays import Flags, Floats, Ints
from sim.arrow import arrow_text
from sim.errors import InputError, listed
from sim.inputs.demand.labels import is_total
from sim.inputs.demand.orientation import is_margin, origins_are_rows
from sim.inputs.demand.stations import StationFinder
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.table import Table
from sim.names import folded

_FOOTNOTE = re.compile(r"(sources?|notes?)\b|\*", re.I)
_LABELS_WITHIN = 5  # columns


def header_stations(cells: Sequence[str], stations: StationFinder) -> int:
    """How many of a row's cells are stations, unless it is mostly a row of counts."""
    known = sum(map(stations.knows, cells))
    numbers = sum(cell[:1].isdigit() and not stations.knows(cell) for cell in cells)
    return 0 if known < 3 and numbers else known


def label_column(table: Table, stations: StationFinder) -> int | None:
    """The one that names the rows as the header names the columns. None if this is no matrix."""
    used = _used(table)
    first = next((at for at in used[1:] if stations.knows(table.name(at))), len(table.header))
    headings = {folded(table.name(at)) for at in used[1:]} - {""}

    def merit(position: int) -> tuple[int, int]:
        names = table.only(np.arange(min(len(table), 1000))).coded(position, True).values
        return sum(folded(name) in headings for name in names), sum(map(stations.knows, names))

    merits = {at: merit(at) for at in used[:-1][:_LABELS_WITHIN] if at < first}
    best = max(merits, key=lambda at: (merits[at], at * (merits[at][0] > 0)), default=None)
    return None if best is None or not (merits[best][0] or first < len(table.header)) else best


def read_matrix(
    table: Table, stations: StationFinder, origins: str | None
) -> tuple[Ints, Ints, Floats]:
    """Origins, destinations and counts of the cells that hold trips. A blank cell holds none."""
    labels = label_column(table, stations)
    if labels is None:
        raise InputError(
            f"{table.label}: has no origin and destination among its columns "
            f"{listed(filter(None, table.header))}, and is not a matrix with stations in its "
            "header. Name them with demand.columns.origin, destination and count."
        )

    def is_sum(name: str) -> bool:
        return (is_total(name) or is_margin(name)) and not stations.knows(name)

    columns = [at for at in _used(table) if at > labels and not _holds_names(table, at, stations)]
    names = _cells(table, labels)
    sums = [table.name(at) for at in columns if is_sum(table.name(at))]
    columns = [at for at in columns if not is_sum(table.name(at))]
    side = [name for at in range(labels) for name in _cells(table, at)]
    remarks = [name for name in (*side, *names) if not stations.knows(name)]
    rows_first = origins == "rows" or (
        origins is None
        and origins_are_rows(table, labels, side + sums, filter(is_sum, names), remarks)
    )
    totals = np.array([is_sum(name) for name in names], np.bool_)
    table = table.only(~totals & ~_footnotes(table, names, columns, totals, stations))
    table = _without_diagonal_marks(table, labels, columns)
    counts = np.array(amounts(table, columns, blank=0)).reshape(len(columns), len(table)).T
    if columns and _adds_up(counts, table.name(columns[-1]), stations):
        columns, counts = columns[:-1], counts[:, :-1]
    if len(table) and _adds_up(counts.T, _cells(table, labels)[-1], stations):
        table, counts = table.only(np.arange(len(table) - 1)), counts[:-1]

    down = stations.of_column(table, labels)
    across = np.array([stations.find(table.name(at), f"{table.label} header") for at in columns])
    for word, found in (("row", down), ("column", across.astype(np.int64))):
        uses = np.bincount(found[found >= 0], minlength=1)
        if uses.max() > 1 and not stations.is_aliased(int(uses.argmax())):
            raise InputError(
                f'{table.label}: "{stations.names[uses.argmax()]}" has more than one {word}. '
                "Keep one matrix in the file, or filter it with demand.where."
            )
    row, column = np.nonzero(counts)
    ends = down[row], across[column].astype(np.int64)
    return ends[not rows_first], ends[rows_first], counts[row, column]


def _used(table: Table) -> list[int]:
    filters = {table.find(name) for name in table.source.where}
    return [
        position
        for position, name in enumerate(table.header)
        if position not in filters
        and (name or pc.max(pc.binary_length(table.text(position))).as_py())
    ]


def _cells(table: Table, position: int) -> list[str]:
    cells: list[str] = table.text(position).to_pylist()
    return cells


def _holds_names(table: Table, position: int, stations: StationFinder) -> bool:
    """As when each row has both a code and a name."""
    if stations.knows(table.name(position)):
        return False
    return 2 * sum(bool(re.search(r"[^\W\d]{2}", own)) for own in _cells(table, position)) > len(
        table
    )


def _footnotes(
    table: Table, names: list[str], columns: list[int], totals: Flags, stations: StationFinder
) -> Flags:
    """Rows that name no station, and that are empty, come below the totals or say so."""
    doubtful = np.array([not stations.knows(name) for name in names], np.bool_)
    filled = np.zeros(len(names), np.int64)
    for position in columns if doubtful.any() else ():
        filled += np.array([bool(cell) for cell in _cells(table, position)], np.bool_)
    at_the_foot = np.cumsum(~doubtful) == (~doubtful).sum()
    below_totals = (np.cumsum(totals & at_the_foot) > 0) & (~doubtful).any()
    says_so = np.array([bool(_FOOTNOTE.match(name)) for name in names], np.bool_)
    footnotes: Flags = doubtful & (
        (filled == 0) | below_totals | (says_so & at_the_foot & (filled < 2))
    )
    return footnotes


def _without_diagonal_marks(table: Table, labels: int, columns: list[int]) -> Table:
    row_of = {folded(name): row for row, name in enumerate(_cells(table, labels))}
    blanked = {}
    for position in columns:
        row = row_of.get(folded(table.name(position)))
        if row is not None and re.fullmatch(r"\D{1,3}", table.text(position)[row].as_py()):
            cells = _cells(table, position)
            blanked[position] = arrow_text([*cells[:row], "", *cells[row + 1 :]])
    return table.with_columns(blanked)


def _adds_up(counts: Floats, name: str, stations: StationFinder) -> bool:
    """Whether the last column is the sum of the others, whatever language its heading is in."""
    if counts.shape[1] < 3 or stations.knows(name) or np.count_nonzero(counts[:, -1]) < 2:
        return False
    return np.allclose(counts[:, :-1].sum(axis=1), counts[:, -1], rtol=0.002, atol=0.01)
