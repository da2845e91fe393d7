"""How long people waited, and the stories of those who waited longest."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.report.axes import round_step
from sim.report.style import BLUE, GREEN, GREY, INK, MUTED, ORANGE, PINK, RED, blank_figure
from sim.report.views import named
from sim.results.result import Result
from sim.results.words import STRATEGY_NAMES, duration, time_of_day

_COLOURS = dict(zip(STRATEGY_NAMES, (BLUE, ORANGE, PINK, RED, GREEN, GREY), strict=True))
_PERCENTILES = {"p50_wait_s": "median", "p95_wait_s": "95% within", "p99_wait_s": "99% within"}


def wait_histogram(result: Result) -> go.Figure:
    """The arrived by their wait, stacked by strategy. The last bar takes the longest 0.2%."""
    figure, waits = blank_figure("Wait (minutes)", "Passengers"), _arrived(result).wait_s
    if waits.empty:
        return figure
    step = round_step(float(waits.quantile(0.998)), 60)
    bins = int(waits.quantile(0.998) // step) + 1
    edges = np.arange(bins + 1) * step
    labels = [f"{duration(edge)} to {duration(edge + step)}" for edge in edges[:-1]]
    for strategy, own in _by_strategy(result):
        figure.add_bar(
            x=(edges + step / 2) / 60,
            y=np.bincount(np.minimum(own // step, bins).astype(int), minlength=bins + 1),
            name=STRATEGY_NAMES[strategy],
            marker_color=_COLOURS[strategy],
            customdata=[*labels, f"{duration(edges[-1])} or more"],
            hovertemplate="%{customdata}: %{y:,}",
        )
    _mark_percentiles(figure, result)
    layout = {"barmode": "stack", "bargap": 0.05, "showlegend": True, "legend_traceorder": "normal"}
    return figure.update_layout(**layout, xaxis_range=[0, (edges[-1] + step) / 60])


def wait_curve(result: Result) -> go.Figure:
    """The share of the arrived who waited no longer than each time, in all and by strategy."""
    figure, waits = blank_figure("Wait (minutes)", "Waited no longer"), _arrived(result).wait_s
    if waits.empty:
        return figure
    shares = np.unique(np.concatenate([np.linspace(0, 1, 201), np.linspace(0.99, 1, 41)]))
    curves = [(STRATEGY_NAMES[name], own, _COLOURS[name], 2) for name, own in _by_strategy(result)]
    for name, own, colour, width in [
        ("all", waits, INK, 3),
        *curves[: len(curves) * (len(curves) > 1)],
    ]:
        figure.add_scatter(
            x=np.quantile(own, shares) / 60,
            y=shares,
            name=name,
            mode="lines",
            line={"color": colour, "width": width},
            hovertemplate="%{y:.1%} within %{x:.1f} min",
        )
    _mark_percentiles(figure, result)
    figure.update_xaxes(range=[0, max(waits.quantile(0.999) / 60 * 1.05, 0.1)])
    return figure.update_yaxes(tickformat=".0%", range=[0, 1.02])


def longest_waits(result: Result, count: int = 10) -> list[str]:
    """The longest waits among the arrived, each told as a journey."""
    result = named(result)
    people = _arrived(result).nlargest(count, "wait_s")
    legs = result.legs[result.legs.passenger.isin(people.passenger)]
    return [_story(row, legs[legs.passenger == row.passenger]) for row in people.itertuples()]


def _story(person: Any, legs: pd.DataFrame) -> str:
    sentences = [
        f"{duration(person.wait_s)}: passenger {person.passenger} came to {person.origin} at "
        f"{time_of_day(person.start_s)}, for {person.destination}."
    ]
    if person.gate_wait_s:
        sentences.append(f"The gates held them for the first {duration(person.gate_wait_s)}.")
    leg: Any
    for leg in legs.itertuples():
        if getattr(leg, "stayed_aboard", False):
            sentences.append(
                f"They stayed aboard as it went on as {leg.train} to {leg.alight_station}."
            )
            continue
        full = f", missed {leg.denied} full train{'s' * (leg.denied > 1)}," if leg.denied else ""
        sentences.append(
            f"{'They' if leg.leg == 1 else 'Then they'} waited {duration(leg.wait_s)} at "
            f"{leg.board_station}{full} and rode {leg.train} to {leg.alight_station}."
        )
    walked = f", {duration(person.walk_s)} of it on foot" if person.walk_s else ""
    arrival, journey = time_of_day(person.arrival_s), duration(person.journey_s)
    sentences.append(f"They arrived at {arrival}, after {journey}{walked}.")
    return " ".join(sentences)


def _arrived(result: Result) -> pd.DataFrame:
    return result.passengers[result.passengers.status == "arrived"]


def _by_strategy(result: Result) -> Iterator[tuple[str, "pd.Series[float]"]]:
    people = result.passengers
    for strategy in STRATEGY_NAMES:
        if len(waits := people.wait_s[people.strategy == strategy]):
            yield strategy, waits


def _mark_percentiles(figure: go.Figure, result: Result) -> None:
    for row, (key, label) in enumerate(_PERCENTILES.items()):
        seconds = result.summary[key]
        figure.add_vline(
            seconds / 60, line={"color": MUTED, "width": 1, "dash": "dot"}, layer="above"
        )
        figure.add_annotation(
            x=seconds / 60,
            y=0.4 - 0.12 * row,
            yref="paper",
            text=f"{label} {duration(seconds)}",
            showarrow=False,
            xanchor="left" if row < 2 else "right",
            bgcolor="rgba(255,255,255,0.85)",
        )
