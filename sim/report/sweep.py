"""The figure and the report of a sweep."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.errors import InputError, unknown
from sim.report.axes import name_axis
from sim.report.page import Page
from sim.report.run_words import what_ran
from sim.report.style import blank_figure, text, texts
from sim.results.intervals import mean_interval
from sim.results.words import FIGURE_NAMES, MAIN_FIGURES, counted, joined, with_unit
from sim.studies.conclusion import conclusion
from sim.studies.findings import who_is_counted
from sim.studies.grid import value_label
from sim.studies.sweeps import Sweep, point_table
from sim.units import parse_duration

_MOST_CURVES, _MOST_ROWS = 20, 500


def sweep_curves(sweep: Sweep, metric: str = "mean_wait_s", along: str | None = None) -> go.Figure:
    """A figure's mean and 95% interval along one varied key, by default the first.

    There is a curve for each combination of the other keys, up to 20.
    """
    runs, keys = sweep.runs, sweep.summary["vary"] or ["point"]
    along = along or keys[0]
    for kind, name, known in (("figure", metric, runs.columns), ("varied key", along, keys)):
        if name not in known:
            raise InputError(unknown(kind, name, known))
    in_minutes = metric.endswith("_s")
    title = (with_unit(metric) if metric in FIGURE_NAMES else metric) + " (min)" * in_minutes
    figure, x = blank_figure(text(along), text(title), 420), runs[along]
    if not pd.api.types.is_numeric_dtype(x) and x.notna().all():
        with suppress(ValueError):  # durations stand to scale
            x = x.map(parse_duration)
            figure.update_xaxes(tickvals=list(x), ticktext=texts(runs[along]))
    if not pd.api.types.is_numeric_dtype(x) or x.isna().any():
        codes, labels = pd.factorize(x.map(value_label))
        x = pd.Series(codes)
        figure.update_xaxes(name_axis(list(labels)))
    others = [key for key in keys if key != along]
    curve = pd.Series(
        [", ".join(f"{k} = {value_label(row[k])}" for k in others) for _, row in runs.iterrows()]
    )
    values = runs[metric] / (60 if in_minutes else 1)
    for name in curve.unique()[:_MOST_CURVES]:
        points = values[curve == name].groupby(x[curve == name])
        mean, _, high = np.array([mean_interval(own.dropna()) for _, own in points]).T
        figure.add_scatter(
            x=list(points.groups),
            y=mean,
            error_y={"array": np.nan_to_num(high - mean), "thickness": 1},
            mode="lines+markers",
            name=text(name),
            hovertemplate="%{y:,.4~r}",
        )
    return figure.update_layout(
        showlegend=bool(others), legend={"orientation": "v", "x": 1.01, "yanchor": "top"}
    )


def what_a_sweep_tested(summary: dict[str, Any], runs: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The summary has the settings of the first point alone."""
    events, assumed = what_ran(summary | {"only": {}})
    varied = [
        f"{key} takes the values {joined(runs[key].map(value_label).unique())}."
        for key in summary["vary"]
    ]
    if any(key.startswith(("disruptions", "timetable", "transfers")) for key in summary["vary"]):
        events, assumed = [], [*events, *assumed]
    lead = ["With the first of those values:"] * bool(varied)
    return [*varied, *events, *who_is_counted(summary)], [*lead, *assumed]


def sweep_page(sweep: Sweep) -> str:
    summary, runs = sweep.summary, sweep.runs
    page = Page(f"Sweep of {summary['name']}")
    page.tested(*what_a_sweep_tested(summary, runs))
    answer, *more = conclusion(runs, summary["vary"])
    page.answer(answer)
    page.points(more)
    failed = f", and {summary['failed']:,} runs failed" * bool(summary["failed"])
    page.note(
        f"Each of {counted(summary['points'], 'point')} was run with "
        f"{counted(summary['replications'], 'seed')}{failed}."
        + " The bars are 95% intervals."
        * (summary["replications"] > 1)
    )
    page.warnings(summary["warnings"])
    known = [name for name in FIGURE_NAMES if name in runs and runs[name].notna().any()]
    known.sort(key=lambda name: (name not in MAIN_FIGURES, name != "mean_journey_s"))
    for key in summary["vary"]:
        page.section(f"Along {key}")
        page.choices({FIGURE_NAMES[name]: sweep_curves(sweep, name, key) for name in known})
    header, *rows = point_table(sweep)
    cut = f"The first {_MOST_ROWS}; sweep.parquet has them all." if len(rows) > _MOST_ROWS else ""
    page.section("Every point", cut)
    page.table(header, rows[:_MOST_ROWS])
    return page.html()
