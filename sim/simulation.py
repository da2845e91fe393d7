"""One run, from a scenario to its result."""

import warnings
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Literal, get_args

from sim.engines.day import Day, Draw
from sim.engines.policies import Policy, sort_policies
from sim.model.errors import InputError, ScenarioWarning, unknown
from sim.model.scenario import Scenario
from sim.planning.schedule import schedule
from sim.results.result import Result
from sim.results.summary import summarise
from sim.results.tables import build_tables

Engine = Literal["simpy", "fast"]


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
    if engine not in get_args(Engine):
        raise InputError(unknown("engine", str(engine), get_args(Engine)))
    chosen, fast = sort_policies(policies), engine == "fast"
    has_policies = any(policy is not None for policy in chosen)
    if fast and has_policies:
        raise InputError('Python policies need the SimPy engine. Pass engine="simpy".')
    draw = Draw(scenario, seed_for(scenario, seed))
    timetable = schedule(scenario.plan)
    day = Day(draw, timetable, late=scenario.settings.runs_late or has_policies, compiled=fast)
    if fast:
        from sim.engines import fast as fast_engine

        outcome = fast_engine.run(day)
    else:
        from sim.engines import simpy as simpy_engine

        outcome = simpy_engine.run(day, chosen, progress)
    passengers, seed = draw.passengers, draw.seed
    del day, draw  # the departure board can be as large as the tables to come
    tables = build_tables(scenario, timetable, passengers, outcome)
    summary = summarise(
        scenario, timetable, passengers, outcome, tables["passengers"], seed, engine
    )
    for warning in summary["warnings"]:
        warnings.warn(warning, ScenarioWarning, stacklevel=2)
    return Result(tables, summary)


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
