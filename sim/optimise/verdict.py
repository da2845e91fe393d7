"""What a planner asks of any plan: what it saves, who loses, and whether the gain is robust."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sim.errors import listed
from sim.evaluator import Evaluator
from sim.limits import TooLargeError
from sim.model.scenario import Scenario
from sim.model.settings.passengers import Behaviour, Habits
from sim.model.settings.running import Noise
from sim.optimise.search import Search
from sim.results.naming import Naming
from sim.results.result import Result
from sim.results.words import FIGURE_NAMES, figure

_LOSS = 60  # seconds, from which someone counts as a loser
_FELT = 1  # seconds, from which a station's mean loss is named
_WORST_ORIGINS, _SEEDS = 3, 2
_A_LITTLE_LATE = {"run_time": 0.05, "dwell": 5.0}


def savings(
    before: Result, after: Result, metrics: pd.DataFrame, titles: dict[str, str]
) -> dict[str, Any]:
    """The hours are from the means of all the seeds. The people are those of the first."""
    change = metrics[metrics.scenario == "after"].set_index("metric").difference.fillna(0)
    people = before.passengers[["origin"]].assign(
        later=after.passengers.arrival_s - before.passengers.arrival_s
    )
    by_origin = people.groupby("origin").later.agg(["mean", "sum"])
    worst = by_origin[by_origin["mean"] >= _FELT].nlargest(_WORST_ORIGINS, "sum")
    return {
        "passenger_hours_saved": float(-change["mean_journey_s"] * after.summary["arrived"] / 3600),
        "train_sets_saved": before.summary["fleet"] - after.summary["fleet"],
        "winners": int((people.later <= -_LOSS).sum()),
        "losers": int((people.later >= _LOSS).sum()),
        "losing_origins": [
            {"station": titles.get(str(name), name), "journey_change_s": mean}
            for name, mean in worst["mean"].items()
        ],
        "worst_platform": {
            "before": _worst_platform(before, titles),
            "after": _worst_platform(after, titles),
        },
    }


def savings_in_words(saved: dict[str, Any]) -> str:
    hours, sets = saved["passenger_hours_saved"], saved["train_sets_saved"]
    fleet = f"{abs(sets)} {'fewer' if sets > 0 else 'more'}" if sets else "no more"
    text = (
        f"It {'saves' if hours >= 0 else 'costs'} {figure('', abs(hours))} passenger-hours, and "
        f"needs {fleet} train sets. {saved['winners']:,} people gain a minute or more, and "
        f"{saved['losers']:,} lose as much."
    )
    losing = ", ".join(
        f"{own['station']} ({figure('_s', own['journey_change_s'])} each)"
        for own in saved["losing_origins"]
    )
    return f"{text} Those who lose most start at {losing}." if losing else text


def platforms_in_words(saved: dict[str, Any]) -> str:
    before, after = (
        f"{own['waiting']:,} at {own['station']} ({own['line']}, {own['direction']})"
        if own
        else "nobody"
        for own in saved["worst_platform"].values()
    )
    return f"The most on one platform goes from {before} to {after}."


def _worst_platform(result: Result, titles: dict[str, str]) -> dict[str, Any] | None:
    if result.platforms.empty:
        return None
    row = result.platforms.iloc[int(result.platforms.waiting.to_numpy().argmax())]
    place = {
        "station": titles.get(row.station, row.station),
        "line": Naming(result.summary).line(row.line),
        "direction": row.direction,
    }
    return place | {"time_s": float(row.time_s), "waiting": int(row.waiting)}


def _with(scenario: Scenario, **sections: Any) -> Scenario:
    return replace(scenario, settings=scenario.settings.model_copy(update=sections))


def _never_turning(scenario: Scenario) -> Scenario:
    def onward(habits: Habits) -> Any:
        return habits.model_copy(
            update={"allow": tuple(own for own in habits.allow if own == "forward")}
        )

    people = scenario.settings.passengers
    classes = tuple(map(onward, people.classes))
    return _with(scenario, passengers=onward(people).model_copy(update={"classes": classes}))


def _typical(scenario: Scenario) -> Scenario:
    alike = replace(scenario, demand=replace(scenario.demand, passenger_class=None))
    return _with(alike, passengers=Behaviour.model_validate({"preset": "typical"}))


def _late(scenario: Scenario) -> Scenario:
    noise = scenario.settings.noise or Noise()
    more = {
        key: float(np.hypot(getattr(noise, key), value)) for key, value in _A_LITTLE_LATE.items()
    }
    return _with(scenario, noise=noise.model_copy(update=more))


_TESTS: dict[str, tuple[str, Callable[[Scenario], Scenario]]] = {
    "no_turns": ("passengers never turn back", _never_turning),
    "typical": ("passengers are typical", _typical),
    "late": ("trains run a little late", _late),
}


def robustness(before: Scenario, after: Scenario, objective: str, search: Search) -> dict[str, Any]:
    """For each test: the objective and the unserved, before and after. None if it was not made."""

    def run(job: tuple[Scenario, int]) -> list[float]:
        if search.interrupted:
            return [np.nan, np.nan]
        try:
            figures = Evaluator(*job).evaluate()
        except TooLargeError:
            return [np.nan, np.nan]
        return [np.nan if figures[objective] is None else figures[objective], figures["unserved"]]

    seeds, found = search.report_seeds[:_SEEDS], dict[str, Any]()
    jobs = [
        (change(plan), seed)
        for _, change in _TESTS.values()
        for plan in (before, after)
        for seed in seeds
    ]
    with ThreadPoolExecutor(search.workers) as pool:
        means = np.reshape(list(pool.map(run, jobs)), (len(_TESTS), 2, len(seeds), 2)).mean(axis=2)
    for name, ((old, old_unserved), (new, new_unserved)) in zip(
        _TESTS, means.tolist(), strict=True
    ):
        found[name] = (
            None
            if np.isnan([old, new]).any()
            else {
                "figure": objective,
                "before": old,
                "after": new,
                "more_unserved": new_unserved - old_unserved,
                "holds": new < old and new_unserved <= old_unserved,
            }
        )
    return found


def robustness_in_words(found: dict[str, Any]) -> str:
    sentences = []
    for name, (words, _) in _TESTS.items():
        if (own := found[name]) is None:
            sentences.append(f"It was not checked whether the gain holds if {words}.")
            continue
        key, more = own["figure"], own["more_unserved"]
        before, after = (figure(key, own[side]) for side in ("before", "after"))
        unserved = f", with {more:,g} more unserved" * (more > 0)
        sentences.append(
            f"If {words}, the gain {'holds' if own['holds'] else 'does not hold'}: "
            f"the {FIGURE_NAMES[key].lower()} goes from {before} to {after}{unserved}."
        )
    return " ".join(sentences)


def stations_in_words(kinds: dict[str, list[str]]) -> list[str]:
    return [f"{kind} stations: {listed(names, len(names))}." for kind, names in kinds.items()]
