"""The form in which every source of trains arrives, before platforms and walks are worked out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sim import limits
from sim.arrays import NONE, Flags, Floats, Ints, number_rows, offsets, place_in_group
from sim.errors import InputError
from sim.model.settings import Settings
from sim.model.settings.trains import LineTrains, Trains
from sim.model.timetable import SharedLink
from sim.names import Names, distinct, folded
from sim.units import milliseconds

DIRECTIONS = ("up", "down")
BY_CALL = ("station", "platform", "stops", "pickup", "dropoff", "metres")


class DraftTrips(NamedTuple):
    """Which trains there are and where they call."""

    stations: Names
    lines: Names
    routes: Names  # as `lines`, unless several routes of a feed make one line
    directions: tuple[str, ...]
    platforms: tuple[str, ...]  # "" where the input names none
    trains: Names
    # by train
    first: Ints
    line: Ints
    route: Ints
    direction: Ints
    # by call
    station: Ints
    platform: Ints
    stops: Flags
    pickup: Flags
    dropoff: Flags
    metres: Floats

    @property
    def train(self) -> Ints:
        return np.repeat(np.arange(len(self.trains)), np.diff(self.first))

    @property
    def line_direction(self) -> Ints:
        return number_rows(self.line, self.direction)[0]

    def numbered_platforms(self) -> tuple[Ints, Ints]:
        """Each call's, and a call for each. A line direction has its own unless it is named."""
        named = np.array([bool(name) for name in self.platforms])[self.platform]
        owner = np.where(named, 0, self.line_direction[self.train])
        return number_rows(self.station, self.platform, owner)


class Blocks(NamedTuple):
    """What the input says of vehicles, by train."""

    next_trip: Ints
    runs_through: Flags  # riders may stay aboard for the next trip
    stated: Flags  # the input says what its vehicle does next, even if that is nothing


def no_blocks(trains: int) -> Blocks:
    return Blocks(np.full(trains, NONE), np.zeros(trains, np.bool_), np.zeros(trains, np.bool_))


class LaidTrack(NamedTuple):
    track: Ints  # by call, as in `Calls`
    link: Ints
    sharing: tuple[SharedLink, ...]


@dataclass(frozen=True, eq=False)
class Draft:
    """Trips with their times, as in `Calls` and `Decisions`."""

    trips: DraftTrips
    run: Ints
    dwell: Ints
    pause: Ints
    departures: Ints
    position: Ints | None  # in the `LineShape` of a line plan; None for published times
    blocks: Blocks
    laid: LaidTrack | None = None  # once `lay_track` has found it
    capacity: Ints | None = None  # by train, where a what-if sets it, and otherwise 0


def copy_trains(draft: Draft, trains: Ints, names: Iterable[str], departures: Ints) -> Draft:
    """A published draft of these trains alone, in this order. One may be taken many times."""
    trips = draft.trips
    sizes = np.diff(trips.first)[trains]
    calls = np.repeat(trips.first[trains], sizes) + place_in_group(sizes)
    copies = trips._replace(
        trains=Names("train", distinct(names)),
        first=offsets(sizes),
        **{key: getattr(trips, key)[trains] for key in ("line", "route", "direction")},
        **{key: getattr(trips, key)[calls] for key in BY_CALL},
    )
    times = draft.run[calls], draft.dwell[calls], draft.pause[calls], departures
    laid = draft.laid and draft.laid._replace(
        track=draft.laid.track[calls], link=draft.laid.link[calls]
    )
    capacity = None if draft.capacity is None else draft.capacity[trains]
    return Draft(copies, *times, None, _blocks_kept(draft, trains, copies.trains), laid, capacity)


def joined(drafts: Sequence[Draft]) -> Draft:
    """Published drafts with the same stations and lines, as one."""
    trips = [draft.trips for draft in drafts]
    before = offsets(np.array([len(own.trains) for own in trips]))
    blocks = [
        own._replace(next_trip=np.where(own.next_trip == NONE, NONE, own.next_trip + shift))
        for own, shift in zip((draft.blocks for draft in drafts), before, strict=False)
    ]

    def whole(parts: Sequence[object], *keys: str) -> dict[str, Any]:
        return {key: np.concatenate([getattr(own, key) for own in parts]) for key in keys}

    return Draft(
        trips[0]._replace(
            trains=Names("train", distinct(name for own in trips for name in own.trains)),
            first=offsets(np.concatenate([np.diff(own.first) for own in trips])),
            **whole(trips, "line", "route", "direction", *BY_CALL),
        ),
        **whole(drafts, "run", "dwell", "pause", "departures"),
        position=None,
        blocks=Blocks(**whole(blocks, *Blocks._fields)),
    )


def _blocks_kept(draft: Draft, trains: Ints, names: Names) -> Blocks:
    """A train that keeps its name keeps its vehicle. A copy under a new name has its own."""
    old = draft.trips.trains
    kept = np.array([old[train] == name for train, name in zip(trains, names, strict=True)])
    new_number = np.full(len(old) + 1, NONE)  # the last is for NONE itself
    new_number[trains[kept]] = np.flatnonzero(kept)
    next_trip = np.where(kept, new_number[draft.blocks.next_trip[trains]], NONE)
    runs_through = draft.blocks.runs_through[trains] & (next_trip != NONE)
    return Blocks(next_trip, runs_through, draft.blocks.stated[trains] & kept)


def require_few_calls(count: float, where: str) -> None:
    mend = "Keep fewer trains; timetable.routes and timetable.modes filter a feed."
    limits.require_at_most(limits.CALLS, count, f"{where}: calls", mend)


def with_aliases(settings: Settings, draft: Draft) -> Draft:
    """The draft, with its stations answering to their `aliases` too. One may be a feed's id."""
    stations, is_feed = draft.trips.stations, settings.timetable and settings.timetable.gtfs
    owner = {} if is_feed else {folded(name): index for index, name in enumerate(stations)}
    aliases = []
    for name, own in settings.stations.items():
        station = stations.find(name, "stations")
        for alias in own.aliases:
            if (other := owner.setdefault(folded(alias), station)) != station:
                raise InputError(
                    f'stations.{name}.aliases: "{alias}" already means "{stations[other]}". '
                    "Remove it."
                )
            aliases.append((alias, station))
    return replace(draft, trips=draft.trips._replace(stations=stations.also_called(aliases)))


def line_settings(settings: Settings, lines: Names) -> list[LineTrains]:
    """What the scenario says of each line's trains, in the order of `lines`."""
    if settings.timetable is None:
        return list(settings.lines)
    own = {
        lines.find(name, "timetable.lines"): stated
        for name, stated in settings.timetable.lines.items()
    }
    return [own.get(line, LineTrains()) for line in range(len(lines))]


def line_trains(settings: Settings, lines: Names) -> list[Trains]:
    return [own.over(settings.trains) for own in line_settings(settings, lines)]


def station_dwells(settings: Settings, stations: Names, station: Ints, otherwise: Ints) -> Ints:
    """The dwell at each of these stations, where `[stations]` states one."""
    stated = np.full(len(stations), -1)
    for name, own in settings.stations.items():
        if own.dwell is not None:
            stated[stations.find(name, "stations")] = milliseconds(own.dwell)
    return np.where(stated[station] >= 0, stated[station], otherwise)
