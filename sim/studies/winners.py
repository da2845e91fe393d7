"""Who gains and who loses by a plan, passenger by passenger."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.arrays import Flags, Floats
from sim.model.scenario import Scenario
from sim.results.outcome import ARRIVED
from sim.results.played import Played

PERIOD_S = 1800
Totals = tuple[Floats, Floats, Floats]
_GROUPS = {
    "all": [],
    "station": ["origin"],
    "od": ["origin", "destination"],
    "time": ["start_s"],
    "class": ["class"],
}
_PEOPLE, _CHANGES = ["passengers", "winners", "losers"], ["wait_change_s", "journey_change_s"]
_BY_A_MINUTE = ["winners_by_a_minute", "losers_by_a_minute"]
_TOTALS = [*_PEOPLE, *_CHANGES, *_BY_A_MINUTE]
COLUMNS = ["by", "origin", "destination", "start_s", *_PEOPLE, *_CHANGES, "class", *_BY_A_MINUTE]
_MINUTE = 60_000


def with_the_passengers_of(base: Scenario, other: Scenario) -> Scenario | None:
    """The other plan with the base's demand; None if it states a demand of its own.

    Even the same demand would differ where it is stamped at the exit and run times have changed.
    """
    if _demand_as_stated(base) != _demand_as_stated(other):
        return None
    found = [
        other.network.stations_and_zones.matches(name) for name in base.network.stations_and_zones
    ]
    station = np.array([match[0] if len(match) == 1 else -1 for match in found], np.int32)
    origin, destination = station[base.demand.origin], station[base.demand.destination]
    if (origin < 0).any() or (destination < 0).any():
        return None
    stated = other.demand.passenger_class  # its own, since its classes may be others
    demand = replace(base.demand, origin=origin, destination=destination, passenger_class=stated)
    return replace(other, demand=demand)


def changes(base: Played, other: Played, counted: Flags) -> Totals:
    """One replication's totals by OD pair, period and class, among those who always arrive."""
    before, after, people = base.outcome.journeys, other.outcome.journeys, base.passengers
    wished = people.start - people.hidden_wait  # the same under every plan
    both = (before.status == ARRIVED) & (after.status == ARRIVED) & counted
    later = (after.end - before.end)[both]
    each = [np.ones(len(later)), later < 0, later > 0, (after.wait - before.wait)[both], later]
    each += [later <= -_MINUTE, later >= _MINUTE]

    def totals(group: NDArray[np.integer]) -> Floats:
        groups, index = np.unique(group, return_inverse=True)
        return np.column_stack([groups, *(np.bincount(index, values) for values in each)])

    pair = (
        people.origin[both] * len(base.scenario.network.stations_and_zones)
        + people.destination[both]
    )
    return (
        totals(pair),
        totals(wished[both] // (1000 * PERIOD_S) * PERIOD_S),
        totals(people.passenger_class[both]),
    )


def hours_lost(totals: Totals) -> float:
    return float(totals[0][:, 1 + _TOTALS.index("journey_change_s")].sum() / 3_600_000)


def hours_by_row(rows: pd.DataFrame) -> "pd.Series[float]":
    """The passenger-hours that each group of `tabulate` loses."""
    return rows.passengers * rows.journey_change_s / 3600


def tabulate(base: Scenario, replications: list[Totals]) -> pd.DataFrame:
    """Numbers of people are means over the replications, and changes are means over the people."""
    names, parts = np.array(list(base.network.stations_and_zones), object), []
    pairs, periods, classes = (
        pd.DataFrame(np.concatenate(found), columns=[key, *_TOTALS])
        for key, found in zip(
            ("pair", "start_s", "class"), zip(*replications, strict=True), strict=True
        )
    )
    pairs["all"] = 0
    pairs["origin"], pairs["destination"] = divmod(pairs.pair, len(names))
    class_names = np.array([own.name for own in base.settings.passengers.classes], object)
    for by, keys in _GROUPS.items():
        if by == "class" and not len(class_names):
            continue
        totals = (
            {"time": periods, "class": classes}.get(by, pairs)
            .groupby(keys or ["all"])[_TOTALS]
            .sum()
        )
        for change in _CHANGES:
            totals[change] = totals[change] / totals.passengers / 1000
        totals[_PEOPLE + _BY_A_MINUTE] /= len(replications)
        part = totals.reset_index().assign(by=by)
        for key in {"origin", "destination"} & set(keys):
            part[key] = names[part[key].to_numpy(np.int64)]
        if by == "class":
            part["class"] = class_names[part["class"].to_numpy(np.int64)]
        parts.append(part)
    return pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)


def _demand_as_stated(scenario: Scenario) -> object:
    source, hashes = scenario.settings.demand, scenario.input_hashes
    content = {key: value for key, value in hashes.items() if key.startswith("demand.")}
    return source and source.model_dump(exclude={"file"}), content
