"""Loads along a line against its capacity, and changes of train by station."""

from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.errors import InputError
from sim.report.axes import height_for, name_axis, view_line
from sim.report.style import BLUE, INK, ORANGE, blank_figure, text
from sim.report.tables import ENDS, changes_of_train, link_hours
from sim.report.views import named
from sim.results.result import Result
from sim.results.words import short_time
from sim.units import HOUR

_MOST_STATIONS = 25


def load_profile(
    result: Result, line: str | None = None, direction: str | None = None, hour: int | None = None
) -> go.Figure:
    """The passengers who leave each station in one hour, against the places that leave it.

    By default it opens on the busiest hour, and a menu has the others.
    """
    result = named(result)
    view = view_line(result, line)
    way = view.direction(direction)
    rows = result.once(link_hours, "line", "direction")
    rows = rows[(rows.line == view.name) & (rows.direction == way)]
    order = view.stations[:: 1 if way == view.directions[0] else -1]
    links = sorted(
        set(zip(rows.from_station, rows.to_station, strict=True)),
        key=lambda ends: [*map(order.index, ends)],
    )
    hours = sorted(rows.hour.unique().tolist())
    if hour is not None and hour not in hours:
        raise InputError(f"hour: no train of {view.name} leaves then. Choose from {hours}.")
    figure = blank_figure("Passengers in the hour", height=height_for(len(links)))
    if not links:
        return figure
    people, places = (
        rows.pivot(index=ENDS, columns="hour", values=key).reindex(links)
        for key in ("passengers", "places")
    )
    hour = cast(int, people.max().idxmax()) if hour is None else hour

    def values(own: int) -> list[list[Any]]:
        return [[None if np.isnan(x) else int(x) for x in table[own]] for table in (people, places)]

    y, said = np.arange(len(links)), [f"{text(a)} to {text(b)}" for a, b in links]
    shown = {"y": y, "customdata": said, "hovertemplate": "%{customdata}: %{x:,}"}
    figure.add_bar(
        x=values(hour)[0], orientation="h", name="passengers", marker_color=BLUE, **shown
    )
    mark = {"symbol": "line-ns", "size": 14, "line": {"color": INK, "width": 2}}
    figure.add_scatter(
        x=values(hour)[1],
        mode="markers",
        marker=mark,
        name="places",
        showlegend=bool(places.notna().any(axis=None)),
        **shown,
    )
    forks = pd.Series([a for a, _ in links]).duplicated(keep=False)
    names = [f"{a} to {b}" if fork else a for (a, b), fork in zip(links, forks, strict=True)]
    figure.update_yaxes(name_axis(names), range=[len(links) - 0.5, -0.5], showgrid=False)
    figure.update_xaxes(range=[0, 1.05 * np.nanmax([people.max().max(), places.max().max(), 1])])
    buttons = [
        {
            "label": f"{short_time(own * HOUR)} to {short_time((own + 1) * HOUR)}",
            "method": "restyle",
            "args": [{"x": values(own)}],
        }
        for own in hours
    ]
    menu = {
        "buttons": buttons,
        "active": hours.index(hour),
        "x": 1,
        "xanchor": "right",
        "y": 1,
        "yanchor": "bottom",
        "pad": {"b": 30},
    }
    return figure.update_layout(updatemenus=[menu], showlegend=True, margin_t=70)


def changes_by_station(result: Result) -> go.Figure:
    """How many change trains at each of the 25 stations where most do."""
    changes = changes_of_train(named(result))
    stations = list(changes.board_station.value_counts().index[:_MOST_STATIONS])
    figure = blank_figure("People who change here", height=130 + 20 * len(stations))
    for name, colour, own in (
        ("to another line", BLUE, changes[changes.line != changes.came_by]),
        ("on the same line", ORANGE, changes[changes.line == changes.came_by]),
    ):
        if len(own):
            here = own.groupby("board_station").wait_s.agg(["size", "mean"]).reindex(stations)
            figure.add_bar(
                x=here["size"].fillna(0),
                y=np.arange(len(stations)),
                orientation="h",
                name=name,
                marker_color=colour,
                customdata=here["mean"] / 60,
                hovertemplate="%{x:,} people, who wait %{customdata:.1f} min on average",
            )
    figure.update_yaxes(name_axis(stations), autorange="reversed", showgrid=False)
    return figure.update_layout(barmode="stack", showlegend=True, legend_traceorder="normal")
