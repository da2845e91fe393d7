"""The figures and the report of a search."""

from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from sim.optimise.optimisation import KIND, TABLES, effort
from sim.report.axes import lines_by_use, view_line
from sim.report.page import Page
from sim.report.style import BLUE, RED, blank_figure, text, texts
from sim.report.time_space import time_space
from sim.results import stamped
from sim.results.result import Result
from sim.results.words import FIGURE_NAMES
from sim.studies.verdict import difference_table

_MOST_LINES = 4


def convergence(history: pd.DataFrame, objective: str = "objective") -> go.Figure:
    """The best value so far, against the evaluations made."""
    name = FIGURE_NAMES.get(objective, objective.replace("_", " ")) + " (s)" * objective.endswith(
        "_s"
    )
    figure = blank_figure("Evaluations", text(name))
    return figure.add_scatter(
        x=history.evaluations,
        y=history.objective,
        mode="lines+markers",
        line_shape="hv",
        marker_size=4,
        customdata=history.seconds,
        hovertemplate="%{y:,.5~r} after %{x:,} evaluations and %{customdata:.1f} s<extra></extra>",
    )


def pareto_front(pareto: pd.DataFrame, comparison: pd.DataFrame) -> go.Figure:
    """The plans of the front, and the starting plan, on unseen passengers."""
    before = comparison[comparison.scenario == "before"].set_index("metric")["mean"]
    figure = blank_figure("Mean journey (min)", "Longest wait (min)")
    for name, rows, labels, colour in (
        ("plans of the front", pareto, texts(pareto.file), BLUE),
        ("starting plan", before.to_frame().T, ["starting plan"], RED),
    ):
        figure.add_scatter(
            x=rows.mean_journey_s / 60,
            y=rows.max_wait_s / 60,
            mode="markers",
            marker={"size": 10, "color": colour},
            name=name,
            hovertext=labels,
        )
    return figure


def optimisation_page(folder: Path) -> str:
    summary, tables = stamped.read_folder(folder, KIND, TABLES)
    history, comparison, pareto = (tables[name].to_pandas() for name in TABLES[:3])
    page = Page(summary["name"])
    page.answer(summary["answer"])
    page.note(
        f"{effort(summary)} Before and after are means over {len(summary['report_seeds'])} seeds "
        "that the search did not see."
    )
    for note in summary["notes"]:
        page.note(note)
    page.warnings(summary["warnings"])
    header, *rows = difference_table(comparison, "after")
    page.table(header, rows)
    page.section("Convergence", "As the search itself measured it. The unserved rank before this.")
    page.figure(convergence(history, summary["objective"]))
    if len(pareto):
        page.section("Longest wait against mean journey", "Each plan is a scenario in pareto/.")
        page.figure(pareto_front(pareto, comparison))
    result = Result(tables, summary["after"])
    views = [view_line(result.trains, line) for line in lines_by_use(result.trains)[:_MOST_LINES]]
    page.section("The plan")
    page.choices(
        {
            f"{view.name}: {view.towards(way)}": time_space(result, view.name, way)
            for view in views
            for way in view.directions
        }
    )
    return page.html()
