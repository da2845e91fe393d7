"""Heat maps: queues and denials by station and time, and waits by origin and destination."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from sim.errors import InputError, unknown
from sim.report.axes import (
    TIME_AXIS,
    LineView,
    height_for,
    lines_by_use,
    moments,
    name_axis,
    round_step,
    view_line,
)
from sim.report.style import blank_figure, needs_width, text, texts
from sim.report.views import named
from sim.results.result import Result

MOST_STATIONS = 100
_FIRST_QUEUE_S = 600
_BLUES, _REDS = ["#e3eef8", "#6aaed6", "#08306b"], ["#fee0b6", "#f0703c", "#7f0000"]
_OD_FIGURES = {"wait": "Mean wait (min)", "journey": "Mean journey (min)", "trips": "Trips"}


def queue_map(result: Result, line: str | None = None, direction: str | None = None) -> go.Figure:
    """The longest queue on each platform in each period."""
    result = named(result)
    view = view_line(result, line)
    leaving, edges = departures(result, view, view.direction(direction)), _periods(view)
    longest = queues_at(view, leaving, (edges[:-1] + edges[1:]) / 2)
    np.maximum.at(longest, _cells(leaving, edges), leaving.waiting)
    return _station_time_map(view, edges, longest.round(), "waiting", _BLUES)


def denial_map(result: Result, line: str | None = None, direction: str | None = None) -> go.Figure:
    """How many were left behind on each platform in each period."""
    result = named(result)
    view = view_line(result, line)
    leaving, edges = departures(result, view, view.direction(direction)), _periods(view)
    denied = np.zeros((len(view.stations), len(edges) - 1))
    np.add.at(denied, _cells(leaving, edges), leaving.left_behind)
    return _station_time_map(view, edges, denied, "denials", _REDS)


def od_map(result: Result, show: str = "wait") -> go.Figure:
    """The mean "wait" or "journey", or the "trips", of the arrived at the 100 busiest stations"""
    if show not in _OD_FIGURES:
        raise InputError(unknown("figure to show", show, _OD_FIGURES))
    result = named(result)
    people = result.passengers[result.passengers.status == "arrived"]
    pairs = people.groupby(["origin", "destination"])
    values = pairs.size() if show == "trips" else pairs[f"{show}_s"].mean() / 60
    use = pd.concat([people.origin, people.destination]).value_counts().index[:MOST_STATIONS]
    along_lines = [s for line in lines_by_use(result) for s in view_line(result, line).stations]
    stations = [name for name in dict.fromkeys([*along_lines, *use]) if name in use]
    low, high = values.quantile([0.01, 0.99]) if len(values) else (0, 1)
    colours = {"colorscale": "YlGnBu", "zmin": low, "zmax": high}
    return od_heatmap(values, stations, _OD_FIGURES[show], colours)


def busiest(pairs: pd.DataFrame, people: str) -> list[str]:
    """The stations that most of these start or end at, in the order in which they are listed."""
    use = pd.concat(
        [pairs.groupby(end, sort=False)[people].sum() for end in ("origin", "destination")]
    )
    use = use.groupby(level=0, sort=False).sum()
    return list(use.index[use.rank(ascending=False, method="first") <= MOST_STATIONS])


def od_heatmap(
    values: "pd.Series[Any]", stations: list[str], title: str, colours: dict[str, Any]
) -> go.Figure:
    """`values` is indexed by origin and destination."""
    figure = blank_figure("Destination", "Origin", height_for(len(stations)) + 140)
    if not stations:
        return figure
    needs_width(figure, min(260 + 12 * len(stations), 1060))
    grid = values.unstack().reindex(index=stations, columns=stations)
    figure.add_heatmap(
        z=grid.to_numpy(np.float32),
        text=[[f"{text(a)} to {text(b)}" for b in stations] for a in stations],
        hovertemplate="%{text}: %{z:,.3~r}<extra></extra>",
        hoverongaps=False,
        colorbar={"title": {"text": title, "side": "right"}, "thickness": 14},
        **colours,
    )
    figure.update_xaxes(
        name_axis(stations), tickangle=-90 if len(stations) > 20 else -35, showgrid=False
    )
    return figure.update_yaxes(name_axis(stations), autorange="reversed", showgrid=False)


def departures(result: Result, view: LineView, direction: str) -> pd.DataFrame:
    """The platforms table for one line and direction, with each row's `position`."""
    calls = view.calls[view.calls.direction == direction].rename(columns={"departure_s": "time_s"})
    keys = ["train", "station", "time_s"]
    return result.platforms.merge(calls[[*keys, "position"]].drop_duplicates(keys), on=keys)


def queues_at(view: LineView, leaving: pd.DataFrame, times: NDArray[Any]) -> NDArray[np.float64]:
    """[position, time]. Queues are counted as trains leave, and taken to grow evenly in between."""
    queues = np.zeros((len(view.stations), len(times)))
    for position, here in leaving.groupby("position"):
        when = np.repeat(here.time_s.to_numpy(), 2)
        count = np.column_stack([here.waiting, here.waiting - here.boarded]).ravel()
        when, count = np.append(when[0] - _FIRST_QUEUE_S, when), np.append(0, count)
        queues[position] = np.interp(times, when, count, right=0)  # type: ignore[index]
    return queues


def _periods(view: LineView) -> NDArray[np.float64]:
    first, last = view.calls.departure_s.min(), view.calls.departure_s.max()
    step = max(round_step(last - first, 120), 300)
    return np.arange(first // step, last // step + 2, dtype=np.float64) * step


def _cells(leaving: pd.DataFrame, edges: NDArray[np.float64]) -> tuple[Any, Any]:
    return leaving.position.to_numpy(), np.searchsorted(edges, leaving.time_s, side="right") - 1


def _station_time_map(
    view: LineView,
    edges: NDArray[np.float64],
    values: NDArray[np.float64],
    what: str,
    colours: list[str],
) -> go.Figure:
    figure = blank_figure(height=height_for(len(view.stations)))
    figure.add_heatmap(
        x=moments(edges),
        z=np.where(values > 0, values, np.nan).astype(np.float32),
        text=[[name] * values.shape[1] for name in texts(view.stations)],
        hovertemplate=f"%{{text}}, %{{x|%H:%M}}: %{{z:,}} {what}<extra></extra>",
        hoverongaps=False,
        colorscale=colours,
        zmin=0,
        zmax=max(values.max(), 1),
        colorbar={"title": {"text": what.capitalize(), "side": "right"}, "thickness": 14},
    )
    figure.update_xaxes(TIME_AXIS)
    return figure.update_yaxes(name_axis(view.stations), autorange="reversed", showgrid=False)
