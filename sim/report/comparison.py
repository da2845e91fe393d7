"""The report of a comparison."""

from collections import defaultdict
from typing import Any

import pandas as pd

from sim.report.page import Page
from sim.report.strip_map import draw_patterns
from sim.report.winners import (
    difference_map,
    differences,
    winners_by_od,
    winners_by_station,
    winners_by_time,
)
from sim.results.naming import Naming
from sim.results.words import FIGURE_NAMES, MAIN_FIGURES, counted, duration, figure, with_unit
from sim.studies.comparison import Comparison
from sim.studies.findings import findings, headline, what_differs, what_is_common
from sim.studies.verdict import difference_table


def comparison_page(comparison: Comparison) -> str:
    summary, differs = comparison.summary, what_differs(comparison)
    page = Page(summary["name"])
    page.tested(
        (f"In {plan}: {' '.join(own)}" for plan, own in differs.items()), what_is_common(comparison)
    )
    for plan in differs:
        page.answer(headline(comparison, plan))
        page.points(findings(comparison, plan))
    page.note(summary["answer"])
    page.note(
        f"These are means over {counted(summary['replications'], 'seed')}. A ± is the 95% interval "
        "of the difference, which allows for chance and not for the assumptions."
    )
    page.warnings(summary["warnings"])
    if len(comparison.links):
        page.section(
            "Where",
            "A circle is the passenger-hours lost or saved by those who start there. The width of "
            "a link is its riders, and its colour shows a change in them.",
        )
        page.choices({plan: difference_map(comparison, plan) for plan in differs})
    paired = list(comparison.winners.scenario.unique())
    if paired:
        page.section("When", "The mean change for those who set out in each half hour.")
        page.choices({plan: winners_by_time(comparison, plan) for plan in paired})
    page.section("The main figures")
    for plan in differs:
        add_differences(page, comparison.metrics, plan, main=True)
    _add_stop_patterns(page, summary)
    if paired:
        page.section("By origin", "Among the people who arrive under both plans. Left is better.")
        page.choices({plan: winners_by_station(comparison, plan) for plan in paired})
        page.section("By origin and destination")
        page.choices({plan: winners_by_od(comparison, plan) for plan in paired})
    if len(classes := comparison.winners[comparison.winners.by == "class"]):
        page.section("By class")
        page.table(
            ("", "Mean change", "Arrive sooner", "Arrive later"),
            map(_of_a_class, classes.to_dict("records")),
        )
    page.section("For specialists", f"A long wait is over {duration(summary['threshold_s'])}.")
    page.figure(differences(comparison))
    for plan in differs:
        add_differences(page, comparison.metrics, plan, main=False)
    return page.html()


def add_differences(page: Page, metrics: pd.DataFrame, plan: str, main: bool) -> None:
    """The difference comes first, so that a narrow screen shows it."""
    header, *rows = difference_table(metrics, plan)
    by_name = {row[0]: row for row in rows}
    keys = MAIN_FIGURES if main else [key for key in FIGURE_NAMES if key not in MAIN_FIGURES]
    page.table(
        ("", "Difference", *header[1:3], header[4]),
        [
            (with_unit(key), row[3], *row[1:3], row[4])
            for key in keys
            if (row := by_name.get(FIGURE_NAMES[key]))
        ],
    )


def _add_stop_patterns(page: Page, summary: dict[str, Any]) -> None:
    """Of the lines whose patterns are not the same in every plan."""
    labels, by_line = Naming(summary), defaultdict[str, dict[str, list[Any]]](dict)
    for plan in summary["plans"][::-1]:
        for pattern in plan.get("stop_patterns", ()):
            by_line[pattern["line"]].setdefault(plan["name"], []).append(pattern)
    figures = {
        f"{labels.line(line)} in {plan}": draw_patterns(patterns, labels)
        for line, plans in by_line.items()
        for plan, patterns in plans.items()
        if [*plans.values()].count(patterns) < len(summary["plans"])
    }
    if figures:
        alone = f"This is {next(iter(figures))}. " * (len(figures) == 1)
        page.section("Stop patterns", f"{alone}A dot is a stop, and a ring is a skip.")
        page.choices(figures)


def _of_a_class(row: dict[Any, Any]) -> list[str]:
    shares = (
        f"{row[key]:,.0f} ({row[key] / row['passengers']:.0%})" for key in ("winners", "losers")
    )
    return [
        f"{row['class']}, in {row['scenario']}",
        figure("_s", row["journey_change_s"], signed=True),
        *shares,
    ]
