"""Constraints 4 to 15 of Xie et al., checked pair by pair on a table of calls.

It imports nothing from `sim`, and is told the limits in seconds, so that it shares no reading of
the scenario with the solver.
"""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True)
class Limits:
    start: float
    end: float
    headway: float
    interval: float
    dwell: float
    max_dwell: float
    runs: dict[frozenset[str], float]
    tracks: dict[str, set[str]]
    passing_tracks: dict[str, set[str]] = field(default_factory=dict)
    line_intervals: dict[str, float] = field(default_factory=dict)


class Call(NamedTuple):
    train: str
    line: str
    station: str
    track: str
    stops: bool
    arrival: int  # milliseconds
    departure: int


def trains_in(file: Path, dwell: float) -> dict[str, list[Call]]:
    """A train with no time of arrival at its first station, or leaving its last, stands `dwell`."""
    trains = defaultdict(list)
    with open(file, newline="") as text:
        for row in csv.DictReader(text):
            arrival, departure = (row[key] and _time(row[key]) for key in ("arrival", "departure"))
            arrival = departure - _ms(dwell) if arrival == "" else arrival
            departure = arrival + _ms(dwell) if departure == "" else departure
            place = row["train"], row["line"], row["station"], row["platform"]
            trains[row["train"]].append(Call(*place, row["stops"] == "yes", arrival, departure))
    return trains


def breaches(file: Path, line_plan: Path, limits: Limits) -> list[str]:
    """All that is wrong with a timetable, which must have the trains and stops of `line_plan`."""
    trains, wanted = trains_in(file, limits.dwell), trains_in(line_plan, limits.dwell)
    found = [
        f"line plan: train {name}"
        for name in sorted({*trains, *wanted})
        if _pattern(trains.get(name, [])) != _pattern(wanted.get(name, []))
    ]
    for calls in trains.values():
        found += _alone(calls, limits)
    for one, other in combinations(trains.values(), 2):
        names = f"trains {one[0].train} and {other[0].train}"
        found += (f"{rule}: {names}" for rule in _together(one, other, limits))
    return found


def _alone(calls: list[Call], limits: Limits) -> Iterator[str]:
    train = f"train {calls[0].train}"
    if calls[0].departure < _ms(limits.start) or calls[-1].arrival > _ms(limits.end):
        yield f"hours: {train}"
    for call, then in pairwise(calls):
        if then.arrival - call.departure < _ms(
            limits.runs[frozenset([call.station, then.station])]
        ):
            yield f"run: {train} to {then.station}"
    for call in calls:
        least, most = (limits.dwell, limits.max_dwell) if call.stops else (0, 0)
        if not _ms(least) <= call.departure - call.arrival <= _ms(most):
            yield f"dwell: {train} at {call.station}"
        passing = set() if call.stops else limits.passing_tracks.get(call.station, set())
        if call.track not in limits.tracks[call.station] | passing:
            yield f"no such track: {train} at {call.station}"


def _together(one: list[Call], other: list[Call], limits: Limits) -> Iterator[str]:
    headway = _ms(limits.headway)
    apart = abs(one[0].departure - other[0].departure)
    interval = limits.line_intervals.get(one[0].line, limits.interval)
    if _pattern(one) == _pattern(other) and apart < _ms(interval):
        yield "interval"
    for a in one:
        for b in other:
            clear = max(a.arrival - b.departure, b.arrival - a.departure)
            if (a.station, a.track) == (b.station, b.track) and clear < headway:
                yield "track"
    for a, a_next in pairwise(one):
        for b, b_next in pairwise(other):
            if (a.station, a_next.station) == (b.station, b_next.station):
                leaving, arriving = a.departure - b.departure, a_next.arrival - b_next.arrival
                if min(abs(leaving), abs(arriving)) < headway:
                    yield "headway"
                if leaving * arriving < 0:
                    yield "overtaking"


def _pattern(calls: list[Call]) -> list[tuple[str, str, bool]]:
    return [(call.line, call.station, call.stops) for call in calls]


def _time(text: str) -> int:
    return _ms(sum(float(part) * 60 ** (2 - place) for place, part in enumerate(text.split(":"))))


def _ms(seconds: float) -> int:
    return round(seconds * 1000)
