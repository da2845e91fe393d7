"""A day that can be paused, looked at, acted on and copied."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn, Self

from sim import observing
from sim.acting import action_from
from sim.compiling import compile_from_now_on
from sim.engines.day import Day
from sim.engines.fast import FastEngine, SignalledRun
from sim.engines.learning import learn
from sim.engines.replication import Replication
from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.planning.schedule import schedule
from sim.results.result import Result
from sim.simulation import played_on, result_of, seed_for, warn_of
from sim.units import clock, milliseconds, parse_time

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """One day on the fast engine, from midnight. Any days of learning have been run already.

    Left alone, it ends as `sim.simulate` would with that seed, wherever it is paused.
    """

    def __init__(self, scenario: Scenario, seed: int | None = None) -> None:
        self._future = seed_for(scenario, seed)
        compile_from_now_on()
        day = Day(Replication(scenario, self._future), schedule(scenario.plan), may_be_late=True)
        self._learning = learn(day, FastEngine().sketch)
        self._scenario, self._run = scenario, SignalledRun(day, with_legs=True)
        self._now, self._futures = 0, list[dict[str, float]]()
        self._result: Result | None = None
        self._lock = threading.Lock()  # which its copies share, as they do the journey tables

    @property
    def now_s(self) -> float:
        """Seconds from midnight. All that comes before has happened, and nothing else has."""
        return self._now / 1000

    @property
    def passenger_hours(self) -> float:
        """The time that people have spent on their journeys so far, finished or not."""
        return observing.passenger_hours(self._run, self._now)

    @property
    def trains(self) -> "pd.DataFrame":
        """A row for each train in service."""
        return observing.trains(self._run, self._now)

    @property
    def queues(self) -> "pd.DataFrame":
        """A row for each line and direction at each platform."""
        return observing.queues(self._run)

    def advance(self, time: float | str) -> None:
        """Run on to a time of day, such as "08:10", or seconds from midnight."""
        try:
            until = milliseconds(parse_time(time))
        except ValueError as error:
            raise InputError(f"advance: {error}") from None
        if until < self._now:
            raise InputError(
                f"advance: {clock(until)} has passed, as the run is at {clock(self._now)}. "
                "Give a later time, or keep a copy of the run to go back to."
            )
        if self._result is None:
            with self._own_knowledge():
                self._run.advance(until)
        self._now = until

    def apply(self, disruption: Mapping[str, Any]) -> None:
        """Add an entry of `disruptions`. Nothing of it begins, or is announced, before now."""
        if self._result is not None:
            raise InputError("apply: the day has ended. Act on a copy that was made before.")
        scenario, operation = self._scenario, self._run.operation
        stated, incident = action_from(disruption, operation, self._now)
        operation.add([incident], self._now)
        disruptions = (*scenario.settings.disruptions, stated)
        self._scenario = replace(
            scenario,
            settings=scenario.settings.model_copy(update={"disruptions": disruptions}),
            incidents=(*scenario.incidents, incident),
        )

    def copy(self, seed: int | None = None) -> Self:
        """A run with the same past. With another seed, its future is drawn anew."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        if self._result is None:
            future = self._future if seed is None else seed_for(self._scenario, seed)
            with self._lock:
                other._run = self._run.copy(None if future == self._future else future)
            if future != self._future:
                other._future = future
                other._futures = [*self._futures, {"from_s": self.now_s, "seed": future}]
        return other

    def result(self) -> Result:
        """Finish the day. Its summary has the scenario with all that was applied."""
        if self._result is None:
            day = self._run.operation.day
            with self._own_knowledge():
                outcome = FastEngine().run(day, self._run)
            played = played_on(day, outcome, "fast", self._learning)
            self._result = result_of(replace(played, scenario=self._scenario))
            self._result.summary |= {"futures": self._futures} if self._futures else {}
            ends = outcome.movements.departure.max(), outcome.journeys.end.max(initial=0)
            self._now = int(max(self._now, *ends))
            warn_of(self._result)
        return self._result

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Run cannot be pickled. Send its scenario and seed, and run it there.")

    def __repr__(self) -> str:
        return f"<Run {self._scenario.name!r} at {clock(self._now)}>"

    @contextmanager
    def _own_knowledge(self) -> Iterator[None]:
        with self._lock:
            if version := self._run.operation.version:
                version.restore()
            yield
