"""The tables of one feed, or of several as one, and a tally of what had to be mended in them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from sim.arrays import Flags, Ints
from sim.errors import InputError
from sim.inputs.files import Files
from sim.inputs.gtfs.archive import Archive
from sim.inputs.gtfs.ids import SeparateIds
from sim.inputs.tables.table import Table
from sim.names import distinct

_KEY = "timetable.gtfs"


class Feed:
    def __init__(self, files: Files, names: Sequence[str], encoding: str | None) -> None:
        self.notes = files.notes
        self.labels = distinct(files.path(name).resolve().name for name in names)
        keys = [f"{_KEY}[{number}]" for number in range(len(names))] if names[1:] else [_KEY]
        self._archives = [
            Archive(files, *own, encoding) for own in zip(names, self.labels, keys, strict=True)
        ]
        self._ids = SeparateIds(self._archives) if names[1:] else None
        self.label = " and ".join(self.labels)
        self.is_our_export = all(own.is_our_export for own in self._archives)

    def table(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
        tables = [own.table(name, required, optional) for own in self._archives]
        for label in (label for label, own in zip(self.labels, tables, strict=True) if own is None):
            raise InputError(f"{label}: {name} is missing or empty. GTFS requires it.")
        return self._as_one(name, tables)

    def optional_table(
        self, name: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Table | None:
        tables = [own.table(name, required, optional) for own in self._archives]
        return None if all(own is None for own in tables) else self._as_one(name, tables)

    def report(self, table: Table, rows: Flags, what: str) -> None:
        """Say once what was done with these rows."""
        if rows.any():
            row = int(rows.argmax())
            self.notes.append(
                f"{table.label_of(row)}: {what}: {rows.sum():,}, as in row {table.row_number(row)}."
            )

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For rows that are read a second time."""
        before = len(self.notes)
        try:
            yield
        finally:
            del self.notes[before:]

    def without_repeats(self, table: Table, *key: str) -> Table:
        """Drop rows that repeat an earlier one. Two different rows with one key are an error."""
        if not len(table):
            return table
        first = _first_alike(table, key)
        repeats = first != np.arange(len(table))
        if repeats.any():
            table.refuse(
                _first_alike(table, table.roles) != first,
                lambda row: (
                    f"has the same {' and '.join(filter(table.has, key))} as row "
                    f"{table.row_number(first[row])}, but other values. Remove one of them."
                ),
            )
        self.report(table, repeats, "duplicate rows ignored")
        return table.only(~repeats)

    def _as_one(self, name: str, tables: list[Table | None]) -> Table:
        first, *others = (
            self._ids.renamed(own, name, feed) if self._ids else own
            for feed, own in enumerate(tables)
            if own is not None
        )
        return first.followed_by(others) if others else first


def _first_alike(table: Table, roles: Sequence[str]) -> Ints:
    """For each row, the first that has the same values in these columns."""
    first = np.zeros(len(table), np.int64)
    for role in filter(table.has, roles):
        coded = table.coded(role, may_be_blank=True)
        combined = first * len(coded.values) + coded.codes
        _, example, group = np.unique(combined, return_index=True, return_inverse=True)
        first = example[group]
    return first
