"""Links and run factors from tables, written into the scenario as if they had been typed there."""

from typing import Any

import numpy as np

from sim.arrays import NONE
from sim.errors import InputError
from sim.inputs.files import Files
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.opening import open_table
from sim.inputs.tables.table import Table
from sim.inputs.tables.times import read_durations, read_times
from sim.inputs.validation import validate_section
from sim.model.settings.sources import Source
from sim.model.settings.track import Link, LinkTable, OnLink, RunFactor

_PLACE, _PERIOD = ("line", "from", "to"), ("start", "end")
_VALUES = ("run_time", "blocks", "factor")
_SOURCES = {"links": LinkTable, "run_factors": Source}


def without_link_tables(document: dict[str, Any]) -> dict[str, Any]:
    """For checking a scenario whose files are not to be read. These sections' keys are checked."""
    tables = [key for key in _SOURCES if isinstance(document.get(key), dict)]
    for key in tables:
        validate_section(_SOURCES[key], document[key], key)
    return {key: value for key, value in document.items() if key not in tables}


def expand_link_tables(document: dict[str, Any], files: Files) -> None:
    if isinstance(document.get("links"), dict):
        document["links"] = _links(validate_section(LinkTable, document["links"], "links"), files)
    if isinstance(document.get("run_factors"), dict):
        source = validate_section(Source, document["run_factors"], "run_factors")
        table, ends = _open(files, source, "run_factors", "factor")
        table.require("factor")
        rows = [(row, ends[row] | values) for row, values in enumerate(_rows(_values(table)))]
        document["run_factors"] = _checked(table, RunFactor, rows)


def _open(
    files: Files, source: Source, section: str, *values: str
) -> tuple[Table, list[dict[str, Any]]]:
    """With the link that each row names."""
    table = open_table(files, source, section, (*_PLACE, *_PERIOD, *values))
    table.require("from", "to")
    if not len(table):
        raise InputError(f"{table.label}: has no links. Give a row for each.")
    return table, _rows({role: _texts(table, role) for role in _PLACE if table.has(role)})


def _links(source: LinkTable, files: Files) -> list[dict[str, Any]]:
    table, ends = _open(files, source, "links", "run_time", "blocks")
    if not (table.has("blocks") or source.periods):
        table.require("run_time")
    times = {"includes_dwell": True} if source.includes_dwell else {}
    links = [
        (row, ends[row] | times | values)
        for row, values in enumerate(_rows(_values(table)))
        if values or not source.periods
    ]
    for number, period in enumerate(source.periods):
        column = table.find_named(period.column, f"periods[{number}].column")
        window = {"start": period.start, "end": period.end}
        links += [
            (row, ends[row] | times | window | {"run_time": seconds})
            for row, seconds in enumerate(_durations(table, column))
            if seconds is not None
        ]
    return _checked(table, Link, links)


def _checked(
    table: Table, kind: type[OnLink], links: list[tuple[int, dict[str, Any]]]
) -> list[dict[str, Any]]:
    seen: dict[tuple[Any, ...], Any] = {}
    for row, values in links:
        try:
            link = validate_section(kind, values)
        except InputError as error:
            table.fail(row, str(error))
        for key in (key for key in _VALUES if key in values):
            same = link.line, link.from_, link.to, link.start, link.end, key
            if seen.setdefault(same, values[key]) != values[key]:
                table.fail(row, f'"{link.from_}" to "{link.to}" has another {key} above. Keep one.')
    return [values for _, values in links]


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Without their blank cells."""
    return [
        {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def _values(table: Table) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for role in (role for role in _VALUES if role in table.roles and table.has(role)):
        if role == "run_time":
            values[role] = _durations(table, role)
        else:
            numbers = amounts(table, [role], blank=np.nan)[0].tolist()
            values[role] = [None if np.isnan(number) else number for number in numbers]
    roles = [role for role in _PERIOD if table.has(role)]
    for role, own in zip(roles, read_times(table, roles, may_be_blank=True), strict=True):
        values[role] = [None if value == NONE else value / 1000 for value in own.time.tolist()]
    return values


def _texts(table: Table, role: str) -> list[str | None]:
    coded = table.coded(role, may_be_blank=role == "line")
    return [coded.values[code] or None for code in coded.codes]


def _durations(table: Table, role: str | int) -> list[float | None]:
    coded = table.coded(role, may_be_blank=True)
    filled = coded.spread(map(bool, coded.values), np.bool_)
    seconds = iter(read_durations(table.only(filled), role))
    return [next(seconds) if is_filled else None for is_filled in filled]
