"""Links from a table, written into the scenario as if they had been typed there."""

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
from sim.model.settings.track import Link, LinkTable

_ROLES = ("line", "from", "to", "run_time", "start", "end", "blocks")


def expand_link_table(document: dict[str, Any], files: Files) -> None:
    if not isinstance(document.get("links"), dict):
        return
    source = validate_section(LinkTable, document["links"], "links")
    table = open_table(files, source, "links", _ROLES)
    table.require("from", "to", *([] if table.has("blocks") or source.periods else ["run_time"]))
    if not len(table):
        raise InputError(f"{table.label}: has no links. Give a row for each.")
    ends = _rows({role: _texts(table, role) for role in _ROLES[:3] if table.has(role)})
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
    document["links"] = _checked(table, links)


def _checked(table: Table, links: list[tuple[int, dict[str, Any]]]) -> list[dict[str, Any]]:
    seen: dict[tuple[Any, ...], Any] = {}
    for row, values in links:
        try:
            link = validate_section(Link, values)
        except InputError as error:
            table.fail(row, str(error))
        for key in (key for key in ("run_time", "blocks") if key in values):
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
    if table.has("run_time"):
        values["run_time"] = _durations(table, "run_time")
    if table.has("blocks"):
        blocks = amounts(table, ["blocks"], blank=np.nan)[0].tolist()
        values["blocks"] = [None if np.isnan(count) else count for count in blocks]
    roles = [role for role in ("start", "end") if table.has(role)]
    for role, (time, _) in zip(roles, read_times(table, roles, may_be_blank=True), strict=True):
        values[role] = [None if value == NONE else value / 1000 for value in time.tolist()]
    return values


def _texts(table: Table, role: str) -> list[str | None]:
    coded = table.coded(role, may_be_blank=role == "line")
    return [coded.values[code] or None for code in coded.codes]


def _durations(table: Table, role: str | int) -> list[float | None]:
    coded = table.coded(role, may_be_blank=True)
    filled = coded.spread(map(bool, coded.values), np.bool_)
    seconds = iter(read_durations(table.only(filled), role))
    return [next(seconds) if is_filled else None for is_filled in filled]
