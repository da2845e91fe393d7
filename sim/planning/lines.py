"""The trains that `[[lines]]` asks for."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sim import limits
from sim.arrays import Flags, Floats, Ints, offsets
from sim.errors import InputError, unknown
from sim.model.settings import Settings
from sim.model.settings.lines import ALL_STOPS, Line, Service
from sim.names import Names, folded
from sim.planning.draft import DIRECTIONS, Draft, DraftTrips, no_blocks
from sim.planning.layout import Layout, line_layouts
from sim.planning.patterns import pattern_stops
from sim.units import milliseconds, short_clock


class _ServiceCalls(NamedTuple):
    """The calls of a service in one direction."""

    position: Ints
    station: Ints
    run: Ints
    metres: Floats
    dwell: Ints


class _Train(NamedTuple):
    line: int
    direction: int
    departure: int
    calls: _ServiceCalls
    stops: Flags


def draft_lines(settings: Settings) -> Draft:
    stations = _station_names(settings.lines)
    layouts = line_layouts(settings, stations)
    _refuse_too_many_calls(settings.lines, layouts)
    trains = sorted(
        (
            train
            for index, line in enumerate(settings.lines)
            for train in _trains(index, line, layouts[index])
        ),
        key=lambda train: train[:3],
    )
    if not trains:
        raise InputError(
            "lines: no train runs. Add [[lines.services]] with start, end and headway."
        )
    calls = _ServiceCalls(
        *map(np.concatenate, zip(*(train.calls for train in trains), strict=True))
    )
    station, dwell = calls.station, calls.dwell
    lines = Names("line", (line.name for line in settings.lines))
    line = np.array([train.line for train in trains])
    trips = DraftTrips(
        stations=stations,
        lines=lines,
        routes=lines,
        directions=DIRECTIONS,
        platforms=("",),
        trains=Names(
            "train",
            train_names((lines[t.line], DIRECTIONS[t.direction], t.departure) for t in trains),
        ),
        first=offsets(np.array([len(train.stops) for train in trains])),
        line=line,
        route=line,
        direction=np.array([train.direction for train in trains]),
        station=station,
        platform=np.zeros_like(station),
        stops=np.concatenate([train.stops for train in trains]),
        pickup=np.ones(len(station), np.bool_),
        dropoff=np.ones(len(station), np.bool_),
        metres=calls.metres,
    )
    return Draft(
        trips,
        run=calls.run,
        dwell=dwell,
        pause=np.zeros_like(dwell),
        departures=np.array([train.departure for train in trains]),
        position=calls.position,
        blocks=no_blocks(len(trains)),
    )


def _station_names(lines: Sequence[Line]) -> Names:
    stretches = (own for line in lines for own in (line, *line.branches.values()))
    names = Names("station", dict.fromkeys(name for own in stretches for name in own.stations))
    limits.require_at_most(limits.STATIONS, len(names), "stations", "Keep fewer lines.")
    spelling: dict[str, str] = {}
    for name in names:
        if (other := spelling.setdefault(folded(name), name)) != name:
            raise InputError(
                f'lines: stations "{other}" and "{name}" differ only in case or spacing. '
                "Spell them alike if the lines meet there, or rename one."
            )
    return names


def _departures(service: Service) -> Sequence[int]:
    if service.start is None or service.end is None or service.headway is None:
        return [milliseconds(time) for time in service.departures or ()]
    return range(*(milliseconds(s) for s in (service.start, service.end, service.headway)))


def _directions(service: Service) -> Sequence[int]:
    return (0, 1) if service.direction == "both" else (DIRECTIONS.index(service.direction),)


def _refuse_too_many_calls(lines: Sequence[Line], layouts: list[Layout]) -> None:
    calls = sum(
        len(_departures(service)) * len(_directions(service)) * len(layout.station)
        for line, layout in zip(lines, layouts, strict=True)
        for service in line.services
    )
    limits.require_at_most(limits.CALLS, calls, "lines: calls", "Are the headways in seconds?")


def _trains(index: int, line: Line, layout: Layout) -> Iterator[_Train]:
    where = f"lines[{index}]"
    patterns = pattern_stops(line, where)
    for number, service in enumerate(line.services):
        here = f"{where}.services[{number}]"
        for name in service.patterns:
            if name not in patterns:
                raise InputError(f"{here}.patterns: {unknown('pattern', name, patterns)}")
        in_turn = service.patterns or (ALL_STOPS,)
        route = layout.shape.route(service, here)
        for direction in _directions(service):
            calls = _calls(layout, route, direction)
            for turn, departure in enumerate(_departures(service)):
                stops = patterns[in_turn[turn % len(in_turn)]][calls.position]
                stops[[0, -1]] = True
                yield _Train(index, direction, departure, calls, stops)


def _calls(layout: Layout, route: list[int], direction: int) -> _ServiceCalls:
    # Measuring from the line's first station gives every service the same rounding.
    before = [layout.metres.get(link, 0) for link in pairwise(range(route[0] + 1))]
    chainage = np.cumsum([0.0, *before, *map(layout.metres.__getitem__, pairwise(route))])
    step = -1 if direction else 1
    route, chainage = route[::step], chainage[len(before) :][::step]
    dwell = layout.dwell[route]
    dwell[0] = 0  # people board during the layover
    run = np.array([0, *map(layout.run.__getitem__, pairwise(route))])
    return _ServiceCalls(
        np.array(route), layout.station[route], run, np.abs(chainage - chainage[0]), dwell
    )


def train_names(trains: Iterable[tuple[str, str, int]]) -> Iterator[str]:
    """By line, direction and departure, not by number, so that adding a train renames no other."""
    seen: Counter[str] = Counter()
    for line, direction, departure in trains:
        name = f"{line}-{direction}-{short_clock(departure)}"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name}-{seen[name]}"
