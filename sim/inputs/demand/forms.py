"""The trips of one table: a list of passengers, a log of taps, counts by interval, or a matrix."""

import re
from typing import NamedTuple

import numpy as np

from sim import limits
from sim.arrays import Floats, Ints
from sim.errors import InputError
from sim.inputs.demand.bands import stacked
from sim.inputs.demand.days import Days, days_in
from sim.inputs.demand.gate_log import is_gate_log, pair_taps, refuse_unnamed_log
from sim.inputs.demand.headings import Headings
from sim.inputs.demand.intervals import ServiceDay, needs_profile, read_intervals, refuse_date
from sim.inputs.demand.labels import is_total
from sim.inputs.demand.matrix import label_column, read_matrix
from sim.inputs.demand.stations import StationFinder
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.table import Table
from sim.model.settings.demand import Band, DemandSource
from sim.units import milliseconds

_IN_THOUSANDS = re.compile(r"\bthousands\b|(?<![\w.,])000s\b|\(\W?000\)", re.I)


class StatedTrips(NamedTuple):
    table: Table  # with a row for each, unless it is a matrix
    origin: Ints  # negative if the name is unmatched
    destination: Ints
    people: Floats
    days: Days
    start: Ints | None = None  # None: as the profile says
    end: Ints | None = None
    is_matrix: bool = False


def read_trips(
    table: Table, source: DemandSource, stations: StationFinder, service: ServiceDay
) -> StatedTrips:
    _doubt_the_unit(table, source)
    headings = Headings(table, source, stations.knows)
    headings.find_ends()
    if source.profile is not None:
        refuse_date(table, source)
        if not (headings.table.has("origin") and headings.table.has("destination")):
            return _matrix(table, source, stations)
    elif not headings.table.has("destination") and not is_gate_log(headings.table):
        if label_column(table, stations) is not None:
            _forget_columns(table)
            raise needs_profile(table, "looks like an OD matrix, which has no times. Add")
        refuse_unnamed_log(headings.table)

    table = headings.table
    if not is_gate_log(table):
        table.require("origin", "destination")
        if source.origins is not None:
            raise InputError("demand.origins: is for a matrix, and this is a list. Remove it.")
        table = _without_totals(table, stations)
        if source.profile is None and not any(map(table.has, ("time", "start", "hour"))):
            table = stacked(table, source)
        headings = Headings(table, source, stations.knows)
    headings.find_counts_and_times()
    headings.doubt_the_unused()
    table, day_columns = headings.table, headings.days()
    if is_gate_log(table):
        table = pair_taps(table, source, next(iter(day_columns), None))
    start = end = days = None
    if source.profile is None:
        table, start, end, days = read_intervals(table, source, service)
    else:
        table.require("count")
    origin, destination = (stations.of_column(table, role) for role in ("origin", "destination"))
    count = amounts(table, ["count"])[0] if table.has("count") else np.ones(len(table))
    days = days or days_in(table, day_columns, count, service.date, source.days is None)
    return StatedTrips(table, origin, destination, count, days, start, end)


def spread_over(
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


def _matrix(table: Table, source: DemandSource, stations: StationFinder) -> StatedTrips:
    if source.carry:
        raise InputError("demand.carry: a matrix has no columns to carry. Remove it.")
    _forget_columns(table)
    origin, destination, count = read_matrix(table, stations, source.origins)
    return StatedTrips(table, origin, destination, count, Days([], 0 * origin), is_matrix=True)


def _doubt_the_unit(table: Table, source: DemandSource) -> None:
    cells = (cell for row in (*table.titles, table.header) for cell in row)
    said = next(filter(_IN_THOUSANDS.search, cells), None)
    if said and source.scale == 1:
        table.notes.append(
            f'{table.label}: "{said}" suggests that the counts are in thousands. If they are, '
            "set demand.scale = 1000."
        )


def _forget_columns(table: Table) -> None:
    """The corner of a matrix may well say "From"."""
    for role in ("origin", "destination", "station"):
        table.notes.guesses.pop(("demand", "columns", role), None)


def _without_totals(table: Table, stations: StationFinder) -> Table:
    """Drop a row that says "Total" in its first cell and names no destination."""
    if not len(table) or not is_total(str(table.column(0)[-1])):
        return table
    last = table.only(np.array([len(table) - 1]))
    if stations.knows(last.coded("destination", may_be_blank=True).values[0]):
        return table
    table.notes.append(f"{last.where(0)} is a total, and was left out.")
    return table.only(np.arange(len(table) - 1))
