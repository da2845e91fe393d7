"""A line's stations from a table, written into the scenario as if they had been typed there."""

from typing import Any

import numpy as np

from sim import limits
from sim.errors import InputError, unknown
from sim.inputs.files import Files
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.opening import open_table
from sim.inputs.tables.table import Table
from sim.inputs.tables.times import read_durations
from sim.inputs.validation import validate_section
from sim.model.settings.lines import CLOSEST_STATIONS
from sim.model.settings.sources import Source
from sim.names import folded

_SEQUENCE, _CHAINAGE = ("sequence", "seq"), ("chainage", "chainage_m")
_ROLES = ("station", "line", *_SEQUENCE, *_CHAINAGE, "run_time", "dwell")


def expand_station_tables(document: dict[str, Any], files: Files) -> None:
    """What a line states itself comes before what its table says."""
    lines = document.get("lines")
    for index, line in enumerate(lines if isinstance(lines, list) else ()):
        if not isinstance(line, dict):
            continue
        key, stated = f"lines[{index}].stations", line.get("stations")
        if hasattr(stated, "columns"):
            files.frames[key], stated = stated, {}
        if not isinstance(stated, dict):
            continue
        table = open_table(files, validate_section(Source, stated, key), key, _ROLES)
        table.require("station")
        table = _in_order(_of_line(table, str(line.get("name", ""))))
        names = table.coded("station")
        line["stations"] = [names.values[code] for code in names.codes]
        if "distances" not in line and "run_times" not in line:
            line |= _links(table)
        if table.has("dwell") and "dwells" not in line:
            line["dwells"] = read_durations(table, "dwell")


def _of_line(table: Table, name: str) -> Table:
    if table.has("line") and len((lines := table.coded("line")).values) > 1:
        ours = lines.spread((folded(value) == folded(name) for value in lines.values), np.bool_)
        if not ours.any():
            raise InputError(
                f"{table.label}: has {unknown('line', name, lines.values)} "
                f"Rename the line, or pick its rows with {table.section}.where."
            )
        table = table.only(ours)
    if len(table) < 2:
        raise InputError(f"{table.label}: has fewer than two stations. Give a row for each.")
    limits.require_at_most(limits.STATIONS, len(table), f"{table.label}: stations", "Keep fewer.")
    return table


def _in_order(table: Table) -> Table:
    role = next(filter(table.has, _SEQUENCE), None)
    if role is None:
        return table
    (sequence,) = amounts(table, [role])
    table, sequence = table.only(np.argsort(sequence, kind="stable")), np.sort(sequence)
    table.refuse(
        np.diff(sequence, prepend=-1) == 0,
        lambda row: (
            f"{table.name(role)} {sequence[row]:g} comes twice. Number the stations in order, "
            f"or keep one line's rows with {table.section}.where."
        ),
    )
    return table


def _links(table: Table) -> dict[str, list[float]]:
    if table.has("run_time"):
        first = table.coded("run_time", may_be_blank=True).values[0]
        if first.strip("0:.,-"):
            table.fail(
                0,
                f"{table.name('run_time')} is the time from the station before, and this is the "
                "first. Leave it blank, and give each run time where it ends.",
            )
        return {"run_times": read_durations(table.only(np.arange(1, len(table))), "run_time")}
    role = next(filter(table.has, _CHAINAGE), None)
    if role is None:
        raise InputError(
            f'{table.label}: no column "chainage" (metres) or "run_time". Map one with '
            f"{table.section}.columns, or give the line distances or run_times."
        )
    (chainage,) = amounts(table, [role])
    steps = np.diff(chainage) * np.sign(chainage[-1] - chainage[0])
    table.refuse(
        np.append(False, steps <= 0),
        lambda row: (
            f"{table.name(role)} goes from {chainage[row - 1]:g} to {chainage[row]:g}. "
            "List the stations in running order, each further along than the last."
        ),
    )
    if steps.max() < CLOSEST_STATIONS:
        raise InputError(
            f"{table.label}: by {table.name(role)}, no two stations are {CLOSEST_STATIONS} m "
            "apart. Give metres, not kilometres or miles."
        )
    return {"distances": steps.round(6).tolist()}
