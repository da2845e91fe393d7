"""A table's columns by the role that they play, with errors that name the row."""

import copy
import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sim.arrays import Flags, SmallInts
from sim.arrow import arrow_numbers, arrow_text, numpy_numbers
from sim.errors import InputError, listed, unknown
from sim.inputs.notes import Notes
from sim.inputs.tables.grid import Grid
from sim.model.settings.sources import Source
from sim.names import folded
from sim.units import parse_date

T = TypeVar("T")
# Fixed-width exports pad with NULs, and text copied from the web brings spaces of no width.
_PADDING = "\0\u200b\ufeff" + "".join(filter(str.isspace, map(chr, range(0x3001))))
_TRUTH = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0"), False),
}


class NoRowsError(InputError):
    """A filter leaves nothing of this table."""


class Coded(NamedTuple):
    """A column as its distinct texts, in order of first use, and each row's index into them."""

    values: list[str]
    codes: SmallInts

    def spread(self, by_value: Iterable[Any], dtype: type) -> NDArray[Any]:
        spread: NDArray[Any] = np.array(list(by_value), dtype)[self.codes]
        return spread

    def first_row(self, value: int) -> int:
        return int(np.argmax(self.codes == value))


def heading(name: str) -> str:
    return re.sub(r"[\s_-]+", "", folded(name))


class Table:
    def __init__(
        self,
        grid: Grid,
        source: Source,
        section: str,
        roles: Sequence[str],
        label: str,
        notes: Notes,
    ) -> None:
        self.source, self.section, self.label, self.notes = source, section, label, notes
        self.header = [name.strip() for name in grid.header]
        self.commas_may_be_decimal = grid.commas_may_be_decimal
        self.doubtful, self.titles = grid.doubtful, grid.titles
        self.from_workbook = grid.from_workbook
        self._columns = grid.columns
        self._rows = np.arange(len(grid.columns[0]) if grid.columns else 0) + grid.first_row
        self._labels, self._part = [label], np.zeros(0, np.int64)  # by row, if it is of several
        self._roles = {role: self._find_role(role) for role in roles}
        self._keep(self._filled())
        for name, wanted in source.where.items():
            self._keep(self._passes_filter(name, wanted))

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, role: str) -> bool:
        return self._roles[role] is not None

    @property
    def roles(self) -> list[str]:
        return list(self._roles)

    @property
    def unused(self) -> list[int]:
        """The positions of the columns that have no role."""
        return [at for at in range(len(self.header)) if at not in self._roles.values()]

    def require(self, *roles: str) -> None:
        for role in roles:
            if not self.has(role):
                found = (
                    f"It has {listed(filter(None, self.header))}."
                    if self.header
                    else "It is empty."
                )
                raise InputError(
                    f'{self.label}: no column "{role}". {found} Name one so, '
                    f'or map it with {self.section}.columns.{role} = "its name".'
                )

    def only(self, rows: Flags | NDArray[np.integer]) -> Self:
        """The same table with these rows alone, in this order. They keep their numbers."""
        other = copy.copy(self)
        other._keep(rows)
        return other

    def with_roles(self, **columns: pa.Array) -> Self:
        """The same table with more columns."""
        other = copy.copy(self)
        other._roles = self._roles | {role: len(self.header) + n for n, role in enumerate(columns)}
        other.header, other._columns = [*self.header, *columns], [*self._columns, *columns.values()]
        return other

    def followed_by(self, others: Sequence[Self]) -> Self:
        """The rows of all, as text, in the columns that have roles. Each row keeps its place."""
        parts, whole = [self, *others], copy.copy(self)
        whole.header = [role for role in self.roles if any(part.has(role) for part in parts)]
        whole._roles = dict.fromkeys(self.roles) | {role: n for n, role in enumerate(whole.header)}
        whole._columns = [
            pa.concat_arrays(
                [own.text(role) if own.has(role) else arrow_text([""] * len(own)) for own in parts]
            )
            for role in whole.header
        ]
        whole._rows = np.concatenate([part._rows for part in parts])
        whole._labels = [part.label for part in parts]
        whole._part = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        return whole

    def with_text(self, role: str, texts: Iterable[str]) -> Self:
        return self.with_columns({self._position(role): arrow_text(texts)})

    def recast(self, **positions: int | None) -> Self:
        """The same table, with these columns in these roles."""
        other = copy.copy(self)
        other._roles = self._roles | positions
        return other

    def with_columns(self, columns: Mapping[int, pa.Array]) -> Self:
        """The same table, with other values at these positions."""
        other = copy.copy(self)
        other._columns = [columns.get(at, own) for at, own in enumerate(self._columns)]
        return other

    def column(self, role: str | int) -> pa.Array:
        """By role, or by position."""
        return self._columns[self._position(role)]

    def name(self, role: str | int) -> str:
        return self.header[self._position(role)]

    def text(self, role: str | int) -> pa.Array:
        """Trimmed, with "" for what is missing."""
        column = self.column(role)
        if pa.types.is_duration(column.type):
            milliseconds = column.cast(pa.duration("ms"), safe=False).cast(pa.int64())
            column = pc.divide(milliseconds.cast(pa.float64()), arrow_numbers(np.array([1e3]))[0])
        try:
            column = column.cast(pa.large_string())
        except pa.ArrowException:
            raise InputError(
                f'{self.label}: column "{self.name(role)}" holds {column.type}. '
                "Give text or numbers."
            ) from None
        if column.null_count:
            column = pc.coalesce(column, arrow_text([""])[0])
        return pc.utf8_trim(column, _PADDING)

    def coded(self, role: str | int, may_be_blank: bool = False) -> Coded:
        encoded = self.text(role).dictionary_encode()
        coded = Coded(encoded.dictionary.to_pylist(), numpy_numbers(encoded.indices))
        if not may_be_blank and "" in coded.values:
            self.fail_missing(coded.first_row(coded.values.index("")), role)
        return coded

    def parsed(self, role: str | int, coded: Coded, parse: Callable[[str], T]) -> list[T]:
        """Each distinct value, parsed. A ValueError is reported at the first row that has it."""
        results = []
        for index, value in enumerate(coded.values):
            try:
                results.append(parse(value))
            except ValueError as error:
                self.fail(coded.first_row(index), f"{self.name(role)} {error}")
        return results

    def flags(self, role: str) -> Flags:
        def truth(value: str) -> bool:
            if folded(value) not in _TRUTH:
                raise ValueError(f'"{value}" is neither yes nor no. Write one of those.')
            return _TRUTH[folded(value)]

        coded = self.coded(role)
        return coded.spread(self.parsed(role, coded, truth), np.bool_)

    def row_number(self, row: int) -> int:
        return int(self._rows[row])

    def where(self, row: int) -> str:
        return f"{self.label_of(row)} row {self.row_number(row)}"

    def label_of(self, row: int) -> str:
        return self._labels[self._part[row]] if len(self._part) else self.label

    def fail(self, row: int, message: str) -> NoReturn:
        raise InputError(f"{self.where(row)}: {message}")

    def fail_missing(self, row: int, role: str | int) -> NoReturn:
        self.fail(row, f"{self.name(role) or 'a value'} is missing. Fill it in, or remove the row.")

    def refuse(self, bad: Flags, message: Callable[[int], str]) -> None:
        """Fail at the first bad row, if there is one."""
        if bad.any():
            row = int(bad.argmax())
            self.fail(row, message(row))

    def find(self, name: str) -> int | None:
        """The position of the column with this heading."""
        found = [
            index for index, other in enumerate(self.header) if heading(other) == heading(name)
        ]
        if len(found) > 1:
            raise InputError(
                f'{self.label}: has {len(found)} columns named "{name}". Rename all but one.'
            )
        return found[0] if found else None

    def _position(self, role: str | int) -> int:
        position = role if isinstance(role, int) else self._roles[role]
        if position is None:
            raise KeyError(role)
        return position

    def find_named(self, name: str, key: str) -> int:
        """As `find`, for a heading that this key of the section names."""
        position = self.find(name)
        if position is None:
            cause = unknown("column", name, filter(None, self.header))
            raise InputError(f"{self.section}.{key}: {self.label} has {cause}")
        return position

    def _find_role(self, role: str) -> int | None:
        mapped = self.source.columns
        if role in mapped:
            return self.find_named(mapped[role], f"columns.{role}")
        return None if heading(role) in map(heading, mapped.values()) else self.find(role)

    def note_near_misses(self, roles: Sequence[str], among: Iterable[int] | None = None) -> None:
        """Warn of unused headings that are nearly one of these roles."""
        absent = [role for role in roles if not self.has(role)]
        for name in map(self.name, self.unused if among is None else among):
            if meant := difflib.get_close_matches(heading(name), absent, n=1, cutoff=0.8):
                self.notes.append(
                    f'{self.label}: column "{name}" is not used. If it means "{meant[0]}", '
                    f'rename it, or set {self.section}.columns.{meant[0]} = "{name}".'
                )

    def _filled(self) -> Flags:
        filled = np.zeros(len(self), np.bool_)
        for position, column in enumerate(self._columns):
            if pa.types.is_large_string(column.type) or pa.types.is_string(column.type):
                filled |= numpy_numbers(pc.binary_length(self.text(position))) > 0
            else:
                filled |= numpy_numbers(column.is_valid())
            if filled.all():
                break
        return filled

    def _passes_filter(self, name: str, wanted: Sequence[str]) -> Flags:
        position = self.find_named(self.source.columns.get(name, name), "where")
        coded = self.coded(position, may_be_blank=True)
        have = [comparable(value) for value in coded.values]
        for value in wanted:
            if len(self) and comparable(value) not in have:
                self.notes.append(
                    f"{self.section}.where: {self.label} has "
                    f"{unknown(f'row with {self.name(position)}', value, sorted(coded.values))}"
                )
        keep = set(map(comparable, wanted))
        passes = coded.spread((value in keep for value in have), np.bool_)
        if len(self) and wanted and not passes.any():
            raise NoRowsError(self.notes[-1])
        return passes

    def _keep(self, rows: Flags | NDArray[np.integer]) -> None:
        if rows.dtype == np.bool_ and rows.all():
            return
        indices = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
        self._columns = [column.take(arrow_numbers(indices)) for column in self._columns]
        self._rows = self._rows[indices]
        self._part = self._part[indices] if len(self._part) else self._part


def comparable(value: str) -> str:
    """A date equals its midnight and its other spellings with the year first, and 7 equals 7.0."""
    value = re.sub(r"([ t]00:00(:00(\.0+)?)?|(?<=\d)\.0+)$", "", folded(value))
    try:
        return str(parse_date(value))
    except ValueError:
        return value
