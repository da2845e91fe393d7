"""The time-space diagram: every train's path along a line."""

import math
from collections import defaultdict
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from sim.report.axes import TIME_AXIS, LineView, height_for, moments, name_axis, view_line
from sim.report.style import GREY, INK, blank_figure, text, texts
from sim.report.views import Named, named
from sim.results.result import Result

LOAD_COLOURS = ("#b5d4e9", "#6aaed6", "#2e7ebc", "#084a91")
FULL_COLOUR = "#e8420e"
_DASHES = ("solid", "dash", "longdash", "dashdot")
_LATE_S = 60
_FIRST_VIEW_S = 3 * 3600


def time_space(result: Result, line: str | None = None, direction: str | None = None) -> go.Figure:
    """Trains coloured by load, with skips marked, and the timetable dotted in where they are late.

    Stations are to scale. Other lines are drawn in grey where they share its track. By default it
    shows the busiest line in its first direction, and opens on any long delay or else the peak.
    """
    result = named(result)
    view = view_line(result, line)
    calls = view.calls[view.calls.direction == view.direction(direction)].reset_index(drop=True)
    places = _to_scale(view)
    calls = calls.assign(position=places[calls.position])
    height = min(
        max(height_for(len(places)), 130 + 12 * places[-1] / np.diff(places).min(initial=1)),
        1.5 * height_for(len(places)),
    )
    figure = blank_figure(height=int(height) + 90)
    _add_other_lines(figure, result, calls)
    late = (calls.departure_s - calls.scheduled_departure_s).groupby(calls.train).transform("max")
    if (late >= _LATE_S).any():
        x, y = _paths(calls, late >= _LATE_S, "scheduled_")
        dotted = {"color": INK, "width": 1, "dash": "dot"}
        figure.add_scatter(
            x=x, y=y, mode="lines", line=dotted, name="as timetabled", hoverinfo="skip"
        )
    step = _round_up(max(calls.load.max(), 1) / len(LOAD_COLOURS))
    band = np.maximum(calls.load - 1, 0) // step
    kinds = [
        (
            f"{n * step + bool(n):,} to {(n + 1) * step:,} aboard",
            colour,
            (band == n) & (calls.denied == 0),
        )
        for n, colour in enumerate(LOAD_COLOURS)
    ]
    for name, colour, chosen in [
        *kinds,
        ("full, left people behind", FULL_COLOUR, calls.denied > 0),
    ]:
        if chosen.any():
            x, y = _paths(calls, chosen, "")
            stroke = {"color": colour, "width": 2}
            figure.add_scatter(x=x, y=y, mode="lines", line=stroke, name=name, hoverinfo="skip")
    _add_hover_and_skips(figure, calls)
    figure.update_xaxes(
        TIME_AXIS,
        range=_busiest_hours(calls),
        rangeslider={"visible": True, "thickness": 0.06},
    )
    clear = _clear_of_each_other(places, 11 * (places[-1] + 1) / (height - 130))
    axis = name_axis([view.stations[own] for own in clear], places[clear])
    figure.update_yaxes(axis, range=[places[-1] + 0.5, -0.5], fixedrange=False)
    return figure.update_layout(showlegend=True, hovermode="closest")


def _to_scale(view: LineView) -> NDArray[np.float64]:
    """By distance, or by running time where that is not known. The mean step is 1."""
    calls, following = view.calls, view.calls.shift(-1)
    adjacent = (calls.train == following.train) & ((calls.position - following.position).abs() == 1)
    length = following.scheduled_arrival_s - calls.scheduled_departure_s
    if "distance_m" in calls and calls.distance_m.notna().all():
        length = following.distance_m - calls.distance_m
    link = np.minimum(calls.position, following.position)[adjacent]
    steps = length[adjacent].groupby(link).median().reindex(range(len(view.stations) - 1))
    steps = steps.where(steps > 0).fillna(steps[steps > 0].median()).fillna(1)
    return np.append(0, np.cumsum(steps / steps.mean())).round(3)


def _clear_of_each_other(places: NDArray[np.float64], gap: float) -> list[int]:
    clear = [0]
    for station in range(1, len(places)):
        if places[station] - places[clear[-1]] >= gap:
            clear.append(station)
    return clear


def _add_other_lines(figure: go.Figure, result: Named, calls: pd.DataFrame) -> None:
    labels, own = result.labels, calls.line.iloc[0]
    place = dict(zip(calls.station, calls.position, strict=True))
    goes_on = calls.train == calls.train.shift(-1)
    ours = set(zip(calls.station[goes_on], calls.station.shift(-1)[goes_on], strict=True))
    shared = defaultdict(set)
    for link in labels.network.get("shared_track", ()):
        ends, lines = (
            (labels.station(link["from"]), labels.station(link["to"])),
            set(map(labels.line, link["lines"])),
        )
        for line in lines - {own} if own in lines and ends in ours else ():
            shared[line].add(ends)
    for (line, links), dash in zip(sorted(shared.items()), cycle(_DASHES)):
        other = result.trains[result.trains.line == line].reset_index(drop=True)
        pairs = pd.MultiIndex.from_arrays([other.station, other.station.shift(-1)])
        chosen = (other.train == other.train.shift(-1)) & pairs.isin(list(links))
        x, y = _paths(other.assign(position=other.station.map(place)), chosen, "")
        stroke = {"color": GREY, "width": 1.2, "dash": dash}
        figure.add_scatter(x=x, y=y, mode="lines", line=stroke, name=text(line), hoverinfo="name")


def _paths(calls: pd.DataFrame, chosen: "pd.Series[bool]", prefix: str) -> tuple[Any, Any]:
    """From each chosen call's arrival, through its departure, to the train's next arrival."""
    arrival, departure = calls[f"{prefix}arrival_s"], calls[f"{prefix}departure_s"]
    goes_on = calls.train == calls.train.shift(-1)
    gap = np.full(len(calls), np.nan)
    x = np.column_stack([arrival, departure, arrival.shift(-1).where(goes_on), gap])
    y = np.column_stack([calls.position, calls.position, calls.position.shift(-1), gap])
    joined = goes_on & chosen.shift(-1, fill_value=False)  # the next call carries the line on
    keep = np.column_stack([chosen, chosen, chosen & ~joined, chosen & ~joined])
    return moments(x[keep]), y[keep].astype(np.float32)


def _add_hover_and_skips(figure: go.Figure, calls: pd.DataFrame) -> None:
    stops, skips = calls[calls.stops], calls[~calls.stops]
    figure.add_scatter(
        x=moments(stops.departure_s),
        y=stops.position,
        mode="lines",
        line_width=0,
        text=[_label(call) for call in stops.itertuples()],
        hovertemplate="%{x} %{text}<extra></extra>",
        hoverlabel={"bgcolor": INK},
        showlegend=False,
    )
    if len(skips):
        figure.add_scatter(
            x=moments(skips.departure_s),
            y=skips.position,
            mode="markers",
            marker={"size": 6, "color": "white", "line": {"color": INK, "width": 1}},
            name="skipped",
            text=texts(skips.train + " skips " + skips.station),
            hovertemplate="%{x} %{text}<extra></extra>",
        )


def _label(call: Any) -> str:
    late = call.departure_s - call.scheduled_departure_s
    return (
        f"{text(call.train)} at {text(call.station)}<br>"
        f"{call.alighted} off, {call.boarded} on, {call.load} aboard"
        + (f", {call.denied} left behind" if call.denied else "")
        + (f"<br>{late:.0f} s late" if late >= 1 else "")
    )


def _busiest_hours(calls: pd.DataFrame) -> Any:
    first, last = calls.arrival_s.min(), calls.departure_s.max()
    if last - first <= 1.5 * _FIRST_VIEW_S:
        return moments([first - 60, last + 60]).tolist()
    late = calls.departure_s - calls.scheduled_departure_s
    if late.max() >= 5 * _LATE_S:
        worst = calls.scheduled_departure_s.iloc[int(late.to_numpy().argmax())]
        return moments([worst - _FIRST_VIEW_S / 4, worst + _FIRST_VIEW_S / 2]).tolist()
    starts = np.arange(first, last - _FIRST_VIEW_S, 900)
    loads = [calls.load[calls.departure_s.between(t, t + _FIRST_VIEW_S)].sum() for t in starts]
    start = starts[np.argmax(loads)]
    return moments([start, start + _FIRST_VIEW_S]).tolist()


def _round_up(value: float) -> int:
    unit = 10 ** max(math.floor(math.log10(value)) - 1, 0)
    unit *= 5 if value >= 10 else 1
    return int(math.ceil(value / unit) * unit)
