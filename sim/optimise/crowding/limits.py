"""One line's headway and fleet limits: as a test, as a repair, and as a programme's rows."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Ints
from sim.model.timetable import Plan
from sim.optimise.crowding.repair import Repair, Working
from sim.optimise.crowding.services import Departures, Services, calls_of, with_own
from sim.optimise.milp import Programme
from sim.planning.draft import line_settings
from sim.planning.fleet import fleet_by_line
from sim.planning.headway import earliest_behind
from sim.planning.schedule import schedule


class _TimedTrain(NamedTuple):
    train: int
    arrival: Ints
    departure: Ints


class LineRules:
    """No train is held for the headway, and the line needs no more sets than `fleet`.

    The paper's trains make round trips from one depot, so it counts departures in a cycle. Here a
    set may start at any terminal, and we count as the simulator does: each terminal needs as many
    sets as its departures ever get ahead of its arrivals.
    """

    def __init__(self, services: Services, line: int) -> None:
        scenario, plan = services.scenario, services.scenario.plan
        self.line, self.numbers = line, services.of_line[line]
        stated = line_settings(scenario.settings, scenario.network.lines)[line].fleet
        self.planned_fleet = int(fleet_by_line(plan, schedule(plan))[line])
        self.fleet = self.planned_fleet if stated is None else stated
        own = {n: services[n] for n in self.numbers}
        runs = {n: _TimedTrain(s.train, s.arrival, s.departure) for n, s in own.items()}
        self.trips = {n: _trip(plan, run) for n, run in runs.items()}
        self._clash = {
            (a, b): clash for a in runs for b in runs if (clash := _clash(plan, runs[a], runs[b]))
        }
        timetable = services.fixed_timetable()
        tracks = plan.calls.track[plan.trips.line[plan.calls.train] == line]
        meets = np.bincount(plan.calls.train, np.isin(plan.calls.track, tracks)) > 0
        fixed = [
            _TimedTrain(train, timetable.arrival[calls], timetable.departure[calls])
            for train in np.flatnonzero(services.fixed & meets).tolist()
            for calls in [calls_of(plan, train)]
        ]
        self._fixed = [
            (int(run.departure[0]), _trip(plan, run))
            for run in fixed
            if plan.trips.line[run.train] == line
        ]
        self._taken = {
            n: np.reshape([c for other in fixed if (c := _clash(plan, other, run))], (-1, 2))
            for n, run in runs.items()
        }
        self.slots = {n: s.slots[self._clear_of_fixed(n, s.slots)] for n, s in own.items()}
        slots = {n: own.tolist() for n, own in self.slots.items()}
        self._forwards = Repair(slots, self.trips, self._fixed, self._clash)
        self._backwards = self._forwards.reversed()

    def headway(self, number: int) -> int:
        """The least between two trains of this service."""
        return self._clash[number, number][1]

    def allows(self, times: Departures) -> bool:
        if sum(self._sets(times).values()) > self.fleet:
            return False
        for (a, b), (low, high) in self._clash.items():
            after = np.searchsorted(times[b], times[a] + low, side="right")
            if (np.searchsorted(times[b], times[a] + high) - after > (a == b)).any():
                return False
        return all(self._clear_of_fixed(n, times[n]).all() for n in self.numbers)

    def mended(
        self, times: Departures, like: Departures | None = None, backwards: bool = False
    ) -> Departures | None:
        """Within the limits, by delaying trains or, `backwards`, by bringing them forward.

        Terminals keep the sets that they have under `like`; with none, the first to ask gets one.
        """
        if self.allows(times):
            return times
        sets = {} if like is None else self._sets(like, at_night=backwards)
        share = min(self.fleet / max(sum(sets.values()), 1), 1)
        sets = {terminal: int(count * share) for terminal, count in sets.items()}
        own, spare = {n: times[n].tolist() for n in self.numbers}, self.fleet - sum(sets.values())
        if backwards:
            swept = self._backwards.mend(self._forwards.mirror(own), sets, spare)
            swept = swept and self._forwards.mirror(swept)
        else:
            swept = self._forwards.mend(own, sets, spare)
        return (
            with_own(times, {n: np.array(t, np.int64) for n, t in swept.items()}) if swept else None
        )

    def constrain(self, programme: Programme, offered: Departures, runs: list[Ints]) -> None:
        """`runs` holds the column of each offered departure, which is 1 if it is taken."""
        rows = programme.at_most
        for n in self.numbers:
            apart = offered[n] - offered[n][:, np.newaxis]
            row, later = np.nonzero((apart >= 0) & (apart < self.headway(n)))
            rows.put(rows.add_rows(np.ones(len(apart))) + row, runs[n][later], 1)
        for a, b in combinations(self.numbers, 2):
            low, high = self._clash.get((a, b), (0, 0))
            apart = offered[b] - offered[a][:, np.newaxis]
            one, other = np.nonzero((low < apart) & (apart < high))
            pairs = rows.add_rows(np.ones(len(one))) + np.arange(len(one))
            rows.put(pairs, runs[a][one], 1)
            rows.put(pairs, runs[b][other], 1)
        always = programme.add_variables([0], lower=1, upper=1)
        columns = np.concatenate(
            [*(runs[n] for n in self.numbers), always.repeat(len(self._fixed))]
        )
        fleet = rows.add_rows(np.array([self.fleet], np.float64))
        for _, change, trip in self._terminals(offered):
            sets = programme.add_variables([0], whole=True)
            rows.put(fleet, sets, 1)
            leaving = np.flatnonzero(change > 0)
            first = rows.add_rows(np.zeros(len(leaving)))
            row, before = np.nonzero(np.arange(len(change)) <= leaving[:, np.newaxis])
            rows.put(first + row, columns[trip[before]], change[before])
            rows.put(first + np.arange(len(leaving)), sets, -1)

    def _sets(self, times: Departures, at_night: bool = False) -> dict[int, int]:
        """How many must start the day at each terminal, or how many then end it there."""
        return {
            terminal: int(np.cumsum(change).max(initial=0) - at_night * change.sum())
            for terminal, change, _ in self._terminals(times)
        }

    def _terminals(self, times: Departures) -> Iterator[tuple[int, Ints, Ints]]:
        """For each, in order of time: 1 as a set leaves or -1 as one is ready, and its trip."""
        trips = [*self.trips.values(), *(trip for _, trip in self._fixed)]
        counts = [len(times[n]) for n in self.numbers] + [1] * len(self._fixed)
        origin, terminus, length = np.repeat(trips, counts, axis=0).T
        leaves = np.concatenate([*(times[n] for n in self.numbers), [t for t, _ in self._fixed]])
        order = np.argsort(np.append(leaves + length, leaves), kind="stable")
        place = np.append(terminus, origin)[order]
        for terminal in np.unique(place).tolist():
            events = order[place == terminal]
            yield terminal, np.where(events < len(leaves), -1, 1), events % len(leaves)

    def _clear_of_fixed(self, number: int, times: Ints) -> Flags:
        low, high = self._taken[number].T[:, :, np.newaxis]
        clear: Flags = ~((low < times) & (times < high)).any(axis=0)
        return clear


def _trip(plan: Plan, run: _TimedTrain) -> Working:
    stations = plan.calls.station[calls_of(plan, run.train)]
    length = run.arrival[-1] - run.departure[0] + plan.trips.turnaround[run.train]
    return Working(int(stations[0]), int(stations[-1]), int(length))


def _clash(plan: Plan, one: _TimedTrain, other: _TimedTrain) -> tuple[int, int] | None:
    """The shifts of `other` at which either would be held. None if they share no track."""
    tracks = (plan.calls.track[calls_of(plan, run.train)] for run in (one, other))
    _, mine, theirs = np.intersect1d(next(tracks), next(tracks), return_indices=True)
    if not len(mine):
        return None

    def shift(ahead: _TimedTrain, its: Ints, behind: _TimedTrain, own: Ints) -> int:
        stops = plan.decisions.stops[calls_of(plan, behind.train)][own]
        headway = max(plan.trips.min_headway[behind.train], 1)
        arrives, leaves = earliest_behind(ahead.departure[its], headway, stops)
        return int(np.maximum(leaves - behind.departure[own], arrives - behind.arrival[own]).max())

    return -shift(other, theirs, one, mine), shift(one, mine, other, theirs)
