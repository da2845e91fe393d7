"""The report of a passenger equilibrium."""

from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from sim.analytic.equilibrium.tables import TABLES
from sim.report.network_map import CROWDING, both_ways, crowding, draw_map
from sim.report.page import Page
from sim.report.style import text
from sim.report.tables import ENDS
from sim.report.views import with_names
from sim.results.naming import Naming
from sim.results.stamped import read_folder
from sim.results.words import counted, figure, short_time

_ROWS = 20
_PARTS = {
    "ride_min": "Riding",
    "wait_min": "Waiting",
    "zone_wait_min": "Waiting elsewhere",
    "walk_min": "Walking",
    "access_min": "Getting to and from stations",
}


def assignment_page(folder: Path) -> str:
    summary, stored = read_folder(folder, "assignment", TABLES)
    labels = Naming(summary)
    groups, paths, rides, links = (with_names(stored[name].to_pandas(), labels) for name in TABLES)
    page = Page(f"{summary['name']}, in equilibrium")
    page.tested(
        [
            f"{counted(summary['passengers'], 'passenger')} each take their best path on "
            "the published timetable."
        ],
        [
            "They know how full every train is, and weigh times and fares as "
            "[assignment] says. Trains keep to time."
        ],
    )
    hours = {words: (paths[key] * paths.flow).sum() / 60 for key, words in _PARTS.items()}
    cost, free = (summary[f"{own}_cost_min"] / 60 for own in ("generalised", "uncongested"))
    page.answer(
        f"Their journeys take {counted(sum(hours.values()), 'passenger-hour')}. With its "
        "weights, that "
        f"costs as much as {counted(cost, 'hour')} of riding, of which full trains add "
        f"{figure('', cost - free)}."
    )
    full = links[links.price_min > 1e-6].sort_values("price_min", ascending=False)
    findings = [f"{counted(summary['unserved'], 'person gets', 'people get')} no train."] * bool(
        summary["unserved"]
    )
    for own in full.head(1).to_dict("records"):
        findings.append(
            f"Trains are too full on {counted(len(full), 'run')} between stations. The worst is "
            f"{_run(own)}, where a place is worth {figure('', own['price_min'])} minutes."
        )
    page.points(findings or ["Everyone has room on the train that they want."])
    page.tiles({f"{words} (hours)": figure("", own) for words, own in hours.items() if own})
    page.warnings(summary["warnings"])
    page.section(
        "The network", "The width of a link is its passengers, and its colour is its fullest train."
    )
    page.figure(_flow_map(links, labels))
    if len(full):
        page.section(
            "Full trains",
            "A price is the cost, in minutes, that keeps a train's load to its capacity.",
        )
        page.table(
            ("Train", "Price (min)", "People"),
            [
                (_run(own), figure("", own["price_min"]), figure("", own["flow"]))
                for own in full.head(_ROWS).to_dict("records")
            ],
        )
    page.section(
        "The busiest paths",
        f"There are {len(paths):,} paths, for {len(groups):,} groups of people.",
    )
    busiest = paths.nlargest(_ROWS, "flow")
    trains = rides[rides.path.isin(busiest.path)].groupby("path").train.agg(", then ".join)
    page.table(
        ("Path", "People", "Cost (min)", "Price (min)"),
        [
            (
                f"{own['origin']} to {own['destination']} at "
                f"{short_time(own['start_s'])}, by {trains[own['path']]}",
                *(figure("", own[key]) for key in ("flow", "uncongested_cost_min", "price_min")),
            )
            for own in busiest.to_dict("records")
        ],
    )
    return page.html()


def _run(link: dict[Any, Any]) -> str:
    return (
        f"{link['train']} from {link['from_station']} to {link['to_station']} at "
        f"{short_time(link['departure_s'])}"
    )


def _flow_map(links: pd.DataFrame, labels: Naming) -> go.Figure:
    by_link = links.assign(full=links.flow / links.capacity).groupby(ENDS)
    own = by_link.agg(flow=("flow", "sum"), rank=("full", "max")).reset_index()
    own["said"] = [
        f"{text(row['from_station'])} to {text(row['to_station'])}: {row['flow']:,.0f} passengers"
        for row in own.to_dict("records")
    ]
    both = both_ways(own, "flow")
    return draw_map(both.assign(kind=crowding(both["rank"])), CROWDING, labels.positions).figure
