"""The report of a calibration."""

from pathlib import Path
from typing import Any

import pandas as pd

from sim.calibration.judging import THIN
from sim.calibration.result import KIND, TABLES
from sim.report.observed import add_observed
from sim.report.page import Page
from sim.report.views import with_names
from sim.results.naming import Naming
from sim.results.observed import BUSY
from sim.results.stamped import read_folder
from sim.results.words import counted, duration, figure, set_aside_in_words

_MODELS = {
    "calibrated": "Calibrated",
    "original": "As it stood",
    "constant": "Running time plus a constant",
    "pair_mean": "Each pair's own mean",
}


def calibration_page(folder: Path) -> str:
    summary, tables = read_folder(folder, KIND, TABLES)
    page = Page(f"{summary['name']}, calibrated")
    fitted = (
        f"Walks, run times and their variation were fitted to {summary['fitted_trips']:,} observed "
        "trips, and judged on the rest. The scenario's trains are taken to be those that ran."
    )
    page.tested([fitted], [set_aside_in_words(summary["set_aside"])])
    page.answer(answer(summary))
    page.note("The bias is the simulated mean journey less the observed one.")
    header, *rows = score_rows(summary)
    page.table(header, rows)
    page.note(
        f"The columns of pairs give the mean absolute error of a pair's mean journey. A busy pair "
        f"has {BUSY} unseen trips or more, and a thin one under {THIN} fitted trips."
    )
    page.warnings(summary["warnings"])
    page.section("What was fitted", "scenario.toml and run-factors.csv hold every value.")
    header, *rows = fitted_rows(summary, tables["values"].to_pandas())
    page.table(header, rows)
    page.section("What taps cannot tell")
    page.items(summary["cannot_tell"])
    if summary["observed"]["trips"]:
        page.section("The unseen trips")
        unseen = tables["unseen"].to_pandas().rename(columns={"calibrated_s": "simulated_s"})
        labels = Naming(summary)
        add_observed(page, summary["observed"], with_names(unseen, labels), labels)
    return page.html()


def answer(summary: dict[str, Any]) -> str:
    after, before = (summary["scores"][name] for name in ("calibrated", "original"))
    now, then = (figure("_s", own["bias_s"], signed=True) for own in (after, before))
    trips = summary["unseen_trips"]
    text = f"On {trips:,} trips that were not fitted, the bias is {now}, where it was {then}."
    if after["busy_pair_error_s"] is None:
        return text
    now, then = (duration(own["busy_pair_error_s"]) for own in (after, before))
    return f"{text} A busy pair's mean is {now} off, where it was {then} off."


def score_rows(summary: dict[str, Any]) -> list[list[str]]:
    kinds = [kind for kind in ("busy", "thin") if summary[f"{kind}_pairs"]]
    pairs = (counted(summary[f"{kind}_pairs"], f"{kind} pair") for kind in kinds)
    return [["", "Bias", *(f"Error of {own}" for own in pairs)]] + [
        [
            words,
            figure("_s", score["bias_s"], signed=True),
            *(duration(score[f"{kind}_pair_error_s"]) for kind in kinds),
        ]
        for name, words in _MODELS.items()
        for score in [summary["scores"][name]]
    ]


def fitted_rows(summary: dict[str, Any], values: pd.DataFrame) -> list[list[str]]:
    """Walks and factors are means over the trips that depend on them."""
    rows = [["", "before", "after"]]
    kinds = {
        "access": "Walk in",
        "egress": "Walk out",
        "change": "Walk at a change",
        "run_factor": "Run time factor",
    }
    for kind, words in kinds.items():
        own = values[values.kind == kind]
        if own.trips.any():
            means = ((own[key] * own.trips).sum() / own.trips.sum() for key in ("before", "value"))
            rows.append(
                [
                    words,
                    *(f"{mean:.2f}" if kind == "run_factor" else duration(mean) for mean in means),
                ]
            )
    both = summary["variation_before"], summary["variation"]
    return [
        *rows,
        ["Spread of walking pace", *(f"{own['walk_spread']:.0%}" for own in both)],
        ["Spread of run times", *(f"{own['run_time']:.0%}" for own in both)],
        ["Stops with an incident", *(f"{own['incidents']:.2%}" for own in both)],
        [
            "Mean incident",
            *(duration(own["incident_length"] if own["incidents"] else None) for own in both),
        ],
    ]
