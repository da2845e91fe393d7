"""The figures that sum a run up. `summary.json` and the Evaluator both get them from here."""

from typing import Any, NamedTuple

import numpy as np

from sim.arrays import Floats, SmallInts
from sim.compiling import Kernel, rule, wide
from sim.model.demand import Passengers
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.conflicts import conflicts
from sim.planning.fleet import fleet_by_line
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED, Journeys, Learning, Movements, Sketch
from sim.routing.costs import costs_in, perceived_time
from sim.units import HOUR, milliseconds

_PERCENTILES = {"p50_wait_s": 50, "p95_wait_s": 95, "p99_wait_s": 99, "max_wait_s": 100}
_BIN_BITS, _BINS = 11, 1 << 12  # about two seconds each; the last takes all longer waits
_NEVER = 2**31 - 1  # stands for the wait of someone who did not arrive
_PEOPLE_A_STEP = 3


class _Waits(NamedTuple):
    each: SmallInts
    histogram: SmallInts


def passenger_figures(scenario: Scenario, total: int, sketch: Sketch) -> dict[str, Any]:
    """`total` includes those who are going nowhere."""
    passengers, journeys, counts, _ = sketch
    waits, histogram = np.empty(len(journeys.wait), np.int32), np.zeros(_BINS, np.int32)
    costs = [costs_in(scenario, own) for own in scenario.settings.passengers.by_class]
    add_up = _add_up.for_work(len(waits) // _PEOPLE_A_STEP)
    no_route, stranded, arrived, *totals = add_up(passengers, journeys, _Waits(waits, histogram))
    journey, wait, _, hidden_wait, _ = totals
    by_class = _totals_by_class(sketch, len(costs)) if len(costs) > 1 else [totals]
    perceived = sum(perceived_time(own, *sums) for own, sums in zip(costs, by_class, strict=True))
    return {
        "passengers": total,
        "arrived": arrived,
        "no_route": no_route,
        "stranded": stranded,
        "same_station": total - arrived - no_route - stranded,
        "unserved": no_route + stranded,
        "denied_boardings": int(counts.denied.sum()),
        "peak_crowding": float((counts.peak / scenario.network.station_capacity).max()),
        "mean_wait_s": wait / arrived / 1000 if arrived else None,
        **_percentiles(waits, histogram, arrived),
        "total_wait_s": wait / 1000,
        "mean_journey_s": journey / arrived / 1000 if arrived else None,
        "mean_perceived_s": perceived / arrived / 1000 if arrived else None,
        "mean_hidden_wait_s": hidden_wait / arrived / 1000 if arrived else None,
    }


def perceived_times(scenario: Scenario, passengers: Passengers, journeys: Journeys) -> Floats:
    """For each passenger, in milliseconds. It means nothing unless they arrived."""
    parts = _perceived_parts(passengers, journeys)
    perceived = np.empty(len(passengers.row))
    for number, own in enumerate(scenario.settings.passengers.by_class):
        np.copyto(
            perceived,
            perceived_time(costs_in(scenario, own), *parts),
            where=passengers.passenger_class == number,
        )
    return perceived


def learning_figures(learning: Learning | None) -> dict[str, Any]:
    if learning is None:
        return {}
    return {
        "learning_days": learning.days,
        "learning_change": learning.change,
        "learning_settled": learning.settled,
    }


def needless_delay_figures(scenario: Scenario, needless_delay: Floats | None) -> dict[str, Any]:
    """From each passenger's, in milliseconds, with NaN for those who did not arrive."""
    if needless_delay is None or scenario.settings.needless_delay is None:
        return {}
    delays = needless_delay[~np.isnan(needless_delay)]
    threshold = milliseconds(scenario.settings.needless_delay.threshold)
    return {
        "mean_needless_delay_s": float(delays.sum() / len(delays) / 1000) if len(delays) else None,
        "needlessly_delayed": int(np.count_nonzero(delays >= threshold)),
    }


def operator_figures(
    scenario: Scenario, timetable: Timetable, movements: Movements
) -> dict[str, Any]:
    plan = scenario.plan
    first = plan.trips.first[:-1]
    made = np.add.reduceat(movements.ran, first, dtype=np.int64)  # a train is only ever cut short
    ends = (first + made - 1)[made > 0]
    metres = plan.calls.metres[ends].sum()
    delay = (movements.arrival - timetable.arrival)[movements.stopped & movements.ran]
    return {
        "trains": len(ends),
        "stops": len(delay),
        "train_km": None if np.isnan(metres) else float(metres) / 1000,
        "train_hours": int((movements.arrival[ends] - movements.departure[first[made > 0]]).sum())
        / (HOUR * 1000),
        "fleet": int(fleet_by_line(plan, timetable).sum()),
        "holds": int(np.count_nonzero(timetable.held)),
        "held_s": int(timetable.held.sum()) / 1000,
        "headway_conflicts": len(conflicts(plan, timetable).call) if plan.published else 0,
        "mean_delay_s": int(delay.sum()) / max(len(delay), 1) / 1000,
        "max_delay_s": int(delay.max(initial=0)) / 1000,
    }


def _percentiles(waits: SmallInts, histogram: SmallInts, count: int) -> dict[str, float | None]:
    """Exact, and interpolated between ranks as NumPy and pandas do by default.

    Only the few bins that hold those ranks are sorted.
    """
    if not count:
        return dict.fromkeys(_PERCENTILES)
    places = [divmod((count - 1) * share, 100) for share in _PERCENTILES.values()]
    ranks = np.array([(rank, rank + (hundredths > 0)) for rank, hundredths in places])
    below, wanted = histogram.cumsum(), np.zeros(_BINS, np.int32)
    bins = below.searchsorted(ranks, side="right")
    wanted[bins] = histogram[bins]
    kept = waits[: _keep_bins.for_work(len(waits) // _PEOPLE_A_STEP)(_Waits(waits, wanted))]
    kept.sort()
    found = kept[ranks - below[bins] + wanted.cumsum()[bins]].tolist()
    return {
        name: (100 * low + hundredths * (high - low)) / 100_000
        for name, (low, high), (_, hundredths) in zip(_PERCENTILES, found, places, strict=True)
    }


def _totals_by_class(sketch: Sketch, classes: int) -> list[list[int]]:
    group = np.where(sketch.journeys.status == ARRIVED, sketch.passengers.passenger_class, classes)
    parts = _perceived_parts(sketch.passengers, sketch.journeys)
    totals = np.array([np.bincount(group, part, classes + 1)[:classes] for part in parts], np.int64)
    return list(totals.T.tolist())


def _perceived_parts(passengers: Passengers, journeys: Journeys) -> tuple[SmallInts, ...]:
    """The arguments of `perceived_time`."""
    journey = journeys.end - passengers.start
    return journey, journeys.wait, journeys.walk, passengers.hidden_wait, journeys.penalties


@Kernel
def _add_up(passengers: Passengers, journeys: Journeys, waits: _Waits) -> tuple[int, ...]:
    """The outcomes' counts and the totals of `_perceived_parts`. It gathers the waits too."""
    arrived = no_route = stranded = journey = wait = walk = hidden_wait = penalties = 0
    for who in range(len(waits.each)):  # with no branch, so that many are added at once
        status, own = journeys.status[who], journeys.wait[who]
        counts = -wide(status == ARRIVED)  # a mask
        waits.each[who] = own & counts | _NEVER & ~counts
        arrived, no_route = arrived - counts, no_route + (status == NO_ROUTE)
        stranded += status == STRANDED
        journey += journeys.end[who] - passengers.start[who] & counts
        wait, walk = wait + (own & counts), walk + (journeys.walk[who] & counts)
        hidden_wait += passengers.hidden_wait[who] & counts
        penalties += journeys.penalties[who] & counts
    for own in waits.each:
        waits.histogram[_bin(own)] += 1
    return no_route, stranded, arrived, journey, wait, walk, hidden_wait, penalties


@Kernel
def _keep_bins(waits: _Waits) -> int:
    """Move the waits whose bins are not 0 to the front, and count them."""
    kept = 0
    for wait in waits.each:
        if waits.histogram[_bin(wait)]:
            waits.each[kept] = wait
            kept += 1
    return kept


@rule
def _bin(wait: int) -> int:
    return min(wait >> _BIN_BITS, _BINS - 1)
