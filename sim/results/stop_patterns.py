"""The stop patterns that a line's trains run, and how many run each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from sim.model.scenario import Scenario

_MOST = 40  # of one line


def count_patterns(
    trains: Iterable[tuple[str, Sequence[str], Sequence[bool]]],
) -> list[dict[str, Any]]:
    """From each train's line, stations and stops. A pattern is the same in either direction."""
    counts: Counter[tuple[str, tuple[str, ...], frozenset[str]]] = Counter()
    for line, stations, stops in trains:
        skips = frozenset(name for name, stop in zip(stations, stops, strict=True) if not stop)
        back = line, tuple(stations[::-1]), skips
        counts[back if back in counts else (line, tuple(stations), skips)] += 1
    skipping, kept = {line for line, _, skips in counts if skips}, Counter[str]()
    patterns = []
    for (line, stations, skips), count in counts.most_common():
        kept[line] += 1
        if line in skipping and kept[line] <= _MOST:
            skipped = [name for name in stations if name in skips]
            patterns.append(
                {"line": line, "trains": count, "stations": list(stations), "skips": skipped}
            )
    return patterns


def planned_patterns(scenario: Scenario) -> list[dict[str, Any]]:
    plan, network = scenario.plan, scenario.network
    stations = [network.stations[station] for station in plan.calls.station.tolist()]
    stops, first = plan.decisions.stops.tolist(), plan.trips.first.tolist()
    return count_patterns(
        (network.lines[plan.trips.line[train]], stations[start:end], stops[start:end])
        for train, (start, end) in enumerate(pairwise(first))
        if plan.decisions.active[train]
    )
