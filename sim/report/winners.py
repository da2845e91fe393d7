"""The figures of a comparison: who gains and who loses, where and when."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.errors import InputError, unknown
from sim.report.axes import TIME_AXIS, height_for, moments, name_axis
from sim.report.heat_maps import MOST_STATIONS, busiest, od_heatmap
from sim.report.network_map import both_ways, draw_map
from sim.report.style import BLUE, GREEN, INK, ORANGE, RED, blank_figure, text, texts
from sim.report.tables import ENDS
from sim.report.views import with_names
from sim.results.naming import Naming
from sim.results.words import FIGURE_NAMES, time_of_day
from sim.studies.comparison import Comparison
from sim.studies.winners import PERIOD_S, hours_by_row

_NOTICED = 0.02
_RIDERS = {
    "about as many riders": "#c9ced8",
    "2% more riders or above": ORANGE,
    "2% fewer riders or below": GREEN,
}
_TIMES = ("mean_journey_s", "mean_wait_s", "p95_wait_s", "max_wait_s")


def differences(comparison: Comparison) -> go.Figure:
    """Each plan's change in journey time and waits, with its 95% interval."""
    metrics = comparison.metrics.set_index("metric").loc[list(_TIMES)]
    others = comparison.metrics.scenario.unique()[1:]
    height = 200 + 30 * len(_TIMES) * len(others)
    drawn = blank_figure("Change (s); left is better", height=height)
    for name in others:
        own = metrics[metrics.scenario == name]
        drawn.add_bar(
            x=own.difference,
            y=[FIGURE_NAMES[metric] for metric in _TIMES],
            orientation="h",
            error_x={
                "array": (own.high - own.difference).fillna(0),
                "color": INK,
                "thickness": 1.5,
            },
            name=text(name),
            hovertemplate="%{y}: %{x:+.1f} s",
        )
    drawn.update_xaxes(zerolinecolor=INK).update_yaxes(autorange="reversed")
    return drawn.update_layout(showlegend=True, bargap=0.4)


def winners_by_station(comparison: Comparison, plan: str | None = None) -> go.Figure:
    """The mean change in journey time by origin, for the 100 busiest. By default the first plan."""
    rows = _groups(comparison, plan, "station").nlargest(MOST_STATIONS, "passengers").sort_index()
    if len(Naming(comparison.summary).lines) > 1:  # or else they are in the order of the line
        rows = rows.sort_values("journey_change_s", ascending=False, kind="stable")
    drawn = blank_figure("Change in mean journey (s)", "", height_for(len(rows)))
    drawn.add_bar(
        x=rows.journey_change_s,
        y=np.arange(len(rows)),
        orientation="h",
        marker_color=np.where(rows.journey_change_s > 0, RED, BLUE),
        customdata=[
            f"{name}: {who}" for name, who in zip(texts(rows.origin), _who(rows), strict=True)
        ],
        hovertemplate="%{x:+.0f} s from %{customdata}<extra></extra>",
    )
    drawn.update_xaxes(zerolinecolor=INK)
    return drawn.update_yaxes(name_axis(list(rows.origin)), autorange="reversed", showgrid=False)


def winners_by_time(comparison: Comparison, plan: str | None = None) -> go.Figure:
    """The mean change in journey time and in wait, by the half hour in which people set out."""
    rows, drawn = (
        _groups(comparison, plan, "time"),
        blank_figure("", "Mean change (s); down is better"),
    )
    for column, name, colour in (("journey", "Journey", BLUE), ("wait", "Wait", ORANGE)):
        drawn.add_bar(
            x=moments(rows.start_s + PERIOD_S / 2),
            y=rows[f"{column}_change_s"],
            name=name,
            marker_color=colour,
            customdata=[
                f"{time_of_day(t)[:5]}: {w}" for t, w in zip(rows.start_s, _who(rows), strict=True)
            ],
            hovertemplate="%{y:+.0f} s in the half hour from %{customdata}",
        )
    return drawn.update_xaxes(TIME_AXIS).update_yaxes(zerolinecolor=INK)


def winners_by_od(comparison: Comparison, plan: str | None = None) -> go.Figure:
    """The mean change in journey time for each pair of the 100 busiest stations."""
    rows = _groups(comparison, plan, "od")
    stations = busiest(rows, "passengers")
    values = rows.set_index(["origin", "destination"]).journey_change_s
    most = max(float(values.abs().quantile(0.98)), 1) if len(values) else 1
    colours = {"colorscale": [[0, BLUE], [0.5, "#f3f5f8"], [1, RED]], "zmin": -most, "zmax": most}
    return od_heatmap(values, stations, "Change in journey time (s); blue is better", colours)


def difference_map(comparison: Comparison, plan: str | None = None) -> go.Figure:
    """Circles are the passenger-hours lost or saved by origin, and colours the change in riders."""
    labels, (base, *others) = Naming(comparison.summary), comparison.metrics.scenario.unique()
    plan = others[0] if plan is None else plan
    if plan not in others or comparison.links.empty:
        raise InputError(
            unknown("plan with link loads", plan, others * bool(len(comparison.links)))
        )
    loads = with_names(comparison.links, labels).pivot(
        index=ENDS, columns="scenario", values="passengers"
    )
    before, after = loads[base].fillna(0), loads[plan].fillna(0)
    said = [
        f"{text(a)} to {text(b)}: from {old:,.0f} to {new:,.0f} passengers"
        for (a, b), old, new in zip(loads.index, before, after, strict=True)
    ]
    links = pd.DataFrame(
        {"change": after - before, "size": np.maximum(before, after), "said": said, "rank": 0}
    ).reset_index()
    both = both_ways(links, "size")
    change = both_ways(links, "change").load
    moved = change.abs() >= np.maximum(_NOTICED * both.load, 1)
    both["kind"] = np.array(list(_RIDERS))[np.where(moved, np.where(change > 0, 1, 2), 0)]
    hours = pd.Series(dtype=float)
    if plan in set(comparison.winners.scenario):
        hours = hours_by_row(_groups(comparison, plan, "station").set_index("origin"))
    drawing = draw_map(both, _RIDERS, labels.positions, hours, widest=7)
    drawing.add_circles(hours, "passenger-hours", ("hours lost", "hours saved"))
    stated = {own["name"]: own["scenario"] for own in comparison.summary["plans"]}
    drawing.mark_disruptions(stated[plan], labels)
    return drawing.figure


def _groups(comparison: Comparison, plan: str | None, by: str) -> pd.DataFrame:
    winners = comparison.winners
    plans = list(winners.scenario.unique())
    if not plans or (plan is not None and plan not in plans):
        raise InputError(unknown("plan with the base's passengers", plan or "", plans))
    rows = winners[(winners.scenario == (plan or plans[0])) & (winners.by == by)]
    return with_names(rows, Naming(comparison.summary))


def _who(rows: pd.DataFrame) -> list[str]:
    counts = zip(rows.passengers, rows.winners, rows.losers, strict=True)
    return [f"of {n:,.0f}, {won:,.0f} gain and {lost:,.0f} lose" for n, won, lost in counts]
