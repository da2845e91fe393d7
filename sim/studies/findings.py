"""A comparison as a manager asks for it: what was tested, and what it does to people and costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sim.results.description import assumptions_in_words, disruptions_in_words, left_out
from sim.results.differences import differences_in_words
from sim.results.intervals import mean_interval
from sim.results.naming import Naming
from sim.results.scope import scope_in_words
from sim.results.words import counted, figure, joined, short_time
from sim.studies.comparison import Comparison
from sim.studies.winners import PERIOD_S, hours_by_row

_MOST_OF_IT, _WORST, _LULL_S = 0.75, 3, 7200


def what_differs(comparison: Comparison) -> dict[str, list[str]]:
    """For each plan but the base."""
    base, *others = comparison.summary["plans"]
    return {
        plan["name"]: differences_in_words(base, plan, Naming(comparison.summary, plan))
        for plan in others
    }


def what_is_common(comparison: Comparison) -> list[str]:
    summary, names = comparison.summary, Naming(comparison.summary)
    first, *others = (plan["scenario"] for plan in summary["plans"])
    always = [
        own for own in first["disruptions"] if all(own in plan["disruptions"] for plan in others)
    ]
    stated = first | {
        "disruptions": [own for plan in (first, *others) for own in plan["disruptions"]]
    }
    dates = {plan.get("timetable", {}).get("date") for plan in (first, *others)}
    return [
        *[f"The timetable is that of {date}." for date in dates if date and len(dates) == 1],
        *disruptions_in_words({"disruptions": always}, names),
        *assumptions_in_words(stated, others),
        *who_is_counted(summary),
    ]


def who_is_counted(summary: dict[str, Any]) -> list[str]:
    warm_up = summary["warm_up_until_s"]
    return [
        *scope_in_words(summary.get("only", {}), Naming(summary)),
        *left_out(summary),
        *[f"People who appear before {short_time(warm_up)} are left out."] * bool(warm_up),
    ]


def headline(comparison: Comparison, plan: str) -> str:
    """Passenger-hours and people, among those who arrive under both plans."""
    overall = _groups(comparison, plan, "all")
    base = comparison.summary["plans"][0]["name"]
    if overall.empty:
        return f"Nobody can be followed from {base} to {plan}, so only their means are compared."
    row, runs = overall.iloc[0], comparison.replications
    hours, margin, is_noise = row.hours, "", False
    if "passenger_hours_lost" in runs:
        _, low, high = mean_interval(runs.passenger_hours_lost[runs.scenario == plan])
        if low < high:
            half = (high - low) / 2
            margin = f" ± {figure('', max(round(half), 1) if abs(hours) >= 100 else half)}"
            is_noise = low <= 0 <= high
    if not row.winners and not row.losers:
        return f"Against {base}, {plan} changes nobody's arrival."
    text = (
        f"Against {base}, {plan} {'costs' if hours > 0 else 'saves'} {figure('', abs(hours))}"
        f"{margin} passenger-hours{', which is within noise' * is_noise}."
    )
    won, lost = (row.get(f"{own}_by_a_minute", row[own]) for own in ("winners", "losers"))
    by = " by a minute or more" * ("losers_by_a_minute" in row)
    (many, way), (few, other) = [(lost, "later"), (won, "sooner")][:: 1 if hours > 0 else -1]
    return (
        f"{text} Of {row.passengers:,.0f} people, {many:,.0f} arrive {way}{by}, and "
        f"{few:,.0f} {other}."
    )


def findings(comparison: Comparison, plan: str) -> list[str]:
    return [
        *_where_and_when(comparison, plan),
        *_hidden_wait(comparison, plan),
        *_unserved(comparison, plan),
        *_operator(comparison, plan),
    ]


def _groups(comparison: Comparison, plan: str, by: str) -> pd.DataFrame:
    rows = comparison.winners[(comparison.winners.scenario == plan) & (comparison.winners.by == by)]
    return rows.assign(hours=hours_by_row(rows))


def _where_and_when(comparison: Comparison, plan: str) -> Iterator[str]:
    names, origins = Naming(comparison.summary), _groups(comparison, plan, "station")
    total = origins.hours.sum()
    if not total:
        return
    sign = 1 if total > 0 else -1
    periods = _groups(comparison, plan, "time").set_index("start_s").hours * sign
    spans = _worst_spans(periods.clip(lower=0).sort_index())
    when = " or ".join(f"from {short_time(start)} to {short_time(end)}" for start, end in spans)
    yield f"Most of the {'loss' if sign > 0 else 'gain'} falls to those who set out {when}."
    for way in (sign, -sign):
        own = (origins.set_index("origin").hours * way).nlargest(_WORST)
        own = own[own > 0.02 * origins.hours.abs().sum() * (way != sign)]
        places = [
            f"{names.station(str(name))} ({figure('', hours)} h)" for name, hours in own.items()
        ]
        if places:
            yield f"Those who {'lose' if way > 0 else 'gain'} most start at {joined(places)}."


def _worst_spans(hours: "pd.Series[float]") -> list[tuple[float, float]]:
    """The span of the fewest periods that hold most of the hours, cut at its longest lull."""
    worst = hours.sort_values(ascending=False, kind="stable")
    needed = worst.cumsum().searchsorted(_MOST_OF_IT * worst.sum()) + 1
    starts = np.sort(worst.index.to_numpy()[:needed])
    lulls = np.diff(starts) - PERIOD_S
    cuts = [int(lulls.argmax()) + 1] if lulls.max(initial=0) >= _LULL_S else []
    return [(part[0], part[-1] + PERIOD_S) for part in np.split(starts, cuts)]


def _in_runs(comparison: Comparison, plan: str, column: str) -> tuple[float, float]:
    """The means under the base and the plan, which are 0 if an early release lacked it."""
    runs = comparison.replications
    means = runs.reindex(columns=[column])[column].fillna(0).groupby(runs.scenario).mean()
    return means[comparison.summary["plans"][0]["name"]], means[plan]


def _hidden_wait(comparison: Comparison, plan: str) -> Iterator[str]:
    """It is why the passenger-hours need not be the people times the change in the mean journey."""
    before, after = _in_runs(comparison, plan, "mean_hidden_wait_s")
    everyone = _groups(comparison, plan, "all")
    hours = everyone.passengers.sum() * (after - before) / 3600
    if abs(hours) > 0.02 * abs(everyone.hours.sum()) and abs(hours) >= 1:
        yield (
            "Some people wait elsewhere, and come just in time for their train. That wait "
            f"{'grows' if hours > 0 else 'shrinks'} by {counted(abs(hours), 'hour')}, which counts "
            "in the passenger-hours but not in the mean journey."
        )


def _unserved(comparison: Comparison, plan: str) -> Iterator[str]:
    for metric, what in (
        ("unserved", "The number who cannot finish their journey"),
        ("denied_boardings", "The number of times that a full train leaves someone behind"),
    ):
        before, after = (f"{own:,.0f}" for own in _in_runs(comparison, plan, metric))
        row = comparison.metrics.set_index(["scenario", "metric"]).loc[plan].loc[metric]
        if before != after and not row.low <= 0 <= row.high:
            yield f"{what} goes from {before} to {after}."


def _operator(comparison: Comparison, plan: str) -> Iterator[str]:
    parts, rise = [], {}
    for metric, thing in (("train_hours", "train-hour"), ("fleet", "train set")):
        if metric in comparison.replications:
            before, after = _in_runs(comparison, plan, metric)
            rise[metric] = float(after - before)
            more = f"{figure('', abs(after - before))} {'more' if after > before else 'fewer'}"
            parts.append(
                f"{counted(after, thing)} ({'no more' if abs(after - before) < 0.005 else more})"
            )
    why = (
        " The fleet grows because some trains now have no incoming train to turn from, and sets "
        "are never moved empty."
    )
    is_odd = rise.get("fleet", 0) > 0 > rise.get("train_hours", 0)
    yield f"The operator needs {joined(parts)}.{why * is_odd}"
    before, after = _in_runs(comparison, plan, "trains")
    if after != before:
        yield f"It runs {after:,.0f} trains, in place of {before:,.0f}."
    before, after = _in_runs(comparison, plan, "headway_conflicts")
    if after > before:
        yield (
            f"It may not fit the track: the headway conflicts go from {before:,.0f} to "
            f"{after:,.0f}. skipstop check lists them."
        )
