"""A line's day played back: its trains moving, and the queues on its platforms."""

from collections import defaultdict
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from sim.report.axes import LineView, name_axis, round_step, view_line
from sim.report.heat_maps import departures, queues_at
from sim.report.style import GREEN, INK, ORANGE, RULE, blank_figure, needs_width, text, texts
from sim.report.time_space import LOAD_COLOURS
from sim.report.views import named
from sim.results.result import Result
from sim.results.words import time_of_day

_MOST_FRAMES = 300
_ROOM_FOR_BUTTONS = "\N{EM SPACE}" * 9  # both are at the left, where a phone shows them
_AT_ONCE = {"mode": "immediate", "transition": {"duration": 0}}


def replay(result: Result, line: str | None = None) -> go.Figure:
    """One direction's queues stand above the line and the other's hang below. It has a slider."""
    result = named(result)
    view = view_line(result, line)
    first, last = view.calls.arrival_s.min(), view.calls.departure_s.max()
    step = max(round_step(last - first, _MOST_FRAMES), 30)
    times = np.arange(first // step, last // step + 2) * step
    ways = view.directions[:2]
    queues = [
        queues_at(view, departures(result, view, way), times).round().astype(int) for way in ways
    ]
    tallest = max(max(queue.max() for queue in queues), 1)
    track, trains = 0.12 * tallest, _trains_at(view, times)

    def frame(index: int) -> list[dict[str, Any]]:
        bars = [
            {"type": "bar", "y": (sign * q[:, index]).tolist(), "customdata": q[:, index].tolist()}
            for sign, q in zip((1, -1), queues, strict=False)
        ]
        here = trains[index]
        markers = {
            "type": "scatter",
            "x": [train[0] for train in here],
            "y": [track / 2 * (1 if train[1] else -1) for train in here],
            "text": [train[3] for train in here],
            "marker": {
                "color": [train[2] for train in here],
                "symbol": [f"triangle-{'right' if train[1] else 'left'}" for train in here],
            },
        }
        return [*bars, markers]

    figure = blank_figure(y="Waiting", height=640)
    for sign, way, colour in zip((1, -1), ways, (ORANGE, GREEN), strict=False):
        figure.add_bar(
            base=sign * track,
            name=f"waiting, {text(view.towards(way))}",
            marker_color=colour,
            hovertext=texts(view.stations),
            hovertemplate="%{hovertext}: %{customdata:,} waiting<extra></extra>",
        )
    figure.add_scatter(mode="markers", marker=_marker(view), hoverinfo="text", showlegend=False)
    busiest = int(sum(queues).sum(axis=0).argmax())  # type: ignore[union-attr]
    for trace, values in zip(figure.data, frame(busiest), strict=True):
        trace.update(values)
    labels = [time_of_day(time) for time in times]
    figure.frames = [{"name": label, "data": frame(index)} for index, label in enumerate(labels)]
    _lay_out(figure, view, track, tallest)
    needs_width(figure, 760)
    return figure.update_layout(_controls(labels, busiest))


def _trains_at(
    view: LineView, times: NDArray[Any]
) -> dict[int, list[tuple[float, bool, int, str]]]:
    """For each time: each train's position, whether it runs forwards, its load and its label."""
    found = defaultdict(list)
    for name, calls in view.calls.groupby("train", sort=False):
        when = calls[["arrival_s", "departure_s"]].to_numpy().ravel()
        during = np.flatnonzero((times >= when[0]) & (times <= when[-1]))
        position = np.interp(times[during], when, np.repeat(calls.position.to_numpy(), 2))
        left = np.searchsorted(calls.departure_s, times[during], side="right")
        load = np.append(0, calls.load)[left].tolist()
        forwards = calls.direction.iloc[0] == view.directions[0]
        for index, where, aboard in zip(during, position.round(2).tolist(), load, strict=True):
            found[int(index)].append((where, forwards, aboard, f"{text(name)}: {aboard:,} aboard"))
    return found


def _marker(view: LineView) -> dict[str, Any]:
    return {
        "size": 15,
        "colorscale": ["white", *LOAD_COLOURS],
        "cmin": 0,
        "cmax": max(view.calls.load.max(), 1),
        "line": {"color": INK, "width": 1},
        "colorbar": {"title": {"text": "Aboard", "side": "right"}, "thickness": 14},
    }


def _lay_out(figure: go.Figure, view: LineView, track: float, tallest: int) -> None:
    count = len(view.stations)
    figure.add_hrect(-track, track, fillcolor=RULE, line_width=0, layer="below")
    figure.update_xaxes(name_axis(view.stations), range=[-0.7, count - 0.3], tickangle=-45)
    marks = sorted({0, tallest // 2, tallest})
    figure.update_yaxes(
        range=[-1.05 * (track + tallest), 1.05 * (track + tallest)],
        tickvals=[sign * (track + mark) for sign in (1, -1) for mark in marks],
        ticktext=[f"{mark:,}" for mark in marks] * 2,
        zeroline=False,
    )
    figure.update_layout(barmode="overlay", showlegend=True, margin_t=160)


def _controls(labels: list[str], active: int) -> dict[str, Any]:
    def go_to(frames: Any, milliseconds: int, label: str, **more: Any) -> dict[str, Any]:
        how = _AT_ONCE | {"frame": {"duration": milliseconds, "redraw": False}} | more
        return {"method": "animate", "args": [frames, how], "label": label}

    buttons = [go_to(None, 120, "Play", fromcurrent=True), go_to([None], 0, "Pause")]
    above = {"y": 1.17, "yanchor": "bottom"}
    return {
        "updatemenus": [
            {"type": "buttons", "buttons": buttons, "direction": "left", "x": 0, "xanchor": "left"}
            | above
            | {"pad": {"b": 48}}
        ],
        "sliders": [
            {
                "steps": [go_to([label], 0, label) for label in labels],
                "active": active,
                "minorticklen": 0,
                "currentvalue": {"font": {"size": 16}, "prefix": _ROOM_FOR_BUTTONS},
                "transition": {"duration": 0},
            }
            | above
        ],
    }
