"""The report of one run."""

from collections.abc import Callable

import pandas as pd
import plotly.graph_objects as go

from sim.report.axes import lines_by_use, view_line
from sim.report.heat_maps import denial_map, od_map, queue_map
from sim.report.loads import changes_by_station, load_profile
from sim.report.network_map import network_map
from sim.report.observed import add_run_beside_taps
from sim.report.page import Page
from sim.report.replay import replay
from sim.report.run_words import run_answer, run_findings, what_a_run_tested
from sim.report.strip_map import strip_map
from sim.report.tables import by_link
from sim.report.time_space import time_space
from sim.report.views import Named, named
from sim.report.waits import longest_waits, wait_curve, wait_histogram
from sim.results.result import Result
from sim.results.words import FIGURE_NAMES, figure, with_unit

_MOST_LINES, _MOST_LINKS = 12, 8
_TILES = (
    "mean_journey_s",
    "mean_wait_s",
    "p95_wait_s",
    "max_wait_s",
    "unserved",
    "denied_boardings",
)


def run_page(whole: Result) -> str:
    result = named(whole)
    summary = result.summary
    page = Page(summary["name"])
    page.tested(*what_a_run_tested(result))
    page.answer(run_answer(result))
    page.points(run_findings(result))
    tiles = {with_unit(name): figure(name, summary[name]) for name in _TILES}
    perceived = figure("_s", summary.get("mean_perceived_s"))
    if perceived not in ("-", tiles["Mean journey"]):
        tiles[FIGURE_NAMES["mean_perceived_s"]] = perceived
    page.tiles(tiles)
    page.note(
        f"Waits and journeys are those of the people who arrived. The seed is {summary['seed']}."
    )
    page.warnings(summary["warnings"])
    _add_loads(page, result)
    if summary["arrived"]:
        page.section("Waits", "Each passenger's whole wait, at their origin and at every change.")
        page.choices(
            {
                "How many wait how long": wait_histogram(result),
                "The share who wait no longer": wait_curve(result),
            }
        )
    if classes := summary.get("classes"):
        columns = (
            "mean_journey_s",
            "mean_wait_s",
            "mean_perceived_s",
            "unserved",
            "denied_boardings",
        )
        page.section("Classes")
        page.table(
            ["Class", "People", *map(with_unit, columns)],
            [
                [
                    own["name"],
                    f"{own['passengers']:,}",
                    *(figure(name, own[name]) for name in columns),
                ]
                for own in classes
            ],
        )
    if result.passengers.transfers.any():
        page.section("Changes by station")
        page.figure(changes_by_station(result))
    add_run_beside_taps(page, result)
    add_stop_patterns(page, result)
    _add_lines(page, result)
    if summary["arrived"]:
        page.section("Origins and destinations")
        shown = {"Mean wait": "wait", "Mean journey": "journey", "Trips": "trips"}
        page.choices({label: od_map(result, show) for label, show in shown.items()})
        page.section("The longest waits")
        page.items(longest_waits(result))
    return page.html()


def add_stop_patterns(page: Page, result: Named) -> None:
    skipping = set(result.trains.line[~result.trains.scheduled_stop])
    if lines := [line for line in lines_by_use(result) if line in skipping][:_MOST_LINES]:
        page.section("Stop patterns", "A dot is a stop, and a ring is a skip.")
        page.choices({line: strip_map(result, line) for line in lines})


def for_each_way(
    result: Named,
    draw: Callable[[Result, str, str], go.Figure],
    by: str = "load",
    most: int = _MOST_LINES,
    first: str | None = None,
) -> dict[str, go.Figure]:
    """For the busiest lines and their directions. Those with most of the column `by` come first."""
    totals = result.trains.groupby(["line", "direction"])[by].sum()
    first = first and result.labels.line(first)
    lines = sorted(lines_by_use(result), key=lambda line: line != first)[:most]
    ways = [(line, way) for line in lines for way in view_line(result, line).directions]
    return {
        f"{line}: {view_line(result, line).towards(way)}": draw(result, line, way)
        for line, way in sorted(ways, key=lambda own: (own[0] != first, -totals[own]))
        if totals[line, way] or by == "load"
    }


def _add_loads(page: Page, result: Named) -> None:
    links = result.once(by_link).head(_MOST_LINKS)
    if links.empty:
        return
    page.section(
        "The network",
        "The width of a link is its passengers, both ways together. Its colour is how full its "
        "trains are in its busiest hour. Point at a link for its figures.",
    )
    page.figure(network_map(result))
    page.table(
        [
            "Busiest sections, all lines together",
            "People in the hour",
            "From",
            "Of the places",
            "Fullest train",
        ],
        [
            [
                f"{own['from_station']} to {own['to_station']}",
                f"{own['peak_passengers']:,}",
                own["peak_hour"],
                "-" if pd.isna(own["peak_places"]) else f"{own['peak_load_factor']:.0%}",
                f"{own['fullest_train']:,}",
            ]
            for own in links.to_dict("records")
        ],
    )
    page.section(
        "Loads along a line",
        "The passengers who leave each station in an hour, and the places for them.",
    )
    page.choices(for_each_way(result, load_profile))


def _add_lines(page: Page, result: Named) -> None:
    lines = lines_by_use(result)
    if not lines:
        return
    page.section(
        "Trains",
        "Stations are to scale, and other lines on the same track are grey. Drag to zoom, or move "
        "the window below. Point at a stop for its figures.",
    )
    if len(lines) > _MOST_LINES:
        page.note(
            f"These are the {_MOST_LINES} busiest of {len(lines)} lines. --line shows any other."
        )
    page.choices(for_each_way(result, time_space))
    page.section("Queues", "The longest queue on each platform in each period.")
    page.choices(for_each_way(result, queue_map))
    if denials := for_each_way(result, denial_map, "denied"):
        page.section("Left behind", "Someone who misses two full trains counts twice.")
        page.choices(denials)
    page.section(
        "Replay", "Queues are counted as trains leave, and drawn as growing evenly between."
    )
    page.choices({line: replay(result, line) for line in lines[:_MOST_LINES]})
