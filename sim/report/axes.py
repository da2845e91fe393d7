"""The two axes that most figures share: the time of day, and the stations along a line."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sim.errors import InputError, unknown
from sim.report.style import texts
from sim.report.views import named
from sim.results.result import Result

TIME_AXIS = {"type": "date", "tickformat": "%H:%M", "hoverformat": "%H:%M:%S"}
_HALF_LABEL = 14


def moments(seconds: ArrayLike) -> NDArray[Any]:
    """For a `TIME_AXIS`. Plotly would shift plain numbers to the reader's time zone."""
    values = np.asarray(seconds, np.float64)
    stamps = np.datetime64("2000-01-01") + np.nan_to_num(values).round().astype("timedelta64[s]")
    written: NDArray[Any] = stamps.astype(str).astype(object)
    written[np.isnan(values)] = None
    return written


def round_step(span: float, most: int) -> int:
    """The shortest round number of seconds that cuts the span into no more than so many parts."""
    steps = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
    return next((step for step in steps if span <= step * most), int(span // most) + 1)


def name_axis(names: list[str], places: ArrayLike | None = None) -> dict[str, Any]:
    """An axis that shows these names, by default at 0, 1, 2... Those like numbers stay text."""
    short = (
        n if len(n) <= 2 * _HALF_LABEL else f"{n[:_HALF_LABEL]}…{n[-_HALF_LABEL:]}" for n in names
    )
    return {
        "tickmode": "array",
        "tickvals": list(range(len(names))) if places is None else np.asarray(places).tolist(),
        "ticktext": texts(short),
        "tickfont": {"size": 12 if len(names) <= 45 else 9},
        "zeroline": False,
    }


def height_for(rows: int) -> int:
    return max(320, 130 + (17 if rows <= 45 else 12) * rows)


@dataclass(frozen=True, eq=False)
class LineView:
    """One line's calls, each with its `position` among the line's stations."""

    name: str
    stations: list[str]
    directions: list[str]  # the first runs in the order of `stations`
    calls: pd.DataFrame

    def towards(self, direction: str) -> str:
        """Where most of its trains end."""
        ends = self.calls[self.calls.direction == direction].groupby("train").station.last()
        return f"{direction}, towards {ends.mode().iloc[0]}"

    def direction(self, wanted: str | None) -> str:
        if wanted is not None and wanted not in self.directions:
            raise InputError(unknown("direction", wanted, self.directions))
        return wanted or self.directions[0]


def lines_by_use(result: Result) -> list[str]:
    """By their names."""
    return list(named(result).once(_busiest_lines))


def _busiest_lines(result: Result) -> list[str]:
    boarded = result.trains.groupby("line", sort=False).boarded.sum()
    return list(boarded.sort_values(ascending=False, kind="stable").index)


def view_line(result: Result, line: str | None) -> LineView:
    """By its id or its name, and by default the busiest."""
    shown = named(result)
    lines = lines_by_use(shown)
    name = shown.labels.line(line) if line is not None else lines[0] if lines else ""
    if name not in lines:
        raise InputError(unknown("line", name, lines))
    return shown.once(_view, name)


def _view(result: Result, name: str) -> LineView:
    """A branch's stations go in after the one that it leaves from."""
    calls = result.trains[result.trains.line == name]
    by_train = calls.groupby("train", sort=False)
    runs = list(zip(by_train.direction.first(), by_train.station.agg(tuple), strict=True))
    distinct = sorted(dict.fromkeys(runs), key=lambda run: -len(run[1]))
    directions = list(dict.fromkeys(direction for direction, _ in runs))

    def forwards(direction: str, sequence: Any) -> Any:
        return sequence if direction == directions[0] else sequence[::-1]

    stations = list(forwards(*distinct[0]))
    for run in distinct:
        _add_stations(stations, forwards(*run))
    placed = {run: forwards(run[0], _positions(stations, forwards(*run))) for run in distinct}
    position = np.concatenate([placed[run] for run in runs])
    return LineView(name, stations, directions, calls.assign(position=position))


def in_one_order(runs: list[list[str]]) -> list[str]:
    """The stations of runs that may go either way."""
    stations: list[str] = []
    for run in sorted(runs, key=len, reverse=True):
        known = [stations.index(name) for name in run if name in stations]
        _add_stations(stations, tuple(run[::-1] if known and known[0] > known[-1] else run))
    return stations


def _add_stations(stations: list[str], run: tuple[str, ...]) -> None:
    known = [name for name in run if name in stations]
    place = stations.index(known[0]) if known else len(stations)
    for name in run:
        if name not in stations:
            stations.insert(place, name)
        place = stations.index(name) + 1


def _positions(stations: list[str], run: tuple[str, ...]) -> list[int]:
    """Where a ring names a station twice, a train takes the next time that it comes up."""
    positions, place = [], -1
    for name in run:
        place = stations.index(name, place + 1 if name in stations[place + 1 :] else 0)
        positions.append(place)
    return positions
