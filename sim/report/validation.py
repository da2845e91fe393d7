"""The page of a validation."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.report import style
from sim.report.heat_maps import busiest, od_heatmap
from sim.report.page import Page
from sim.report.run_words import what_ran
from sim.report.views import with_names
from sim.results.naming import Naming
from sim.validation import Validation

_WORST, _MOST_PAIRS = 15, 3000


def validation_page(validation: Validation) -> str:
    summary = validation.summary
    pairs = with_names(validation.pairs, Naming(summary))
    page = Page(f"{summary['name']}: the model {summary['model']} beside the simulation")
    events, assumed = what_ran(summary)
    tested = (
        f"The model's {summary['measure']} times are set beside those of the same people in "
        "the simulation."
    )
    page.tested([tested, *events], assumed)
    page.answer(verdict(summary))
    page.warnings(summary["warnings"])
    page.tiles(headline(summary))
    page.note(
        f"{_replications(summary)} "
        "A gap is the model less the simulation, as a share of the simulation."
    )
    page.section(
        "What explains the gap",
        "Each assumption that this scenario breaks is switched off in turn, and left off. Its "
        "share is how far the gap then moves, so the shares add up, and depend on this order.",
    )
    if summary["assumptions"]:
        page.figure(_waterfall(summary))
        page.items(f"{row['assumption']}: {row['meaning']}" for row in summary["assumptions"])
    header, *rows = assumption_rows(summary)
    page.table(header, rows)
    if summary["loads"]:
        page.section("As the load rises", "The demand is scaled, and the trains stay as they are.")
        page.figure(load_figure(summary))
        header, *rows = load_rows(summary)
        page.table(header, rows)
    page.section("By OD pair", f"The mean {summary['measure']} time of each pair.")
    page.choices({"Model against simulation": _scatter(pairs), "Gap by pair": _matrix(pairs)})
    page.note("The pairs that add most to the gap, either way:")
    worst = pairs.iloc[np.argsort(-(pairs.gap_s * pairs.compared).abs().to_numpy())[:_WORST]]
    page.table(
        ("Pair", "Gap (s)", "People", "Model (s)", "Simulated (s)"),
        map(_pair_row, worst.to_dict("records")),
    )
    return page.html()


def verdict(summary: dict[str, Any]) -> str:
    gap = summary["gap"]
    return (
        f"The model's total {summary['measure']} time is {abs(gap):.2%} "
        f"{'below' if gap < 0 else 'above'} the simulation's, which is "
        f"{'within' if summary['within_tolerance'] else 'past'} "
        f"the tolerance of {100 * summary['tolerance']:g}%."
    )


def headline(summary: dict[str, Any]) -> dict[str, str]:
    simulated, high = summary["simulated_total_s"], summary["simulated_total_high_s"]
    return {
        "Passengers": f"{summary['compared']:,.0f}",
        "Model, hours": f"{summary['model_total_s'] / 3600:,.1f}",
        "Simulated, hours": f"{simulated / 3600:,.1f}" + _margin((high - simulated) / 3600, ",.1f"),
        "Gap": _share(summary, "gap"),
    }


def assumption_rows(summary: dict[str, Any]) -> list[tuple[str, ...]]:
    return [
        ("Broken assumption", "explains", "gap left"),
        *(
            (row["assumption"], _share(row, "explained"), f"{row['gap_after']:+z.2%}")
            for row in summary["assumptions"]
        ),
        ("unexplained", _share(summary, "unexplained"), ""),
    ]


def load_rows(summary: dict[str, Any]) -> list[tuple[str, ...]]:
    return [
        ("Load", "passengers", "unserved", "gap"),
        *(
            (f"{r['load']:.0%}", f"{r['compared']:,.0f}", f"{r['unserved']:,.0f}", _share(r, "gap"))
            for r in summary["loads"]
        ),
    ]


def load_figure(summary: dict[str, Any]) -> go.Figure:
    rows = pd.DataFrame(summary["loads"]).sort_values("load")
    figure = style.blank_figure(
        "Demand over capacity, in the busiest hour of the fullest link",
        f"Model's error in total {summary['measure']} time",
    )
    spread = {"array": rows.gap_high - rows.gap}
    figure.add_scatter(x=rows.load, y=rows.gap, error_y=spread, mode="lines+markers")
    figure.update_layout(xaxis_tickformat=".0%", yaxis_tickformat="+.1%", yaxis_rangemode="tozero")
    return figure


def _share(row: dict[str, Any], key: str) -> str:
    return f"{row[key]:+z.2%}" + _margin(100 * (row[f"{key}_high"] - row[key]), ".2f")


def _margin(half: float, form: str) -> str:
    """One replication has none."""
    return f" ± {half:{form}}" if half > 0 else ""


def _pair_row(row: dict[Any, Any]) -> tuple[str, ...]:
    half = row["simulated_high_s"] - row["simulated_s"]
    return (
        f"{row['origin']} to {row['destination']}",
        f"{row['gap_s']:+z,.0f}",
        f"{row['compared']:,.0f}",
        f"{row['model_s']:,.0f}",
        f"{row['simulated_s']:,.0f}" + _margin(half, ",.0f"),
    )


def _waterfall(summary: dict[str, Any]) -> go.Figure:
    rows = summary["assumptions"]
    figure = style.blank_figure(y="Gap", height=320)
    figure.add_waterfall(
        x=["as given", *(f"{row['assumption']} off" for row in rows), "unexplained"],
        y=[summary["gap"], *(-row["explained"] for row in rows), 0],
        measure=["absolute", *["relative"] * len(rows), "total"],
        increasing_marker_color=style.BLUE,
        decreasing_marker_color=style.ORANGE,
        totals_marker_color=style.GREY,
        connector_line_color=style.RULE,
    )
    figure.update_layout(yaxis_tickformat="+.2%")
    return figure


def _scatter(pairs: pd.DataFrame) -> go.Figure:
    pairs = pairs.nlargest(_MOST_PAIRS, "compared")
    figure = style.blank_figure("Simulated, minutes", "Model, minutes", 480)
    ends = [0, max(pairs.model_s.max(), pairs.simulated_s.max()) / 60]
    figure.add_scatter(x=ends, y=ends, mode="lines", line_color=style.GREY, hoverinfo="skip")
    figure.add_scatter(
        x=pairs.simulated_s / 60,
        y=pairs.model_s / 60,
        text=style.texts(pairs.origin + " to " + pairs.destination),
        mode="markers",
        marker={"size": 3 + 12 * np.sqrt(pairs.compared / pairs.compared.max()), "opacity": 0.5},
        marker_color=style.BLUE,
        hovertemplate="%{text}<br>simulated %{x:.1f}, model %{y:.1f}<extra></extra>",
    )
    figure.update_layout(showlegend=False)
    return figure


def _matrix(pairs: pd.DataFrame) -> go.Figure:
    colours = {"zmid": 0, "colorscale": [[0, style.ORANGE], [0.5, "#f3f5f8"], [1, style.BLUE]]}
    return od_heatmap(
        pairs.set_index(["origin", "destination"]).gap_s,
        busiest(pairs, "compared"),
        "Gap (s)",
        colours,
    )


def _replications(summary: dict[str, Any]) -> str:
    count, confidence = summary["replications"], summary["confidence"]
    if count == 1:
        return "The simulation was run once."
    return f"Intervals are {confidence:.0%}, by Student's t over {count} replications."
