"""Simulated journeys beside those that the gates recorded."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from sim.arrays import Flags, Floats, Ints, number_rows, rows, starts_of_runs
from sim.model.demand import VERDICTS, Taps
from sim.results.outcome import ARRIVED
from sim.results.played import Played
from sim.units import HOUR

BUSY = 30  # trips, from which a pair's mean and spread are worth comparing
_FEWEST_COUPLES = 100  # of people who enter together
_WORST_PAIRS = 20
_QUANTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_MINUTE = 60_000


class Matched(NamedTuple):
    """The passengers who arrived, and whose observed trips are possible. Times are seconds."""

    passenger: Ints
    row: Ints
    pair: Ints  # origin * stations and zones + destination
    minute: Ints  # in which they entered
    day: Ints
    observed: Floats
    simulated: Floats
    recorded: Floats  # the simulated journey, as these gates would have recorded it


class Spread(NamedTuple):
    """Of journeys within pairs. NaN where there are too few to tell."""

    mean_deviation_s: float  # absolute, from the pair's mean
    p95_above_mean_s: float
    same_minute_variance_s2: float  # half the mean squared difference of two who enter together


def match(played: Played, taps: Taps) -> Matched:
    demand, people, journeys = played.scenario.demand, played.passengers, played.outcome.journeys
    who = np.flatnonzero((journeys.status == ARRIVED) & (taps.verdict[people.row] == 0))
    row, start, end = people.row[who].astype(np.int64), people.start[who], journeys.end[who]
    recorded = simulated = (end - start) / 1000
    if taps.cut and (demand.end - demand.start == taps.cut).all():
        recorded = (end // taps.cut - start // taps.cut) * (taps.cut / 1000)
    ends = len(played.scenario.network.stations_and_zones)
    pair = demand.origin[row].astype(np.int64) * ends + demand.destination[row]
    minute, day = (column[row].astype(np.int64) for column in (demand.start // _MINUTE, taps.day))
    return Matched(who, row, pair, minute, day, taps.duration[row], simulated, recorded)


def spreads(trips: Matched, least: int = BUSY) -> tuple[Spread, Spread]:
    """Observed and simulated, in the pairs that have this many trips."""
    if len(trips.row):
        pair = number_rows(trips.pair)[0]
        trips = rows(trips, np.bincount(pair)[pair] >= least)
    if not len(trips.row):
        return Spread(*[np.nan] * 3), Spread(*[np.nan] * 3)
    once = starts_of_runs(trips.row)  # `scale` may repeat a trip, but it was observed once
    return (
        _spread(rows(trips, once), trips.observed[once], trips.day[once]),
        _spread(trips, trips.recorded, 0 * trips.day),  # all are simulated on one day
    )


def means_by(group: Ints, *values: Floats) -> tuple[Ints, Ints, list[Floats]]:
    """The groups, their sizes, and the mean of each of these values in each."""
    groups, number, size = np.unique(group, return_inverse=True, return_counts=True)
    return groups, size, [np.bincount(number, own, len(groups)) / size for own in values]


def set_aside(taps: Taps) -> dict[str, int]:
    return dict(
        zip(
            VERDICTS[1:],
            np.bincount(taps.verdict, minlength=len(VERDICTS))[1:].tolist(),
            strict=True,
        )
    )


def observed_figures(played: Played, among: Flags | None = None) -> dict[str, Any]:
    """`among` is by row of the demand."""
    taps, network = played.scenario.demand.taps, played.scenario.network
    if taps is None:
        return {}
    trips, names = match(played, taps), network.stations_and_zones
    trips = trips if among is None else rows(trips, among[trips.row])
    figures: dict[str, Any] = {"trips": len(trips.row), "set_aside": set_aside(taps)}
    if not len(trips.row):
        return {"observed": figures}
    origin, destination = np.divmod(trips.pair, len(names))
    pairs = _errors(trips, trips.pair)
    busy = [own for own in pairs.values() if own["trips"] >= BUSY]
    worst = sorted(pairs, key=lambda pair: -abs(pairs[pair]["bias_s"]) * pairs[pair]["trips"])
    observed, simulated = spreads(trips)
    on_line, line = _lines_ridden(played, trips)
    return {
        "observed": figures
        | _errors(trips, 0 * origin)[0]
        | {
            "busy_pairs": len(busy),
            "busy_pair_error_s": float(np.mean([abs(own["bias_s"]) for own in busy]))
            if busy
            else None,
            "spread": {"observed": _finite(observed), "simulated": _finite(simulated)},
            "quantiles": {
                "percent": list(_QUANTILES),
                "observed_s": np.percentile(trips.observed, _QUANTILES).tolist(),
                "simulated_s": np.percentile(trips.recorded, _QUANTILES).tolist(),
            },
            "worst_pairs": [
                {"origin": names[pair // len(names)], "destination": names[pair % len(names)]}
                | pairs[pair]
                for pair in worst[:_WORST_PAIRS]
            ],
            "by_origin": _named("station", names, _errors(trips, origin)),
            "by_destination": _named("station", names, _errors(trips, destination)),
            "by_line": _named("line", network.lines, _errors(rows(trips, on_line), line)),
            "by_hour": _named("hour", range(8 * 24), _errors(trips, trips.minute * 60 // HOUR)),
        }
    }


def _spread(trips: Matched, journey: Floats, day: Ints) -> Spread:
    deviation = _from_the_mean(number_rows(trips.pair)[0], journey)
    together = number_rows(trips.pair, trips.minute, day)[0]
    size = np.bincount(together)[together]
    couples, variance = (size - 1).sum(), np.nan  # each counts twice
    if couples >= 2 * _FEWEST_COUPLES:
        variance = (size * _from_the_mean(together, journey) ** 2).sum() / couples
    return Spread(
        float(np.abs(deviation).mean()), float(np.percentile(deviation, 95)), float(variance)
    )


def _from_the_mean(group: Ints, values: Floats) -> Floats:
    deviation: Floats = values - (np.bincount(group, values) / np.bincount(group))[group]
    return deviation


def _errors(trips: Matched, group: Ints) -> dict[int, dict[str, Any]]:
    error = trips.simulated - trips.observed
    groups, size, means = means_by(group, trips.observed, trips.simulated, error, np.abs(error))
    keys = ("trips", "observed_mean_s", "simulated_mean_s", "bias_s", "mean_absolute_error_s")
    figures = zip(size.tolist(), *(own.tolist() for own in means), strict=True)
    return {
        group: dict(zip(keys, own, strict=True))
        for group, own in zip(groups.tolist(), figures, strict=True)
    }


def _lines_ridden(played: Played, trips: Matched) -> tuple[Ints, Ints]:
    """A row for each of these trips and each line that it used in the simulation."""
    legs, plan, lines = (
        played.outcome.legs,
        played.scenario.plan,
        len(played.scenario.network.lines),
    )
    used = legs.passenger.astype(np.int64) * lines + plan.trips.line[plan.calls.train[legs.board]]
    passenger, line = np.divmod(np.unique(used), lines)
    kept = np.isin(passenger, trips.passenger)
    return trips.passenger.searchsorted(passenger[kept]), line[kept]


def _named(
    key: str, names: Iterable[Any], errors: dict[int, dict[str, Any]]
) -> list[dict[str, Any]]:
    return [{key: name} | errors[number] for number, name in enumerate(names) if number in errors]


def _finite(spread: Spread) -> dict[str, float | None]:
    return {key: None if np.isnan(value) else value for key, value in spread._asdict().items()}
