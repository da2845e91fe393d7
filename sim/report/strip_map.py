"""A line's stop patterns, as on the map above a train's door."""

from collections.abc import Iterable, Mapping
from typing import Any

import plotly.graph_objects as go

from sim.report.axes import height_for, in_one_order, name_axis, view_line
from sim.report.style import BLUE, INK, blank_figure, text
from sim.results.naming import Naming
from sim.results.result import Result
from sim.results.stop_patterns import count_patterns

_MOST_PATTERNS = 8


def strip_map(result: Result, line: str | None = None) -> go.Figure:
    """A column for each of the line's eight commonest patterns. A ring marks a skip."""
    view = view_line(result, line)
    trains = view.calls.groupby("train", sort=False)
    runs = zip(trains.station.agg(list), trains.scheduled_stop.agg(list), strict=True)
    everywhere = {"trains": trains.ngroups, "stations": view.stations, "skips": []}
    patterns = count_patterns((view.name, stations, stops) for stations, stops in runs)
    return draw_patterns(patterns or [everywhere], Naming({}))


def draw_patterns(patterns: Iterable[Mapping[str, Any]], labels: Naming) -> go.Figure:
    """Those of one line, the commonest first."""
    every = list(patterns)
    shown = every[:_MOST_PATTERNS]
    stations = in_one_order([own["stations"] for own in shown])
    figure = blank_figure(height=height_for(len(stations)))
    for column, pattern in enumerate(shown):
        rows = sorted(set(map(stations.index, pattern["stations"])))
        skips = [stations[row] in pattern["skips"] for row in rows]
        figure.add_scatter(
            x=[column] * len(rows),
            y=rows,
            mode="lines+markers",
            line={"color": BLUE, "width": 2},
            marker={
                "size": [8 if skip else 12 for skip in skips],
                "opacity": 1,
                "color": ["white" if skip else BLUE for skip in skips],
                "line": {"color": [INK if skip else BLUE for skip in skips], "width": 1},
            },
            hovertext=[
                f"{'skips' if skip else 'stops at'} {text(labels.station(stations[row]))}"
                for row, skip in zip(rows, skips, strict=True)
            ],
            hoverinfo="text",
        )
    others = sum(own["trains"] for own in every[_MOST_PATTERNS:])
    figure.update_xaxes(
        tickvals=list(range(len(shown))),
        ticktext=[f"{own['trains']:,}" for own in shown],
        tickfont_size=11,
        tickangle=0,
        title_text="Trains with each pattern" + f", and {others:,} more" * bool(others),
        side="top",
        showgrid=False,
        zeroline=False,
        range=[-0.5, max(len(shown), 4) - 0.5],
    )
    figure.update_yaxes(
        name_axis([*map(labels.station, stations)]), range=[len(stations) - 0.5, -0.5]
    )
    return figure.update_layout(showlegend=False, meta={"most_width": 640}, margin_b=10)
