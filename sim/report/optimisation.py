"""The figures and the report of a search."""

import re
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from sim.optimise.optimisation import KIND, TABLES, effort
from sim.optimise.verdict import robustness_in_words
from sim.report.comparison import add_differences
from sim.report.page import Page
from sim.report.run import add_stop_patterns, for_each_way
from sim.report.run_words import what_ran
from sim.report.style import BLUE, RED, blank_figure, text, texts
from sim.report.time_space import time_space
from sim.report.views import named
from sim.results import stamped
from sim.results.description import in_hours
from sim.results.naming import Naming
from sim.results.result import Result
from sim.results.words import FIGURE_NAMES, joined

_MOST_LINES = 4
_CHOOSES = {
    "fair": "each train's stops and departure",
    "bundles": "the stations that trains skip in turn",
    "two-stage": "each train's stops and times",
    "crowding": "each line's departures",
    "equilibrium": "every train's times and tracks",
}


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
    result = named(Result(tables, summary["after"]))
    page = Page(summary["name"])
    events, assumed = what_ran(summary["before"])
    page.tested([_search_in_words(summary, result.labels), *events], assumed)
    robustness = robustness_in_words(summary["robustness"]) if summary.get("robustness") else ""
    answer = summary["answer"].removesuffix(robustness).strip()
    lead, _, people = answer.partition(" train sets. ")
    page.answer(f"{lead} train sets." if people else answer)
    page.points(filter(None, [people, *summary["notes"]]))
    page.warnings(summary["warnings"])
    add_stop_patterns(page, result)
    if robustness:
        page.section("Does the gain hold?")
        page.points(re.split(r"(?<=\.) (?=If |It )", robustness))
    page.section(
        "Before and after",
        f"These are means over {len(summary['report_seeds'])} seeds that the search did not see.",
    )
    add_differences(page, comparison, "after", main=True)
    page.section("The plan's trains")
    page.choices(for_each_way(result, time_space, "load", _MOST_LINES, summary.get("line")))
    page.section("For specialists", effort(summary))
    add_differences(page, comparison, "after", main=False)
    page.note(
        "This is the best value so far, as the search measured it. The unserved rank before it."
    )
    page.figure(convergence(history, summary["objective"]))
    if len(pareto):
        page.section("Longest wait against mean journey", "Each plan is a scenario in pareto/.")
        page.figure(pareto_front(pareto, comparison))
    return page.html()


def _search_in_words(summary: dict[str, Any], labels: Naming) -> str:
    options, objective = summary.get("options", {}), summary["objective"]
    lines = [summary["line"]] if "line" in summary else options.get("lines", ())
    where = f" on {joined(map(labels.line, lines))}" * bool(lines)
    goal = FIGURE_NAMES.get(objective, objective.removesuffix("_min").replace("_", " ")).lower()
    return (
        f"A search of {_CHOOSES[summary['method']]}{where}{in_hours(options)}, to "
        f"reduce the {goal}. "
        f"It started from {summary['before']['name']}."
    )
