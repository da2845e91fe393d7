"""Demand from a list of passengers, counts by interval, or a matrix with a time profile."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim import limits
from sim.arrays import NONE, Floats, Ints
from sim.arrow import arrow_numbers, numpy_numbers
from sim.errors import InputError
from sim.inputs.demand.classes import require_shares, stated_classes
from sim.inputs.demand.gate_log import LOG_ROLES, is_gate_log, pair_taps
from sim.inputs.demand.intervals import read_intervals
from sim.inputs.demand.matrix import TOTALS, read_matrix
from sim.inputs.demand.stations import find_stations
from sim.inputs.demand.taps import DAY_ROLES, read_taps
from sim.inputs.files import Files
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.opening import open_table
from sim.inputs.tables.table import Table
from sim.model.demand import Demand
from sim.model.network import Network
from sim.model.settings import Settings
from sim.model.settings.demand import Band, DemandSource
from sim.model.timetable import Plan
from sim.names import Names, folded
from sim.planning.all_stop import all_stop_times
from sim.results.tables import PASSENGER_COLUMNS
from sim.units import milliseconds

_ROLES = (
    "origin",
    "destination",
    "time",
    "start",
    "end",
    "hour",
    "count",
    "passenger",
    "exit_time",
)
_RARE_ROLES = (*LOG_ROLES, *DAY_ROLES)


def read_demand(files: Files, settings: Settings, network: Network, plan: Plan) -> Demand:
    source, stations = settings.demand, network.stations_and_zones
    if source is None:
        nobody = np.zeros(0, np.int32)
        return Demand(nobody, nobody, nobody, nobody, np.zeros(0))
    table = open_table(
        files,
        source,
        "demand",
        (*_ROLES, *_RARE_ROLES, *["class"] * bool(settings.passengers.classes)),
        lambda cell: bool(source.profile and stations.matches(cell)),
        quiet=_RARE_ROLES,
    )
    skip = source.unknown_stations == "skip"
    names = stated = None
    if source.profile is None:
        if is_gate_log(table):
            table = pair_taps(table, source, next(filter(table.has, DAY_ROLES), None))
        _require_pairs(table, stations)
        table, start, end = read_intervals(_without_totals(table, stations), source)
        origin, destination, count = _pairs(table, stations, skip)
        names, stated = _passenger_names(table), stated_classes(table, settings.passengers)
    elif table.has("origin") and table.has("destination"):
        table.require("count")
        table = _without_totals(table, stations)
        origin, destination, count = _pairs(table, stations, skip)
        stated = stated_classes(table, settings.passengers)
    else:
        origin, destination, count = read_matrix(table, stations, skip)

    require_shares(table, settings.passengers, stated)
    known = (origin != NONE) & (destination != NONE)
    skipped_rows, skipped_passengers = (
        int((~known).sum()),
        float(count[~known].sum()) * source.scale,
    )
    if skipped_rows:
        files.notes.append(
            f"{table.label}: {skipped_rows:,} rows with unknown stations were skipped, "
            f"holding {skipped_passengers:,.0f} passengers."
        )
    rows = np.flatnonzero(known)
    limits.require_at_most(
        limits.PASSENGERS,
        count[rows].sum() * source.scale,
        f"{table.label}: passengers",
        "Filter the rows with demand.where, or lower demand.scale.",
    )
    if source.profile is None:
        start, end, count = start[rows], end[rows], count[rows]
    else:
        rows, start, end, count = _spread_over(source.profile, rows, count)
    origin, destination = origin[rows], destination[rows]
    if source.stamped == "exit":
        shift = all_stop_times(settings, network, plan, origin, destination)
        shift += milliseconds(source.exit_allowance)
        start, end = start - shift, end - shift
    if names is not None and skipped_rows:
        names = names.take(arrow_numbers(rows))
    is_listed = source.profile is None and not (table.has("count") or table.has("hour"))
    taps = None
    if is_listed and table.has("exit_time") and source.stamped == "entry" and len(rows):
        no_gates = replace(network, access=0 * network.access, egress=0 * network.egress)
        running = all_stop_times(settings, no_gates, plan, origin, destination) / 1000
        taps = read_taps(table.only(rows), source, running, origin == destination)
    return Demand(
        origin=origin.astype(np.int32),
        destination=destination.astype(np.int32),
        start=start.astype(np.int32),
        end=end.astype(np.int32),
        count=count,
        names=names,
        passenger_class=None if stated is None else stated[rows],
        counted=source.profile is not None or table.has("count"),
        skipped_rows=skipped_rows,
        skipped_passengers=skipped_passengers,
        taps=taps,
        carried=_carried(table, source, rows),
    )


def _carried(table: Table, source: DemandSource, rows: Ints) -> dict[str, pa.Array]:
    if source.carry and not table.has("origin"):
        raise InputError("demand.carry: a matrix has no columns to carry. Remove it.")
    for name in (name for name in source.carry if name in PASSENGER_COLUMNS):
        raise InputError(f'demand.carry: the results have a column "{name}" already. Rename yours.')
    return {
        name: table.column(table.find_named(name, "carry")).take(arrow_numbers(rows))
        for name in source.carry
    }


def _require_pairs(table: Table, stations: Names) -> None:
    if (
        not table.has("destination")
        and sum(bool(stations.matches(name)) for name in table.header) > 1
    ):
        raise InputError(
            f"{table.label}: looks like an OD matrix, which has no times. "
            'Add demand.profile = [{ start = "07:00", end = "08:00", share = 1 }].'
        )
    table.require("origin", "destination")


def _without_totals(table: Table, stations: Names) -> Table:
    """Drop a row that says "Total" in its first cell and names no destination."""
    if not len(table) or folded(str(table.column(0)[-1])) not in TOTALS:
        return table
    last = table.only(np.array([len(table) - 1]))
    if stations.matches(last.coded("destination", may_be_blank=True).values[0]):
        return table
    table.notes.append(f"{last.where(0)} is a total, and was left out.")
    return table.only(np.arange(len(table) - 1))


def _pairs(table: Table, stations: Names, skip: bool) -> tuple[Ints, Ints, Floats]:
    origin, destination = (find_stations(table, role, stations, skip) for role in _ROLES[:2])
    count = amounts(table, ["count"])[0] if table.has("count") else np.ones(len(table))
    return origin, destination, count


def _passenger_names(table: Table) -> pa.Array | None:
    if not table.has("passenger"):
        return None
    names = table.text("passenger")
    blank = numpy_numbers(pc.binary_length(names)) == 0
    if blank.any():
        table.fail_missing(int(blank.argmax()), "passenger")
    return names


def _spread_over(
    profile: tuple[Band, ...], rows: Ints, count: Floats
) -> tuple[Ints, Ints, Ints, Floats]:
    """A row for each pair in each band. The shares are weights: they need not sum to 1."""
    rows = rows[count[rows] > 0]
    limits.require_at_most(
        limits.ROWS, len(rows) * len(profile), "demand: pairs times bands", "Use fewer bands."
    )
    share = np.array([band.share for band in profile])
    start = np.array([milliseconds(band.start) for band in profile])
    end = np.array([milliseconds(band.end) for band in profile])
    return (
        np.tile(rows, len(profile)),
        np.repeat(start, len(rows)),
        np.repeat(end, len(rows)),
        np.outer(share / share.sum(), count[rows]).ravel(),
    )
