"""The report of one run."""

from collections.abc import Callable
from pathlib import Path

import plotly.graph_objects as go

from sim.report.axes import lines_by_use, view_line
from sim.report.maps import denial_map, od_map, queue_map
from sim.report.observed import add_run_beside_taps
from sim.report.page import Page
from sim.report.replay import replay
from sim.report.time_space import time_space
from sim.report.waits import longest_waits, wait_curve, wait_histogram
from sim.results.result import Result, read
from sim.results.words import FIGURE_NAMES, figure

_MOST_LINES = 8
_HEADLINE = (
    "unserved",
    "mean_wait_s",
    "p95_wait_s",
    "max_wait_s",
    "mean_journey_s",
    "denied_boardings",
)


def run_page(folder: Path) -> str:
    result = read(folder)
    summary = result.summary
    page = Page(summary["name"])
    page.note(
        f"{summary['passengers']:,} passengers and {summary['trains']:,} trains, with seed "
        f"{summary['seed']}. Waits and journeys are those of the people who arrived."
    )
    tiles = {FIGURE_NAMES[name]: figure(name, summary[name]) for name in _HEADLINE}
    if (perceived := summary.get("mean_perceived_s")) not in (None, summary["mean_journey_s"]):
        tiles[FIGURE_NAMES["mean_perceived_s"]] = figure("mean_perceived_s", perceived)
    page.tiles({"Arrived": f"{summary['arrived']:,}"} | tiles)
    page.warnings(summary["warnings"])
    if classes := summary.get("classes"):
        columns = (*_HEADLINE, "mean_perceived_s")
        page.section("Classes")
        page.table(
            ["Class", "Passengers", *(FIGURE_NAMES[name] for name in columns)],
            [
                [
                    own["name"],
                    f"{own['passengers']:,}",
                    *(figure(name, own[name]) for name in columns),
                ]
                for own in classes
            ],
        )
    if summary["arrived"]:
        page.section("Waits", "Each passenger's whole wait, at their origin and at every change.")
        page.figure(wait_histogram(result))
        page.figure(wait_curve(result))
    add_run_beside_taps(page, result)
    _add_lines(page, result)
    if summary["arrived"]:
        page.section("Origins and destinations")
        shown = {"Mean wait": "wait", "Mean journey": "journey", "Trips": "trips"}
        page.choices({label: od_map(result, show) for label, show in shown.items()})
        page.section("The longest waits")
        page.items(longest_waits(result))
    return page.html()


def _add_lines(page: Page, result: Result) -> None:
    lines = lines_by_use(result.trains)
    views = [view_line(result.trains, line) for line in lines[:_MOST_LINES]]
    if not views:
        return
    line_directions = {
        f"{view.name}: {view.towards(way)}": (view, way)
        for view in views
        for way in view.directions
    }

    def busiest_first(
        draw: Callable[[Result, str, str], go.Figure], by: str
    ) -> dict[str, go.Figure]:
        totals = result.trains.groupby(["line", "direction"])[by].sum()
        total = {label: totals[view.name, way] for label, (view, way) in line_directions.items()}
        labels = sorted(
            (k for k in line_directions if total[k] or by == "load"), key=lambda k: -total[k]
        )
        return {
            label: draw(result, line_directions[label][0].name, line_directions[label][1])
            for label in labels
        }

    page.section(
        "Trains", "Drag to zoom, or move the window below. Point at a stop for its figures."
    )
    if len(lines) > _MOST_LINES:
        page.note(
            f"These are the {_MOST_LINES} busiest of {len(lines)} lines. "
            "The functions of sim.report draw any other."
        )
    page.choices(busiest_first(time_space, "load"))
    page.section("Queues", "The longest queue on each platform in each period.")
    page.choices(busiest_first(queue_map, "load"))
    denials = busiest_first(denial_map, "denied")
    note = (
        "Someone who misses two full trains counts twice." if denials else "There were none here."
    )
    page.section("Denials", note)
    page.choices(denials)
    page.section(
        "Replay", "Queues are counted as trains leave, and drawn as growing evenly between."
    )
    page.choices({view.name: replay(result, view.name) for view in views})
