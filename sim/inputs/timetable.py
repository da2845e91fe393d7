"""A timetable from a table with a row for each call."""

import numpy as np

from sim import limits
from sim.arrays import NONE, Flags, Ints, offsets, starts_of_runs
from sim.errors import InputError
from sim.inputs.files import Files
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.opening import open_table
from sim.inputs.tables.table import Coded, Table
from sim.inputs.tables.times import past_midnight, read_times
from sim.model.settings import Settings
from sim.model.settings.lines import CLOSEST_STATIONS
from sim.model.settings.timetable import TimetableSource
from sim.names import Names, folded
from sim.planning.directions import infer_directions
from sim.planning.draft import DIRECTIONS, Draft, DraftTrips
from sim.planning.published import draft_published
from sim.units import DAY, clock

_REQUIRED, _TIMES = ("train", "station"), ("arrival", "departure")
_OPTIONAL = ("line", "direction", "stops", "platform", "sequence", "chainage")


def read_timetable(files: Files, settings: Settings, source: TimetableSource) -> Draft:
    table = open_table(files, source, "timetable", (*_REQUIRED, *_TIMES, "time", *_OPTIONAL))
    table.require(*_REQUIRED)
    if not len(table):
        raise InputError(f"{table.label}: has no trains. Add a row for each train at each station.")
    limits.require_at_most(limits.CALLS, len(table), f"{table.label}: calls", "Keep fewer lines.")
    sequence = amounts(table, ["sequence"])[0] if table.has("sequence") else np.zeros(len(table))
    table = table.only(np.lexsort((sequence, table.coded("train").codes)))
    trains = table.coded("train")
    starts = starts_of_runs(trains.codes)
    table.refuse(
        starts & np.roll(starts, -1),
        lambda row: (
            f'train "{trains.values[trains.codes[row]]}" has only this row. Add or remove one.'
        ),
    )
    stations, station = _names(table, "station", trains.codes)
    limits.require_at_most(limits.STATIONS, len(stations), "stations", "Keep fewer lines.")
    table.refuse(
        ~starts & (station == np.roll(station, 1)),
        lambda row: f'this train is at "{stations[station[row]]}" twice in a row. Remove one row.',
    )
    first = offsets(np.bincount(trains.codes))
    lines, line = Names("line", ["Line"]), np.zeros(len(trains.values), np.int64)
    if table.has("line"):
        lines, line = _by_train(table, "line", trains, starts)
    if table.has("direction"):
        directions, direction = _by_train(table, "direction", trains, starts)
    else:
        directions, direction = (
            Names("direction", DIRECTIONS),
            infer_directions(first, line, station),
        )
    platforms = Coded([""], np.zeros(len(table), np.int32))
    if table.has("platform"):
        platforms = table.coded("platform", may_be_blank=True)
    stops = table.flags("stops") if table.has("stops") else np.ones(len(table), np.bool_)
    chainage = (
        amounts(table, ["chainage"])[0] if table.has("chainage") else np.full(len(table), np.nan)
    )
    if np.ptp(chainage) < CLOSEST_STATIONS and np.ptp(chainage):
        table.notes.append(
            f"{table.label}: by its chainage, no two stations are {CLOSEST_STATIONS} m apart, so "
            "train_km will be wrong. Give metres, not kilometres or miles."
        )
    trips = DraftTrips(
        stations=stations,
        lines=lines,
        routes=lines,
        directions=tuple(directions),
        platforms=tuple(platforms.values),
        trains=Names("train", trains.values),
        first=first,
        line=line,
        route=line,
        direction=direction,
        station=station,
        platform=platforms.codes.astype(np.int64),
        stops=stops,
        pickup=np.ones(len(table), np.bool_),
        dropoff=np.ones(len(table), np.bool_),
        metres=np.abs(chainage - chainage[first[trains.codes]]),
    )
    return draft_published(settings, trips, *_times(table, starts, stops))


def _names(table: Table, role: str, train: np.ndarray | None = None) -> tuple[Names, Ints]:
    """Spellings that differ only in case or form are one name, unless one train uses both."""
    coded = table.coded(role)
    spellings: dict[str, list[int]] = {}
    for code, value in enumerate(coded.values):
        spellings.setdefault(folded(value), []).append(code)
    same_as = np.arange(len(coded.values))
    for codes in (codes for codes in spellings.values() if len(codes) > 1):
        users = [] if train is None else [set(train[coded.codes == code]) for code in codes]
        if sum(map(len, users)) == len(set().union(*users)):
            same_as[codes] = codes[0]
    kept, index = np.unique(same_as, return_inverse=True)
    return Names(role, (coded.values[code] for code in kept)), index[coded.codes]


def _by_train(table: Table, role: str, trains: Coded, starts: Flags) -> tuple[Names, Ints]:
    names, codes = _names(table, role)
    table.refuse(
        ~starts & (codes != np.roll(codes, 1)),
        lambda row: (
            f'train "{trains.values[trains.codes[row]]}" changes {role} from '
            f'"{names[codes[row - 1]]}" to "{names[codes[row]]}". Give each trip its own name.'
        ),
    )
    return names, codes[starts]


def _times(table: Table, starts: Flags, stops: Flags) -> tuple[Ints, Ints]:
    """One time may be blank where a train begins, ends or passes. One column serves for both."""
    roles = [*filter(table.has, _TIMES)] or [*filter(table.has, ["time"])]
    table.require(*roles or _TIMES)
    roles = [roles[0], roles[-1]]
    columns = read_times(table, roles, may_be_blank=True)
    days = np.concatenate([column.day for column in columns])
    first_day = days[days != NONE].min(initial=2**31)
    arrival, departure = (
        time + np.where(day == NONE, 0, day - first_day) * DAY * 1000 for time, day, _ in columns
    )
    no_arrival, no_departure = arrival == NONE, departure == NONE
    for role, missing in (
        (roles[0], no_arrival & (no_departure | (stops & ~starts))),
        (roles[1], no_departure & stops & ~np.roll(starts, -1)),
    ):
        if missing.any():
            table.fail_missing(int(missing.argmax()), role)
    arrival, departure = (
        np.where(no_arrival, departure, arrival),
        np.maximum(departure, no_departure * arrival),
    )
    if (days == NONE).all():
        begins = np.column_stack([starts, np.zeros_like(starts)]).ravel()
        both = past_midnight(np.column_stack([arrival, departure]).ravel(), begins)
        arrival, departure = both[::2].copy(), both[1::2].copy()
    mend = "List each train's calls in order, or number them in a column named sequence."
    table.refuse(
        departure < arrival,
        lambda row: (
            f"time runs backwards: departure {clock(departure[row])} is before "
            f"arrival {clock(arrival[row])}. {mend}"
        ),
    )
    table.refuse(
        ~starts & (arrival < np.roll(departure, 1)),
        lambda row: (
            f"time runs backwards: arrival {clock(arrival[row])} is before the train's "
            f"previous departure, {clock(departure[row - 1])}. {mend}"
        ),
    )
    table.refuse(
        departure > limits.SECONDS * 1000,
        lambda row: "is more than 7 days after the first date. Filter the rows to one day.",
    )
    return arrival, departure
