"""Judging many timetables against the same passengers, quickly enough for an optimiser."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from hashlib import sha256
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sim import limits
from sim.arrays import Flags, Floats
from sim.compiling import compile_from_now_on
from sim.engines.day import Day
from sim.engines.fast import FastEngine
from sim.engines.learning import learn
from sim.engines.needless_delay import needless_delays
from sim.engines.replication import Replication
from sim.errors import InputError, unknown
from sim.model.scenario import Scenario
from sim.model.timetable import Decisions
from sim.planning.conflicts import conflicts, unplanned_holds
from sim.planning.schedule import schedule
from sim.results.figures import (
    learning_figures,
    needless_delay_figures,
    operator_figures,
    passenger_figures,
)
from sim.results.outcome import ARRIVED
from sim.simulation import seed_for
from sim.threads import thread_count, thread_pool

_CANDIDATE = ("stops", "departures", "active")


class Evaluation(dict[str, Any]):
    """The figures of summary.json, and `score`, by which plans rank: lower is better."""

    waits: Floats | None = None
    """If asked for: each passenger's wait in seconds, in the demand's order; NaN unless arrived."""


class Evaluator:
    """Reads and samples once, then runs the fast engine on each candidate, with no tables.

    A candidate gives any of `stops`, `departures` and `active`, shaped like the attributes of those
    names. `objective` is the figure that `score` ranks by, after the number of unserved passengers.
    It may instead be a function of the `Evaluation`, whose value is then the whole score.
    """

    def __init__(
        self,
        scenario: Scenario,
        seed: int | None = None,
        objective: str | Callable[[Evaluation], float] = "mean_wait_s",
    ) -> None:
        self._replication = Replication(scenario, seed_for(scenario, seed))
        self._plan = scenario.plan
        lengths = np.diff(self._plan.trips.first)[:, np.newaxis]
        position = np.arange(lengths.max())
        self._on_route: Flags = position < lengths
        self._changeable: Flags = (position > 0) & (position < lengths - 1)
        self._fixed = np.flatnonzero(~self._changeable[self._on_route])
        ceilings = _ceilings(self._replication)
        if not callable(objective) and objective not in ceilings:
            raise InputError(unknown("objective", objective, ceilings))
        self._objective, self._ceiling = (
            objective,
            0 if callable(objective) else ceilings[objective],
        )
        self._idle: list[FastEngine] = []

    @property
    def stops(self) -> Flags:
        """[train, call along its route]: whether it stops. False beyond the end of the route."""
        stops = np.zeros_like(self._on_route)
        stops[self._on_route] = self._plan.decisions.stops
        return stops

    @property
    def changeable(self) -> Flags:
        """[train, call]: which of `stops` may change. A train's first and last call may not."""
        return self._changeable.copy()

    @property
    def departures(self) -> Floats:
        """[train]: seconds from midnight at its first call, before any hold."""
        return self._plan.decisions.departures / 1000

    @property
    def active(self) -> Flags:
        """[train]: whether it runs."""
        return self._plan.decisions.active.copy()

    @property
    def trains(self) -> list[str]:
        """[train]: its name."""
        return list(self._plan.trains)

    @property
    def routes(self) -> list[list[str]]:
        """[train][call]: the station's name."""
        stations = self._replication.scenario.network.stations
        by_train = np.split(self._plan.calls.station, self._plan.trips.first[1:-1])
        return [[stations[station] for station in route] for route in by_train]

    def evaluate(
        self,
        stops: ArrayLike | None = None,
        departures: ArrayLike | None = None,
        active: ArrayLike | None = None,
        *,
        waits: bool = False,
    ) -> Evaluation:
        """Build the timetable, route everyone afresh and load the trains. Safe across threads."""
        compile_from_now_on()
        replication, scenario = self._replication, self._replication.scenario
        timetable = schedule(self._plan, self._decisions(stops, departures, active))
        day = Day(replication, timetable, scenario.settings.may_run_late)
        try:
            engine = self._idle.pop()
        except IndexError:
            engine = FastEngine()
        learning = learn(day, engine.sketch)
        sketch, total = engine.sketch(day), len(replication.passengers.row)
        result = Evaluation(passenger_figures(scenario, total, sketch))
        result |= needless_delay_figures(scenario, needless_delays(day, sketch))
        result |= operator_figures(scenario, timetable, sketch.movements)
        result |= learning_figures(learning)
        if waits:
            arrived = sketch.journeys.status == ARRIVED
            result.waits = engine.in_demand_order(
                np.where(arrived, sketch.journeys.wait / 1000, np.nan), total
            )
        self._idle.append(engine)
        result["score"] = self._score(result)
        return result

    def evaluate_batch(
        self,
        candidates: Iterable[Mapping[str, ArrayLike | None]],
        *,
        workers: int | None = None,
        waits: bool = False,
    ) -> list[Evaluation]:
        """Evaluate mappings of `evaluate`'s arguments, in order, on a thread for each core."""

        def evaluate(candidate: Mapping[str, ArrayLike | None]) -> Evaluation:
            return self.evaluate(*candidate_parts(candidate), waits=waits)

        with thread_pool(thread_count(workers)) as pool:
            return list(pool.map(evaluate, candidates))

    def held(
        self,
        stops: ArrayLike | None = None,
        departures: ArrayLike | None = None,
        active: ArrayLike | None = None,
    ) -> Floats:
        """[train]: the seconds for which it would be held, found without moving a passenger.

        Standing aside in a loop does not count. A published train is never held: for it, this is
        how far it falls short of the headway.
        """
        compile_from_now_on()
        plan = self._plan
        timetable = schedule(plan, self._decisions(stops, departures, active))
        train, time = plan.calls.train, unplanned_holds(plan, timetable)
        if plan.published:
            found = conflicts(plan, timetable)
            train, time = train[found.call], found.short
        return np.bincount(train, time, len(plan.trains)) / 1000

    def scenario(
        self,
        stops: ArrayLike | None = None,
        departures: ArrayLike | None = None,
        active: ArrayLike | None = None,
    ) -> Scenario:
        """The scenario with this candidate as its plan and this seed, for `sim.simulate`."""
        scenario, decisions = self._replication.scenario, self._decisions(stops, departures, active)
        digest = sha256(b"".join(part.tobytes() for part in decisions)).hexdigest()
        return replace(
            scenario,
            settings=scenario.settings.model_copy(update={"seed": self._replication.seed}),
            plan=replace(self._plan, decisions=decisions),
            input_hashes={**scenario.input_hashes, "candidate": digest},
        )

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_idle": []}

    def _score(self, result: Evaluation) -> float:
        if not callable(self._objective):
            return float(result["unserved"] * self._ceiling + (result[self._objective] or 0.0))
        score = self._objective(result)
        if not isinstance(score, Real) or math.isnan(score):
            raise InputError(f"objective: returned {score!r}. Return a number; lower is better.")
        return float(score)

    def _decisions(
        self, stops: ArrayLike | None, departures: ArrayLike | None, active: ArrayLike | None
    ) -> Decisions:
        decisions, trains = self._plan.decisions, self._plan.trains
        if stops is not None:
            flat = _flags(stops, "stops", self._on_route.shape)[self._on_route]
            changed = self._fixed[flat[self._fixed] != decisions.stops[self._fixed]]
            if len(changed):
                train = trains[self._plan.calls.train[changed[0]]]
                raise InputError(
                    f"stops: the first or last call of {train} has changed. "
                    "Change only what `changeable` marks."
                )
            decisions = decisions._replace(stops=flat)
        if active is not None:
            decisions = decisions._replace(active=_flags(active, "active", (len(trains),)))
        if departures is not None:
            seconds = _numbers(departures, "departures", (len(trains),)).astype(np.float64)
            wrong = np.flatnonzero(~((seconds >= 0) & (seconds <= limits.SECONDS)))
            if len(wrong):
                raise InputError(
                    f"departures[{wrong[0]}]: {seconds[wrong[0]]} is not a time. "
                    "Give seconds from midnight, from 0 up to 7 days."
                )
            decisions = decisions._replace(departures=(seconds * 1000).round().astype(np.int64))
        return decisions


def candidate_parts(candidate: object) -> list[Any]:
    if not isinstance(candidate, Mapping):
        raise InputError("a candidate is a mapping with any of stops, departures and active.")
    for key in candidate:
        if key not in _CANDIDATE:
            raise InputError(f"candidate: {unknown('key', str(key), _CANDIDATE)}")
    return [candidate.get(key) for key in _CANDIDATE]


def _ceilings(replication: Replication) -> dict[str, float]:
    """For each objective, a power of ten above any value that it can take."""
    people, longest = len(replication.passengers.row) + 1, 2 * limits.LATEST / 1000
    times = (
        "mean_wait_s",
        "p50_wait_s",
        "p95_wait_s",
        "p99_wait_s",
        "max_wait_s",
        "mean_journey_s",
    )
    bounds = dict.fromkeys(times, longest) | {
        "mean_perceived_s": 1000 * longest,  # far above any weight
        "total_wait_s": people * longest,
        "denied_boardings": people * len(replication.scenario.plan.calls.train),
        "peak_crowding": people / replication.scenario.network.station_capacity.min(),
    }
    if replication.scenario.settings.needless_delay:
        bounds |= {"mean_needless_delay_s": 1000 * longest, "needlessly_delayed": people}
    return {name: float(10 ** np.ceil(np.log10(bound))) for name, bound in bounds.items()}


def _numbers(value: ArrayLike, name: str, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: its rows differ in length. Give shape {shape}.") from None
    if array.shape != shape:
        raise InputError(f"{name}: has shape {array.shape}. Give shape {shape}.")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: holds something other than numbers. Give numbers.")
    return array


def _flags(value: ArrayLike, name: str, shape: tuple[int, ...]) -> Flags:
    array = _numbers(value, name, shape)
    flags = array.astype(np.bool_)
    if array.dtype != np.bool_ and (flags != array).any():
        raise InputError(f"{name}: holds values other than 0 and 1. Round them first.")
    return flags
