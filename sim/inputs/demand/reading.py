"""A scenario's demand, from one table or from a file for each day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim import limits
from sim.arrays import NONE, Ints
from sim.arrow import arrow_numbers, numpy_numbers
from sim.errors import InputError
from sim.inputs.demand.classes import require_shares, stated_classes
from sim.inputs.demand.days import divisor
from sim.inputs.demand.forms import StatedTrips, read_trips, spread_over
from sim.inputs.demand.headings import RARE_ROLES, ROLES, is_usual
from sim.inputs.demand.intervals import ServiceDay
from sim.inputs.demand.matrix import header_stations
from sim.inputs.demand.stations import StationFinder, in_words
from sim.inputs.demand.taps import read_taps
from sim.inputs.files import Files
from sim.inputs.tables.opening import open_quietly
from sim.inputs.tables.table import NoRowsError, Table
from sim.model.demand import Demand, Taps
from sim.model.network import Network
from sim.model.settings import Settings
from sim.model.settings.demand import DemandSource
from sim.model.timetable import Plan
from sim.planning.all_stop import all_stop_times
from sim.results.tables import PASSENGER_COLUMNS
from sim.units import milliseconds

_NAMED_IN_A_WARNING = 25


def read_demand(
    files: Files, settings: Settings, network: Network, plan: Plan, titles: Sequence[str]
) -> Demand:
    """`titles` are what people call the stations."""
    source = settings.demand
    if source is None:
        nobody = np.zeros(0, np.int32)
        return Demand(nobody, nobody, nobody, nobody, np.zeros(0))
    stations = StationFinder(files, settings, network.stations_and_zones, titles)
    tables = _read_files(files, settings, source, stations, plan)
    label = tables[0].table.label if len(tables) == 1 else "demand.file"
    by_file = {label: tables[0].days}
    if len(tables) > 1:
        by_file = {str(number): own.days for number, own in enumerate(tables)}
    days = divisor(by_file, source, files.notes)
    tables = [own._replace(people=own.people / days) for own in tables]
    unmatched = stations.unmatched(source.unknown_stations == "skip", source.scale / days)

    count = np.concatenate([own.people for own in tables]) * source.scale
    known = np.concatenate([(own.origin >= 0) & (own.destination >= 0) for own in tables])
    skipped_rows, skipped_passengers = int((~known).sum()), float(count[~known].sum())
    if skipped_rows:
        files.notes.append(
            f"{label}: {skipped_rows:,} rows with unknown stations were skipped, holding "
            f"{skipped_passengers:,.0f} passengers: {in_words(unmatched, _NAMED_IN_A_WARNING)}."
        )
    limits.require_at_most(
        limits.PASSENGERS,
        count[known].sum(),
        f"{label}: passengers",
        "Filter the rows with demand.where, or lower demand.scale.",
    )
    demand = _joined([_demand(own, settings, source, network, plan) for own in tables])
    return replace(
        demand,
        skipped_rows=skipped_rows,
        skipped_passengers=skipped_passengers,
        unmatched=unmatched,
    )


def _read_files(
    files: Files, settings: Settings, source: DemandSource, stations: StationFinder, plan: Plan
) -> list[StatedTrips]:
    """Of several files, those that the filter leaves empty are passed over."""
    roles = (*ROLES, *RARE_ROLES, *["class"] * bool(settings.passengers.classes))
    date = settings.timetable.date if settings.timetable else None
    service = ServiceDay(date, int(plan.decisions.departures.min(initial=limits.LATEST)))
    paths = {"file": source.file}
    if isinstance(source.file, tuple):
        paths = {f"file[{number}]": path for number, path in enumerate(source.file)}

    def in_header(cells: Sequence[str]) -> int:
        return sum(map(is_usual, cells)) + (
            header_stations(cells, stations) if source.profile else 0
        )

    tables = []
    for number, (key, path) in enumerate(paths.items(), start=1):
        own, notes_before = source.model_copy(update={"file": path}), len(files.notes)
        try:
            table = open_quietly(files, own, "demand", roles, in_header, key)
            tables.append(read_trips(table, source, stations, service))
            stations.tally(tables[-1].origin, tables[-1].destination, tables[-1].people)
        except NoRowsError:
            if number == len(paths) and not tables:
                raise
            del files.notes[notes_before:]
    return tables


def _demand(
    trips: StatedTrips, settings: Settings, source: DemandSource, network: Network, plan: Plan
) -> Demand:
    table = trips.table
    stated = None if trips.is_matrix else stated_classes(table, settings.passengers)
    require_shares(table, settings.passengers, stated)
    rows, names = np.flatnonzero((trips.origin >= 0) & (trips.destination >= 0)), None
    if trips.start is None or trips.end is None:
        rows, start, end, count = spread_over(source.profile or (), rows, trips.people)
    else:
        start, end, count = trips.start[rows], trips.end[rows], trips.people[rows]
        names = _passenger_names(table, rows)
    origin, destination = trips.origin[rows], trips.destination[rows]
    if source.stamped == "exit":
        shift = all_stop_times(settings, network, plan, origin, destination)
        shift += milliseconds(source.exit_allowance)
        start, end = start - shift, end - shift
    counted, taps = source.profile is not None or table.has("count"), None
    timed = table.has("time") or table.has("start")
    if timed and not counted and table.has("exit_time") and source.stamped == "entry" and len(rows):
        no_gates = replace(network, access=0 * network.access, egress=0 * network.egress)
        running = all_stop_times(settings, no_gates, plan, origin, destination) / 1000
        day = np.unique(trips.days.of_row[rows], return_inverse=True)[1].astype(np.int32)
        taps = read_taps(table.only(rows), source, running, origin == destination, day)
    return Demand(
        origin=origin.astype(np.int32),
        destination=destination.astype(np.int32),
        start=start.astype(np.int32),
        end=end.astype(np.int32),
        count=count,
        names=names,
        passenger_class=None if stated is None else stated[rows],
        counted=counted,
        taps=taps,
        carried=_carried(table, source, rows),
    )


def _joined(parts: list[Demand]) -> Demand:
    """Names and taps are kept if every file has them."""
    if len(parts) == 1:
        return parts[0]

    def texts(columns: list[pa.Array]) -> pa.Array:
        alike = len({own.type for own in columns}) == 1
        return pa.concat_arrays([own if alike else own.cast(pa.large_string()) for own in columns])

    classes = [
        np.full(len(own.count), NONE, np.int8)
        if own.passenger_class is None
        else own.passenger_class
        for own in parts
    ]
    taps, every = None, [own.taps for own in parts if own.taps is not None]
    if len(every) == len(parts):
        days = np.cumsum([0, *(own.day.max() + 1 for own in every)]).tolist()
        every = [own._replace(day=own.day + n) for own, n in zip(every, days, strict=False)]
        *columns, cuts = zip(*every, strict=True)
        taps = Taps._make([*map(np.concatenate, columns), min(cuts)])
    names = [own.names for own in parts]
    origin, destination, start, end, count = (
        np.concatenate([getattr(own, key) for own in parts])
        for key in ("origin", "destination", "start", "end", "count")
    )
    return Demand(
        *(origin, destination, start, end, count),
        names=None if any(own is None for own in names) else texts(names),
        passenger_class=np.concatenate(classes)
        if (np.concatenate(classes) != NONE).any()
        else None,
        counted=any(own.counted for own in parts),
        taps=taps,
        carried={name: texts([own.carried[name] for own in parts]) for name in parts[0].carried},
    )


def _carried(table: Table, source: DemandSource, rows: Ints) -> dict[str, pa.Array]:
    for name in (name for name in source.carry if name in PASSENGER_COLUMNS):
        raise InputError(f'demand.carry: the results have a column "{name}" already. Rename yours.')
    return {
        name: table.column(table.find_named(name, "carry")).take(arrow_numbers(rows))
        for name in source.carry
    }


def _passenger_names(table: Table, rows: Ints) -> pa.Array | None:
    if not table.has("passenger"):
        return None
    names = table.text("passenger")
    blank = numpy_numbers(pc.binary_length(names)) == 0
    if blank.any():
        table.fail_missing(int(blank.argmax()), "passenger")
    return names if len(rows) == len(names) else names.take(arrow_numbers(rows))
