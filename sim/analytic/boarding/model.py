"""The programme itself.

The paper has a variable for each time unit. Boarding is possible only when a train leaves, so we
keep one for each departure, which gives the same optimum however fine the grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from sim.analytic.boarding.paths import Leg, PathDemand, quickest_paths
from sim.analytic.calls import departures, later_stops
from sim.analytic.programme import Constraints, minimise
from sim.model import limits
from sim.model.arrays import Floats, Ints, place_in_group
from sim.model.errors import InputError, unknown
from sim.model.scenario import Scenario
from sim.model.timetable import UNLIMITED, Timetable
from sim.model.units import milliseconds
from sim.planning.schedule import schedule

_OBJECTIVES = ("wait", "crowding")
_ONE, _PEAK = range(2)  # the first columns: a variable that is fixed at 1, and the peak crowding
_MOST_BOARDINGS = 2_000_000


@dataclass(frozen=True, eq=False)
class Boarding:
    """An optimum. Of the wait and the crowding, only the one that was minimised is a bound."""

    total_wait_s: float
    peak_crowding: float
    unserved: float  # who have no path, or never board its last train
    path_wait_s: Floats  # the total on each of the model's `paths`


@dataclass(frozen=True, eq=False)
class _Flows:
    """People who join or leave a platform, in these time units: `amount` times a variable."""

    path: Ints
    station: Ints
    unit: Ints
    column: Ints
    amount: Floats


class BoardingModel:
    """Fixes the demand and its paths once, and then solves for any timetable of the same plan.

    Time is cut into units of `unit` seconds, and an event counts at the end of its unit. People are
    counted after boarding, up to `end`, which is by default when the last thing happens.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        unit: float = 30,
        end: float | None = None,
        paths: Sequence[PathDemand] | None = None,
    ) -> None:
        if not 0.001 <= unit <= limits.SECONDS:
            raise InputError(f"unit: {unit:g} s is out of range. Give from 0.001 s to 7 days.")
        self._scenario, self._unit, self._end = scenario, milliseconds(unit), end
        if paths is None:
            paths = quickest_paths(scenario, schedule(scenario.plan), self._unit)
        self.paths = tuple(paths)

    def solve(
        self, timetable: Timetable | None = None, objective: Literal["wait", "crowding"] = "wait"
    ) -> Boarding:
        """Least total wait (equations 37 to 44), or least peak crowding (31 to 33)."""
        if objective not in _OBJECTIVES:
            raise InputError(unknown("objective", str(objective), _OBJECTIVES))
        timetable = timetable or schedule(self._scenario.plan)
        programme = _Programme(self._scenario, timetable, self._unit)
        for number, path in enumerate(self.paths):
            programme.add_path(number, path)
        flows = programme.flows()
        end = flows.unit.max() if self._end is None else programme.units(milliseconds(self._end))
        seconds = flows.amount * np.maximum(end - flows.unit, 0) * self._unit / 1000
        capacity = self._scenario.network.station_capacity
        if objective == "wait":
            cost = np.bincount(flows.column, seconds, programme.width).astype(np.float64)
            value = programme.solve(cost)
        else:
            value = programme.solve_for_peak(flows, capacity, end)
        waits = np.bincount(flows.path, seconds * value[flows.column], len(self.paths))
        everyone = sum(path.count.sum() for path in self.paths)
        return Boarding(
            total_wait_s=float(waits.sum()),
            peak_crowding=_peak(flows, value, capacity, end),
            unserved=max(0.0, round(float(everyone - value[programme.last_rides].sum()), 6)),
            path_wait_s=waits[: len(self.paths)].astype(np.float64),
        )


class _Programme:
    def __init__(self, scenario: Scenario, timetable: Timetable, unit: int) -> None:
        self._plan, self._timetable, self._unit = scenario.plan, timetable, unit
        self._rides = _rides_by_leg(scenario, timetable)
        self._at_most, self.width = Constraints(), 2
        # Equations 39 and 40, with a row for each call.
        self._capacity = self._plan.stock.capacity[self._plan.calls.train]
        self._at_most.add_rows(self._capacity.astype(np.float64))
        self._boarders, self._most_legs = Constraints(), 0
        self.last_rides: list[int] = []
        self._flows = [np.broadcast_arrays([0], 0, 0, 0, 0.0)]

    def units(self, time: Ints | int) -> Ints:
        return -(-np.asarray(time, np.int64) // self._unit)

    def add_path(self, number: int, path: PathDemand) -> None:
        time, source, amount = path.start, np.full_like(path.start, _ONE), path.count
        self._most_legs = max(self._most_legs, len(path.legs))
        for leg in path.legs:
            board, alight = self._serving(leg)
            ready = self.units(time + leg.walk)
            leaves = self.units(self._timetable.departure[board])
            useful = leaves >= ready.min(initial=limits.LATEST)
            board, alight, leaves = board[useful], alight[useful], leaves[useful]
            boards, stays = self._columns(len(board)), self._columns(len(board))
            limits.require_at_most(
                _MOST_BOARDINGS,
                self.width / 2,
                "the boarding programme: legs times trains",
                "Take a shorter period, or fewer lines.",
            )
            # Equations 41 and 42: whoever is there when a train leaves boards it, or stays.
            catches = np.searchsorted(leaves, ready)
            in_time = catches < len(board)
            self._boarders.put(boards[catches[in_time]], source[in_time], amount[in_time])
            self._boarders.put(boards[1:], stays[:-1], 1)
            self._boarders.put(boards, stays, -1)
            self._at_most.put(
                self._at_most.add_rows(np.zeros(len(board))) + np.arange(len(board)), boards, -1
            )
            links = (alight - board) * (self._capacity[board] < UNLIMITED)
            aboard = np.repeat(board, links) + place_in_group(links)
            self._at_most.put(aboard, np.repeat(boards, links), 1)
            self._flows.append(np.broadcast_arrays(number, leg.board, ready, source, amount))
            self._flows.append(np.broadcast_arrays(number, leg.board, leaves, boards, -1.0))
            time, source, amount = self._timetable.arrival[alight], boards, np.ones(len(board))
        if path.legs:
            self.last_rides += source.tolist()

    def flows(self) -> _Flows:
        return _Flows(*map(np.concatenate, zip(*self._flows, strict=True)))

    def solve(self, cost: Floats, crowds: Sequence[csr_array] = ()) -> Floats:
        """The value of every column. `crowds` are more rows, each at most zero."""
        terms = self._terms
        rows = vstack([self._at_most.matrix(self.width) @ terms, *crowds])
        limit = np.pad(self._at_most.bound, (0, rows.shape[0] - len(self._at_most.bound)))
        values: Floats = terms @ minimise(cost @ terms, terms[[_ONE]], np.ones(1), rows, limit).x
        return values

    def solve_for_peak(self, flows: _Flows, capacity: Floats, end: Ints) -> Floats:
        """Equations 31, 32 and 38.

        A station's crowd grows between departures, so only the unit before each needs a row.
        """
        crowds = []
        for station in np.unique(flows.station):
            here = np.flatnonzero((flows.station == station) & (flows.unit <= end))
            moments = np.unique(np.append(flows.unit[here][flows.amount[here] < 0] - 1, end))
            changes = Constraints()
            changes.add_rows(np.zeros(len(moments)))
            counted = np.searchsorted(moments, flows.unit[here])
            changes.put(counted, flows.column[here], flows.amount[here])
            changes.put([0], _PEAK, -capacity[station])
            so_far = csr_array(np.tri(len(moments)))
            crowds.append(so_far @ (changes.matrix(self.width) @ self._terms))
        return self.solve((np.arange(self.width) == _PEAK).astype(np.float64), crowds)

    @cached_property
    def _terms(self) -> csr_array:
        """Every column in terms of those who stay behind, from whom the boarders follow.

        All zero is then everyone taking their first train, so the simplex starts near the optimum.
        """
        self._boarders.add_rows(np.zeros(self.width))
        boarders = self._boarders.matrix(self.width)
        terms = free = eye_array(self.width, format="csr")[:, np.diff(boarders.indptr) == 0]
        for _ in range(self._most_legs):
            terms = free + boarders @ terms
        return terms

    def _serving(self, leg: Leg) -> tuple[Ints, Ints]:
        rides = self._rides.get((leg.course, leg.board, leg.alight), {})
        return np.array(list(rides), np.int64), np.array(list(rides.values()), np.int64)

    def _columns(self, count: int) -> Ints:
        self.width += count
        return np.arange(self.width - count, self.width)


def _rides_by_leg(
    scenario: Scenario, timetable: Timetable
) -> dict[tuple[int, int, int], dict[int, int]]:
    """By course and stations: each call to board at, in order of time, and where to get off."""
    calls, course = scenario.plan.calls, scenario.plan.stock.course
    station = calls.station.tolist()
    rides: dict[tuple[int, int, int], dict[int, int]] = {}
    for call in departures(scenario, timetable).tolist():
        start = int(course[calls.train[call]]), station[call]
        for stop in later_stops(scenario, timetable, call).tolist():
            rides.setdefault((*start, station[stop]), {}).setdefault(call, stop)
    return rides


def _peak(flows: _Flows, value: Floats, capacity: Floats, end: Ints) -> float:
    peak = 0.0
    for station in np.unique(flows.station):
        here = (flows.station == station) & (flows.unit <= end)
        _, moment = np.unique(flows.unit[here], return_inverse=True)
        crowd = np.bincount(moment, flows.amount[here] * value[flows.column[here]]).cumsum()
        peak = max(peak, float(crowd.max(initial=0) / capacity[station]))
    return peak
