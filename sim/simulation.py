"""One run, from a scenario to its result."""

import warnings
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Literal, get_args

from sim.compiling import compile_from_now_on
from sim.engines.day import Day
from sim.engines.fast import FastEngine
from sim.engines.learning import learn
from sim.engines.needless_delay import needless_delays
from sim.engines.policies import Policies, Policy, sort_policies
from sim.engines.replication import Replication
from sim.errors import InputError, ScenarioWarning, unknown
from sim.model.scenario import Scenario
from sim.planning.schedule import schedule
from sim.results.outcome import Learning, Outcome
from sim.results.played import Played
from sim.results.result import Result, as_frame
from sim.results.summary import summarise
from sim.results.tables import build_tables, published_calls

if TYPE_CHECKING:
    import pandas as pd

Engine = Literal["simpy", "fast"]
_NO_POLICIES = Policies()
_WORTH_THE_FAST_ENGINE = 50_000  # passengers and calls, over all days of learning


def simulate(
    scenario: Scenario,
    engine: Engine = "simpy",
    seed: int | None = None,
    *,
    policies: Iterable[Policy] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Simulate the scenario, with its own seed unless one is given.

    Both engines give the same tables; Python `policies` need "simpy". That engine calls
    `progress` now and then with the number of passengers who have appeared, and their total.
    """
    played = play(scenario, engine, seed_for(scenario, seed), sort_policies(policies), progress)
    result = result_of(played)
    warn_of(result)
    return result


def warn_of(result: Result) -> None:
    """As from the line that called our caller."""
    for warning in result.summary["warnings"]:
        warnings.warn(warning, ScenarioWarning, stacklevel=3)


def timetable(scenario: Scenario) -> "pd.DataFrame":
    """The published times, holds included, with a row for each train at each station."""
    seed_for(scenario, None)  # for its error
    return as_frame(published_calls(scenario, schedule(scenario.plan)))


def play(
    scenario: Scenario,
    engine: Engine,
    seed: int,
    policies: Policies = _NO_POLICIES,
    progress: Callable[[int, int], None] | None = None,
) -> Played:
    if engine not in get_args(Engine):
        raise InputError(unknown("engine", str(engine), get_args(Engine)))
    fast, has_policies = engine == "fast", any(policy is not None for policy in policies)
    if fast and has_policies:
        raise InputError('Python policies need the SimPy engine. Pass engine="simpy".')
    if fast:
        compile_from_now_on()
    replication, published = Replication(scenario, seed), schedule(scenario.plan)
    day = Day(replication, published, scenario.settings.may_run_late or has_policies)
    passengers = day.replication.passengers
    days = max(own.learning_days for own in scenario.settings.passengers.by_class)
    if fast or days * (len(passengers.row) + len(published.stops)) > _WORTH_THE_FAST_ENGINE:
        learning = learn(day, FastEngine().sketch)
    else:
        learning = learn(day, lambda own: _on_simpy(own, _NO_POLICIES).sketch(passengers))
    outcome = FastEngine().run(day) if fast else _on_simpy(day, policies, progress)
    return played_on(day, outcome, engine, learning)


def played_on(day: Day, outcome: Outcome, engine: Engine, learning: Learning | None) -> Played:
    passengers, seed = day.replication.passengers, day.replication.seed
    delay = needless_delays(day, outcome.sketch(passengers))
    return Played(day.scenario, day.timetable, passengers, outcome, seed, engine, learning, delay)


def _on_simpy(
    day: Day, policies: Policies, progress: Callable[[int, int], None] | None = None
) -> Outcome:
    from sim.engines.simpy import run

    return run(day, policies, progress)


def result_of(played: Played) -> Result:
    return Result(build_tables(played), summarise(played))


def seed_for(scenario: Scenario, seed: int | None) -> int:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"{scenario!r} is not a scenario. Pass what sim.load or sim.build returns."
        )
    if seed is None:
        return scenario.settings.seed
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: {seed!r} is not a whole number from 0 up. Give one.")
    return int(seed)
