"""What-ifs on a published timetable: which trains run, when, how large, and where they stop."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sim import limits
from sim.arrays import Flags, Ints
from sim.errors import InputError
from sim.model.settings import Settings
from sim.model.settings.changes import Add, Drop, LayPatterns, Resize, Respace, Selection, Shift
from sim.names import Names
from sim.planning.draft import Draft, DraftTrips, copy_trains, line_trains, require_few_calls
from sim.planning.published import published_times
from sim.units import milliseconds, short_clock


def apply_changes(settings: Settings, draft: Draft, notes: list[str]) -> Draft:
    """Each change meets the timetable as the one before left it."""
    for number, change in enumerate(settings.timetable.changes if settings.timetable else ()):
        where = f"timetable.changes[{number}]"
        chosen = _select(draft, change, where)
        stop_loss = np.array(
            [milliseconds(own.stop_loss) for own in line_trains(settings, draft.trips.lines)]
        )
        if isinstance(change, Drop):
            if chosen.all():
                raise InputError(f"{where}: drops every train. Give routes, trains or a band.")
            kept = np.flatnonzero(~chosen)
            names = (draft.trips.trains[train] for train in kept)
            draft = copy_trains(draft, kept, names, draft.departures[kept])
        elif isinstance(change, Add):
            draft = _add(draft, np.flatnonzero(chosen), change, where)
        elif isinstance(change, Shift):
            draft = replace(draft, departures=draft.departures + chosen * milliseconds(change.by))
        elif isinstance(change, Resize):
            before = 0 if draft.capacity is None else draft.capacity
            draft = replace(draft, capacity=np.where(chosen, change.capacity, before))
        elif isinstance(change, Respace):
            draft = _respace(draft, chosen, change, published_times(settings, draft)[1], where)
        else:
            stops = _lay_patterns(draft, chosen, change, where)
            skipped = draft.trips.stops & ~stops
            saving = draft.dwell + stop_loss[draft.trips.line[draft.trips.train]]
            if skipped.any() and not saving[skipped].any():
                notes.append(
                    "timetable.changes: some skips save no time, because the timetable has no "
                    "dwell at those stops. Set trains.stop_loss to what a skip saves."
                )
            draft = replace(draft, trips=draft.trips._replace(stops=stops))
        outside = (draft.departures < 0) | (draft.departures > limits.SECONDS * 1000)
        if outside.any():
            raise InputError(
                f'{where}: train "{draft.trips.trains[outside.argmax()]}" would leave before '
                "00:00 or after 7 days. Leave it out of the change with start or end."
            )
    return draft


def _select(draft: Draft, change: Selection, where: str) -> Flags:
    trips = draft.trips
    chosen = np.ones(len(trips.trains), np.bool_)
    if change.routes is not None:
        on_route = np.zeros_like(chosen)
        for name in change.routes:
            if trips.lines.matches(name) and not trips.routes.matches(name):
                on_route |= np.isin(trips.line, trips.lines.matches(name))
            else:
                on_route |= np.isin(trips.route, trips.routes.find_all([name], f"{where}.routes"))
        chosen &= on_route
    if change.trains is not None:
        named = [trips.trains.find(name, f"{where}.trains") for name in change.trains]
        chosen &= np.isin(np.arange(len(chosen)), named)
    if change.direction is not None:
        directions = Names("direction", trips.directions)
        chosen &= trips.direction == directions.find(change.direction, f"{where}.direction")
    if change.start is not None:
        chosen &= draft.departures >= milliseconds(change.start)
    if change.end is not None:
        chosen &= draft.departures < milliseconds(change.end)
    if change.every is not None:
        for trains in list(_by_line_direction(draft, chosen)):
            chosen[trains] = np.arange(1, len(trains) + 1) % change.every == 0
    if not chosen.any():
        raise InputError(
            f"{where}: no train meets all of its keys. Widen them; start and end refer to the "
            "departure from a train's first station."
        )
    return chosen


def _by_line_direction(draft: Draft, chosen: Flags) -> Iterator[Ints]:
    """The chosen trains of each line and direction, by departure."""
    line_direction = draft.trips.line * len(draft.trips.directions) + draft.trips.direction
    for value in np.unique(line_direction[chosen]):
        trains = np.flatnonzero(chosen & (line_direction == value))
        yield trains[np.argsort(draft.departures[trains], kind="stable")]


def _calls(trips: DraftTrips, train: int) -> slice:
    return slice(trips.first[train], trips.first[train + 1])


def _add(draft: Draft, chosen: Ints, change: Add, where: str) -> Draft:
    """Each new train is a copy of the chosen one that leaves nearest to it."""
    trips, new = draft.trips, np.array([milliseconds(time) for time in change.departures])
    copied = np.array([chosen[np.abs(draft.departures[chosen] - time).argmin()] for time in new])
    require_few_calls(len(trips.station) + np.diff(trips.first)[copied].sum(), where)
    names = [*trips.trains, *map(partial(_name_of_copy, trips), copied, new)]
    trains = np.append(np.arange(len(trips.trains)), copied)
    return copy_trains(draft, trains, names, np.append(draft.departures, new))


def _name_of_copy(trips: DraftTrips, train: int, departure: int) -> str:
    route, way = trips.routes[trips.route[train]], trips.directions[trips.direction[train]]
    return f"{route}-{way}-{short_clock(departure)}"


def _respace(draft: Draft, chosen: Flags, change: Respace, leaves: Ints, where: str) -> Draft:
    trips = draft.trips
    slots = range(*map(milliseconds, (change.start, change.end, change.headway)))
    line_directions, sizes = list(_by_line_direction(draft, chosen)), np.diff(trips.first)
    new_calls = len(slots) * sum(sizes[trains].mean() for trains in line_directions)
    require_few_calls(sizes[~chosen].sum() + new_calls, where)
    kept: list[int] = np.flatnonzero(~chosen).tolist()
    rows = [(train, train, trips.trains[train], draft.departures[train]) for train in kept]
    for trains in line_directions:
        for train, departure in _evenly(draft, trains, slots, leaves):
            rows.append((trains.min(), train, _name_of_copy(trips, train, departure), departure))
    _, copied, names, departures = zip(*sorted(rows, key=lambda row: row[0]), strict=True)
    return copy_trains(draft, np.array(copied), names, np.array(departures))


def _evenly(draft: Draft, trains: Ints, slots: range, leaves: Ints) -> Iterator[tuple[int, int]]:
    """For each slot, the train to copy and its departure. Each kind of run keeps its share."""
    trips = draft.trips
    by_run: dict[bytes, list[int]] = defaultdict(list)
    for train in trains.tolist():
        calls = _calls(trips, train)
        by_run[trips.station[calls].tobytes() + trips.stops[calls].tobytes()].append(train)
    kinds = sorted(by_run.values(), key=len, reverse=True)
    longest = max((kind[0] for kind in kinds), key=lambda train: np.diff(trips.first)[train])
    in_step = _leaves_after(trips, leaves, longest)
    owed, share = np.zeros(len(kinds), np.int64), np.array([len(kind) for kind in kinds])
    for slot in slots:
        owed += share
        kind = kinds[turn := int(owed.argmax())]
        owed[turn] -= len(trains)
        train = kind[np.abs(draft.departures[kind] - slot).argmin()]
        # Short turns and branches begin elsewhere, so they take their slot where they join.
        own = _leaves_after(trips, leaves, train)
        gaps = (in_step[station] - own[station] for station in own if station in in_step)
        yield train, slot + next(gaps, 0)


def _leaves_after(trips: DraftTrips, departure: Ints, train: int) -> dict[int, int]:
    """By station in running order, the time from the train's start until it first leaves there."""
    calls = _calls(trips, train)
    leaves: dict[int, int] = {}
    for station, time in zip(trips.station[calls], departure[calls], strict=True):
        leaves.setdefault(int(station), int(time - departure[calls.start]))
    return leaves


def _lay_patterns(draft: Draft, chosen: Flags, change: LayPatterns, where: str) -> Flags:
    trips = draft.trips
    on_the_way = chosen[trips.train]
    called_at = set(trips.station[on_the_way].tolist())
    on_the_way[trips.first[:-1]] = on_the_way[trips.first[1:] - 1] = False
    can_be_skipped = set(trips.station[on_the_way].tolist())
    outcomes = []
    for number, pattern in enumerate(change.patterns):
        key, named = f"{where}.patterns[{number}]", set[int]()
        for name in pattern.stop or pattern.skip or ():
            found = called_at.intersection(trips.stations.find_all([name], key))
            if not found:
                raise InputError(f'{key}: none of these trains goes through "{name}". Remove it.')
            if pattern.skip and not found & can_be_skipped:
                raise InputError(f'{key}: "{name}" is a terminus and cannot be skipped. Remove it.')
            named |= found
        listed = np.isin(trips.station, list(named))
        stopping = trips.stops & ~listed if pattern.stop is None else listed
        outcomes.append(np.where(on_the_way, stopping, trips.stops))
    stops = trips.stops.copy()
    for trains in _by_line_direction(draft, chosen):
        for turn, train in enumerate(trains):
            stops[_calls(trips, train)] = outcomes[turn % len(outcomes)][_calls(trips, train)]
    return stops
