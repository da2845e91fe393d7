"""A comparison's answer in words."""

import math
from typing import Any

import numpy as np
import pandas as pd

from sim.results.words import FIGURE_NAMES, figure


def answer(metrics: pd.DataFrame, replications: int) -> str:
    """Plans rank by the unserved, noise apart, and then by the mean journey."""
    rows = metrics.set_index(["scenario", "metric"])
    base, *others = metrics.scenario.unique()

    def rank(name: str) -> tuple[float, float]:
        more = beyond_noise(*(rows[key][name, "unserved"] for key in ("difference", "low", "high")))
        journey = rows["mean"][name, "mean_journey_s"]
        return more, math.inf if math.isnan(journey) else journey

    best = min(others, key=rank)
    own = rows.loc[best]
    effects = [
        _time("mean journey", own.loc["mean_journey_s"]),
        _time("mean wait", own.loc["mean_wait_s"]),
        _unserved(own.loc["unserved"]),
    ]
    perceived, journey = (
        metrics["mean"][metrics.metric == key] for key in ("mean_perceived_s", "mean_journey_s")
    )
    if not np.array_equal(perceived, journey, equal_nan=True):
        effects.insert(1, _time("mean perceived time", own.loc["mean_perceived_s"]))
    if len(others) == 1:
        lead = f"Against {base}, {best}"
    elif rank(best) < rank(base):
        lead = f"{best} ranks first of the {len(others) + 1} plans: against {base} it"
    else:
        lead = f"No plan ranks above {base}: the next, {best},"
    caveat = " (one replication, so this may be noise)" if replications == 1 else ""
    return f"{lead} {', '.join(effects[:-1])}, and {effects[-1]}{caveat}."


def beyond_noise(difference: float, low: float, high: float) -> float:
    return 0 if low <= 0 <= high else difference


def _time(what: str, row: Any) -> str:
    if math.isnan(row.difference):
        return f"has no {what} to compare"
    if row.difference == 0 and not row.high > 0:
        return f"leaves the {what} as it is"
    if row.low <= 0 <= row.high:
        return f"changes the {what} by no more than noise"
    verb = "shortens" if row.difference < 0 else "lengthens"
    return f"{verb} the {what} by {figure('time_s', abs(row.difference))}{_interval('time_s', row)}"


def _unserved(row: Any) -> str:
    if row.difference == 0:
        return "leaves no more unserved"
    if row.low <= 0 <= row.high:
        return "changes the number unserved by no more than noise"
    more = "fewer" if row.difference < 0 else "more"
    return f"leaves {figure('count', abs(row.difference))} {more} unserved{_interval('count', row)}"


def _interval(unit: str, row: Any) -> str:
    if not row.low < row.high:
        return ""
    return f" ± {figure(unit, (row.high - row.low) / 2)}"


def difference_table(metrics: pd.DataFrame, name: str) -> list[tuple[str, ...]]:
    """One plan against the base, in words: a header, then a row for each figure that is known."""
    base_name = metrics.scenario.iloc[0]
    base = metrics[metrics.scenario == base_name].set_index("metric")["mean"]
    rows = [("", base_name, name, "difference", "95% interval")]
    row: Any
    for row in metrics[metrics.scenario == name].dropna(subset="mean").itertuples():
        low, high = (figure(row.metric, end, signed=True) for end in (row.low, row.high))
        rows.append(
            (
                FIGURE_NAMES[row.metric],
                figure(row.metric, base[row.metric]),
                figure(row.metric, row.mean),
                figure(row.metric, row.difference, signed=True),
                f"{low} to {high}" if row.low < row.high else "",
            )
        )
    return list(rows)
