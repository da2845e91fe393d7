"""The figures that sum a run up. `summary.json` and the Evaluator both get them from here."""

from typing import Any

import numpy as np

from sim.model.arrays import SmallInts, starts_of_runs
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.fleet import fleet_by_line
from sim.planning.headway import conflicts
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED, Counts, Fates, Movements


def passenger_figures(
    scenario: Scenario, total: int, fates: Fates, counts: Counts
) -> dict[str, Any]:
    """`fates` may leave out those of the `total` who are going nowhere."""
    arrived = fates.status == ARRIVED
    waits = fates.wait[arrived]
    waits.sort()
    count, total_wait = len(waits), int(waits.sum(dtype=np.int64))
    no_route = int(np.count_nonzero(fates.status == NO_ROUTE))
    stranded = int(np.count_nonzero(fates.status == STRANDED))
    total_journey = int(fates.journey[arrived].sum(dtype=np.int64))
    return {
        "passengers": total,
        "arrived": count,
        "no_route": no_route,
        "stranded": stranded,
        "same_station": total - count - no_route - stranded,
        "unserved": no_route + stranded,
        "denied_boardings": int(counts.denied.sum()),
        "peak_crowding": float((counts.peak / scenario.network.station_capacity).max()),
        "mean_wait_s": total_wait / count / 1000 if count else None,
        "p50_wait_s": _percentile(waits, 50),
        "p95_wait_s": _percentile(waits, 95),
        "p99_wait_s": _percentile(waits, 99),
        "max_wait_s": _percentile(waits, 100),
        "total_wait_s": total_wait / 1000,
        "mean_journey_s": total_journey / count / 1000 if count else None,
    }


def operator_figures(
    scenario: Scenario, timetable: Timetable, movements: Movements, compiled: bool
) -> dict[str, Any]:
    plan = scenario.plan
    ran = np.flatnonzero(movements.ran)
    ends = ran[np.roll(starts_of_runs(plan.calls.train[ran]), -1)]
    metres = plan.calls.metres[ends].sum()
    delay = (movements.arrival - timetable.arrival)[movements.stopped & movements.ran]
    return {
        "trains": len(ends),
        "stops": len(delay),
        "train_km": None if np.isnan(metres) else float(metres) / 1000,
        "fleet": int(fleet_by_line(plan, timetable, compiled).sum()),
        "holds": int(np.count_nonzero(timetable.held)),
        "held_s": int(timetable.held.sum()) / 1000,
        "headway_conflicts": len(conflicts(plan, timetable).call) if plan.published else 0,
        "mean_delay_s": int(delay.sum()) / max(len(delay), 1) / 1000,
        "max_delay_s": int(delay.max(initial=0)) / 1000,
    }


def _percentile(ordered: SmallInts, percent: int) -> float | None:
    """In seconds, interpolated between ranks as NumPy and pandas do by default."""
    if not len(ordered):
        return None
    rank, hundredths = divmod((len(ordered) - 1) * percent, 100)
    low, high = int(ordered[rank]), int(ordered[rank + bool(hundredths)])
    return (100 * low + hundredths * (high - low)) / 100_000
