"""The trains and stations of one line that a search may change."""

from collections import defaultdict

import numpy as np

from sim.arrays import NONE, Flags, Floats, Ints, starts_of_runs
from sim.errors import InputError, listed
from sim.model.scenario import Scenario
from sim.model.settings.optimise import Bundles
from sim.optimise.bundles.presets import WHERE
from sim.planning.incidents import named_stops
from sim.results.outcome import loads
from sim.results.played import Played
from sim.units import milliseconds


class LineScope:
    """`trains` are by direction, and then in the order in which they run along the line."""

    def __init__(self, played: Played, options: Bundles) -> None:
        scenario, plan = played.scenario, played.scenario.plan
        self.line = _line(scenario, options)
        trains = np.flatnonzero(_in_hours(played, options) & (plan.trips.line == self.line))
        if not played.outcome.counts.boarded[np.isin(plan.calls.train, trains)].any():
            raise InputError(
                f'{WHERE}: no train of "{scenario.network.lines[self.line]}" carries anyone, of '
                "those that leave from start to end. Choose another line, or other hours."
            )
        direction = plan.trips.line_direction[trains]
        self.trains: Ints = trains[np.lexsort((_phases(played, trains), direction))]
        self.direction: Ints = plan.trips.line_direction[self.trains]

        on_the_way = np.isin(plan.calls.train, trains)
        on_the_way[plan.trips.first[:-1]] = on_the_way[plan.trips.first[1:] - 1] = False
        on_the_way[named_stops(scenario.incidents)] = False
        passes = on_the_way & ~plan.decisions.stops
        if plan.published:
            on_the_way &= plan.decisions.stops
        self.calls: Ints = np.flatnonzero(on_the_way)
        by_length = self.calls[
            np.argsort(-np.diff(plan.trips.first)[plan.calls.train[self.calls]], kind="stable")
        ]
        along = dict.fromkeys(plan.calls.station[by_length].tolist())
        pinned = _on_the_line(scenario, self.line, options.all_stop, "all_stop")
        self.pins_passed = sorted(pinned.intersection(plan.calls.station[passes].tolist()))
        freed = _on_the_line(scenario, self.line, options.may_skip, "may_skip")
        kept = _interchanges(scenario, self.line) - freed
        self.interchanges = [own for own in along if own in kept]
        self.stations = np.array(
            [own for own in along if own not in pinned and own not in self.interchanges], np.int64
        )

        place = np.full(len(scenario.network.stations), NONE)
        place[self.stations] = np.arange(len(self.stations))
        row = np.full(len(plan.trains), NONE)
        row[self.trains] = np.arange(len(self.trains))
        self.row_of_train: Ints = row
        self.place_of_call, self.row_of_call = (
            place[plan.calls.station[self.calls]],
            row[plan.calls.train[self.calls]],
        )
        counts, own = played.outcome.counts, self.place_of_call != NONE
        users = (counts.boarded + counts.alighted)[self.calls]
        riders = loads(plan, counts)[self.calls] - counts.boarded[self.calls]
        users, riders = (
            np.bincount(self.place_of_call[own], each[own], len(self.stations))
            for each in (users, riders)
        )
        self.promise = riders / (users + 1)  # of skipping each station


def _line(scenario: Scenario, options: Bundles) -> int:
    lines = scenario.network.lines
    if options.line is not None:
        return lines.find(options.line, f"{WHERE}.line")
    if len(lines) > 1:
        raise InputError(f"{WHERE}.line is missing. Name one of {listed(lines)}.")
    return 0


def _in_hours(played: Played, options: Bundles) -> Flags:
    """With no hours stated, from each direction's first train that carries anyone to its last."""
    plan, departures = played.scenario.plan, played.scenario.plan.decisions.departures
    if options.start is not None or options.end is not None:
        end = np.inf if options.end is None else milliseconds(options.end)
        return (milliseconds(options.start or 0) <= departures) & (departures < end)
    used = np.bincount(plan.calls.train, played.outcome.counts.boarded) > 0
    chosen = np.zeros(len(departures), np.bool_)
    for direction in np.unique(plan.trips.line_direction[used]):
        own = plan.trips.line_direction == direction
        times = departures[own & used]
        chosen |= own & (times.min() <= departures) & (departures <= times.max())
    return chosen


def _phases(played: Played, trains: Ints) -> Floats:
    """When each would have set out if it ran the whole line, so that short turns fit in."""
    plan, departure = played.scenario.plan, played.timetable.departure
    offsets: dict[tuple[int, int], float] = {}
    phases = {}
    for train in sorted(
        trains.tolist(), key=lambda train: plan.trips.first[train] - plan.trips.first[train + 1]
    ):
        calls = range(plan.trips.first[train], plan.trips.first[train + 1])
        places = [
            (int(plan.trips.line_direction[train]), int(plan.calls.station[call])) for call in calls
        ]
        known = (
            departure[call] - offsets[place]
            for call, place in zip(calls, places, strict=True)
            if place in offsets
        )
        phases[train] = next(known, departure[calls[0]])
        for call, place in zip(calls, places, strict=True):
            offsets.setdefault(place, departure[call] - phases[train])
    return np.array([phases[train] for train in trains.tolist()], np.float64)


def _on_the_line(scenario: Scenario, line: int, names: tuple[str, ...], key: str) -> set[int]:
    network, found = scenario.network, set()
    served = set(network.points.station[network.points.line == line].tolist())
    for name in names:
        if not (own := served.intersection(network.stations.find_all([name], f"{WHERE}.{key}"))):
            raise InputError(
                f'{WHERE}.{key}: "{network.lines[line]}" does not call at "{name}". Remove it.'
            )
        found |= own
    return found


def _interchanges(scenario: Scenario, line: int) -> set[int]:
    """Where a walk leads to another line, unless that one only runs on beside this one."""
    network, calls = scenario.network, scenario.plan.calls
    points, walks = network.points, network.walks
    neighbours = defaultdict(set)
    later = np.flatnonzero(~starts_of_runs(calls.train))
    links = np.unique(
        [points.line[calls.point[later]], calls.station[later - 1], calls.station[later]], axis=1
    )
    for own, start, end in links.T.tolist():
        neighbours[own, start].add(end)
        neighbours[own, end].add(start)
    return {
        int(points.station[point])
        for point in np.flatnonzero(points.line == line).tolist()
        for other in walks.starting_at(point)
        if points.line[other] != line
        and neighbours[points.line[other], points.station[other]]
        != neighbours[line, points.station[point]]
    }
