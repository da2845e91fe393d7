"""What a study takes from each run: its figures after any warm-up, and how fair its waits are."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.arrays import Flags, SmallInts
from sim.errors import InputError
from sim.inputs.validation import validate_section
from sim.model.scenario import Scenario
from sim.model.settings.scope import Scope
from sim.results.outcome import ARRIVED
from sim.results.played import Played
from sim.results.runaway import overbooked, runaway
from sim.results.scope import travel_of, within
from sim.results.words import joined
from sim.units import milliseconds, parse_duration, parse_time

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 3  # plans or points whose warnings are given in full


@dataclass(frozen=True)
class Yardstick:
    counts_from: int  # people who appear earlier are the warm-up
    long_wait: int
    scope: Scope

    def stated(self) -> dict[str, Any]:
        return {
            "warm_up_until_s": self.counts_from / 1000,
            "threshold_s": self.long_wait / 1000,
            "only": self.scope.stated(),
        }

    def counted(self, *runs: Played) -> Flags:
        """Of the people whom these runs have in common."""
        people = runs[0].passengers
        counted: Flags = people.start - people.hidden_wait >= self.counts_from
        return (
            counted & within(self.scope, *map(travel_of, runs)) if self.scope.stated() else counted
        )


def yardstick(
    scenario: Scenario,
    warm_up: float | str | None,
    threshold: float | str,
    only: Mapping[str, Any] | None,
) -> Yardstick:
    """A warm-up is a clock time, or a duration from the start of the demand."""
    scope = validate_section(Scope, only or {}, "only")
    start, where = scenario.demand.start, "threshold"
    try:
        long_wait, where = milliseconds(parse_duration(threshold)), "warm-up"
        if warm_up is None:
            return Yardstick(0, long_wait, scope)
        if ":" in str(warm_up):
            return Yardstick(milliseconds(parse_time(warm_up)), long_wait, scope)
        begins = max(int(start.min()), 0) if len(start) else 0
        return Yardstick(begins + milliseconds(parse_duration(warm_up)), long_wait, scope)
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None


def measure(played: Played, stick: Yardstick, counted: Flags) -> dict[str, Any]:
    """Crowding and the operator's figures cover the whole run, and the rest those `counted`."""
    journeys = played.outcome.journeys
    waits = journeys.wait[counted & (journeys.status == ARRIVED)]
    return {
        **played.passenger_figures(counted),
        "denied_boardings": int(journeys.denied[counted].sum(dtype=np.int64)),
        "wait_gini": _gini(waits),
        "long_wait_share": float((waits > stick.long_wait).mean()) if len(waits) else None,
        **played.run_figures(),
    }


def unsettled_runs(runs: "pd.DataFrame", names: "pd.Series[str]") -> list[str]:
    """`names` says what each run is of."""
    if "learning_settled" not in runs or not runs.learning_settled.eq(False).any():
        return []
    which = joined(names[runs.learning_settled.eq(False)].unique())
    return [
        f"Learning had not settled in some runs of {which}, which matters if the difference is "
        "small. More passengers.learning_days may settle it."
    ]


def delay_warnings(played: Played) -> list[str]:
    scenario, timetable = played.scenario, played.timetable
    return overbooked(scenario, timetable) + runaway(scenario, timetable, played.outcome.movements)


def delayed_runs(runs: Iterable[tuple[str, list[str]]]) -> list[str]:
    """From what each run is of, and its `delay_warnings`. One run speaks for its replications."""
    fullest: dict[str, list[str]] = {}
    for name, own in runs:
        if len(own) > len(fullest.get(name, ())):
            fullest[name] = own
    shown, rest = list(fullest)[:_SHOWN], list(fullest)[_SHOWN:]
    return [
        *(f"With {name}: {warning}" for name in shown for warning in fullest[name]),
        *[f"Trains cannot keep time with {joined(rest)} either."] * bool(rest),
    ]


def _gini(values: SmallInts) -> float | None:
    """Half the mean difference between two values, over their mean: 0 when all are equal."""
    count, total = len(values), int(values.sum(dtype=np.int64))
    if not total:
        return 0.0 if count else None
    weights = np.arange(1 - count, count, 2, dtype=np.float64)
    return float((weights * np.sort(values)).sum() / (count * total))
