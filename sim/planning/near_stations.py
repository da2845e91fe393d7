"""Stations that are near each other: walks between them, or a warning that there are none."""

from collections import defaultdict

import numpy as np

from sim.arrays import Floats
from sim.model.feed import Catalogue
from sim.model.network import Network
from sim.model.timetable import Plan
from sim.planning.geography import pairs_within, walking_time
from sim.planning.walks import End, WalkRule

NEAR = 200  # metres
_NAMED = 10  # pairs


def walks_within(position: Floats, metres: float, least: int) -> list[WalkRule]:
    return [
        WalkRule(End(start), End(end), max(int(walking_time(np.array(apart))), least))
        for one, other, apart in (pairs_within(position, metres) if metres else ())
        for start, end in ((one, other), (other, one))
    ]


def unjoined(
    network: Network, plan: Plan, catalogue: Catalogue, rules: list[WalkRule]
) -> list[str]:
    """Of near stations that each have a line which the other lacks, and that nothing joins."""
    points, lines = network.points, defaultdict(set)
    for station, line in zip(points.station.tolist(), points.line.tolist(), strict=True):
        lines[station].add(line)
    joined = network.joined_stations() | {(rule.start.station, rule.end.station) for rule in rules}
    first, through = plan.trips.first, np.flatnonzero(plan.trips.runs_through)
    ends = plan.calls.station[[first[through + 1] - 1, first[plan.trips.next_trip[through]]]]
    joined |= set(map(tuple, ends.T.tolist()))
    pairs = [
        f'"{catalogue.station_names[one]}" and "{catalogue.station_names[other]}" ({apart:.0f} m)'
        for one, other, apart in sorted(
            pairs_within(catalogue.position, NEAR), key=lambda own: own[2]
        )
        if lines[one] - lines[other]
        and lines[other] - lines[one]
        and not joined & {(one, other), (other, one)}
    ]
    if not pairs:
        return []
    more = f", and {len(pairs) - _NAMED:,} more pairs" * (len(pairs) > _NAMED)
    return [
        f"No walk joins these stations of different lines, though they are close: "
        f"{', '.join(pairs[:_NAMED])}{more}. Set timetable.walk_within = {NEAR} to join them, or "
        "to 0 to keep them apart."
    ]
