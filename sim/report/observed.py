"""Simulated journeys beside the observed ones."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.report.page import Page
from sim.report.style import BLUE, GREY, INK, blank_figure, text
from sim.report.views import Named
from sim.results.naming import Naming
from sim.results.observed import BUSY
from sim.results.words import duration, figure, how_close, set_aside_in_words

_ROWS = 12
_SPREADS = {
    "mean_deviation_s": "Mean distance from the pair's mean",
    "p95_above_mean_s": "95th percentile, above the pair's mean",
    "same_minute_variance_s2": "Variance between two who enter in one minute",
}


def add_run_beside_taps(page: Page, result: Named) -> None:
    observed = result.summary.get("observed")
    if observed and observed["trips"]:
        people = result.passengers.query("status == 'arrived' and observed_journey_s >= 0")
        trips = people[["origin", "destination"]].assign(
            observed_s=people.observed_journey_s, simulated_s=people.journey_s
        )
        page.section(
            "Against the gates",
            f"The {how_close(observed)}. {set_aside_in_words(observed['set_aside'])}",
        )
        add_observed(page, observed, trips, result.labels)


def add_observed(page: Page, observed: dict[str, Any], trips: pd.DataFrame, labels: Naming) -> None:
    """`trips` has origin, destination, observed_s and simulated_s."""
    page.choices(
        {
            "The two distributions": _distributions(observed["quantiles"]),
            "Each pair's mean": _pair_means(trips),
            "Bias by hour": _by_hour(observed["by_hour"]),
        }
    )
    if observed["busy_pairs"]:
        page.table(
            [f"Within pairs of {BUSY} trips or more", "Observed", "Simulated"],
            spread_rows(observed),
        )
    for title, rows in (
        ("Line", observed["by_line"]),
        ("Origin", observed["by_origin"]),
        ("Destination", observed["by_destination"]),
        ("Pair", observed["worst_pairs"]),
    ):
        worst = sorted(rows, key=lambda row: -abs(row["bias_s"]) * row["trips"])[:_ROWS]
        header = [f"{title}s that are furthest off", "Bias", "Trips", "Observed", "Simulated"]
        page.table(header, (_row(row, labels) for row in worst))


def spread_rows(observed: dict[str, Any]) -> list[list[str]]:
    def shown(key: str, value: float | None) -> str:
        return (
            f"{value / 3600:.1f} min²"
            if value is not None and key.endswith("2")
            else duration(value)
        )

    return [
        [words, *(shown(key, observed["spread"][side][key]) for side in ("observed", "simulated"))]
        for key, words in _SPREADS.items()
    ]


def _row(row: dict[str, Any], labels: Naming) -> list[str]:
    stations = (
        labels.station(row[key]) for key in ("station", "origin", "destination") if key in row
    )
    name = " to ".join(stations) or labels.line(row["line"])
    means = (duration(row[f"{side}_mean_s"]) for side in ("observed", "simulated"))
    return [name, figure("bias_s", row["bias_s"], signed=True), f"{row['trips']:,}", *means]


def _distributions(quantiles: dict[str, list[float]]) -> go.Figure:
    drawn = blank_figure("Journey (minutes)", "Took no longer")
    for side, colour in (("observed", INK), ("simulated", BLUE)):
        drawn.add_scatter(
            x=np.array(quantiles[f"{side}_s"]) / 60,
            y=np.array(quantiles["percent"]) / 100,
            name=side,
            mode="lines+markers",
            line_color=colour,
            hovertemplate="%{y:.0%} within %{x:.1f} min",
        )
    return drawn.update_layout(showlegend=True, yaxis_tickformat=".0%")


def _pair_means(trips: pd.DataFrame) -> go.Figure:
    """The busiest 2,000."""
    by_pair = trips.groupby(["origin", "destination"])
    pairs = (by_pair[["observed_s", "simulated_s"]].mean() / 60).assign(trips=by_pair.size())
    pairs = pairs.nlargest(2000, "trips").reset_index()
    drawn, ends = (
        blank_figure("Observed mean (minutes)", "Simulated mean (minutes)"),
        [0, pairs.observed_s.max()],
    )
    drawn.add_scatter(x=ends, y=ends, mode="lines", line_color=GREY, hoverinfo="skip")
    drawn.add_scatter(
        x=pairs.observed_s,
        y=pairs.simulated_s,
        mode="markers",
        marker={"color": BLUE, "size": 5, "opacity": 0.6},
        text=[
            text(f"{row.origin} to {row.destination}, {row.trips:,} trips")
            for row in pairs.itertuples()
        ],
        hovertemplate="%{text}<br>observed %{x:.1f} min, simulated %{y:.1f} min<extra></extra>",
    )
    return drawn


def _by_hour(hours: list[dict[str, Any]]) -> go.Figure:
    drawn = blank_figure("Hour of entry", "Simulated less observed (minutes)")
    drawn.add_bar(
        x=[row["hour"] for row in hours],
        y=[row["bias_s"] / 60 for row in hours],
        marker_color=BLUE,
        hovertemplate="%{x}:00: %{y:+.2f} min<extra></extra>",
    )
    return drawn
