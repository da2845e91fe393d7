"""One validation: the gap, the share of each broken assumption, and the gap at other loads."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from sim.analytic.trips import require_no_zones
from sim.arrays import Floats
from sim.errors import InputError
from sim.limits import TooLargeError
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.results.intervals import CONFIDENCE, half_width
from sim.results.summary import provenance
from sim.results.words import figure
from sim.sampling import is_random
from sim.simulation import seed_for
from sim.validation.assumptions import D_TURNS
from sim.validation.case import Case
from sim.validation.loads import peak_load, scaled
from sim.validation.measuring import Measured, interval, measure
from sim.validation.own import find_model
from sim.validation.result import Validation

_NO_CHANGE = 1e-9


def validate(
    scenario: Scenario,
    model: Any,
    *,
    replications: int = 5,
    seed: int | None = None,
    tolerance: float = 0.05,
    loads: Sequence[float] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Validation:
    """Run a model and the simulation on the same input.

    `model` is a name, a DataFrame or file of predictions, or a function from a scenario to such a
    DataFrame. `tolerance` and `loads` are shares, so 0.05 is 5%.
    """
    seed = seed_for(scenario, seed)
    _check(replications, _least_replications(scenario), tolerance, loads)
    replications = replications if is_random(scenario) or loads else 1
    require_no_zones(scenario)
    case, seeds = Case(find_model(model), (scenario,)), range(seed, seed + replications)
    steps = iter(range(1, total := 2 + len(case.model.assumptions) + len(loads)))

    def advance() -> None:
        if progress:
            progress(next(steps), total - 1)

    first = measure(case, seeds)
    if not first.people.any():
        raise InputError(
            f"model: {case.model.name} has a prediction for nobody who arrives. "
            "Check that the scenario has demand, and that the model covers its pairs and times."
        )
    advance()
    own_load = peak_load(scenario, seed) if loads else 1.0
    if not own_load:
        raise InputError("loads: nobody rides a train, so there is no load to scale. Add demand.")
    warnings = [*first.warnings, *_left_out(first)]
    if replications == 1 and is_random(scenario):
        warnings.append("With one replication, the intervals leave chance out.")
    broken, remaining = _explain(case, seeds, first, advance, warnings)
    at_loads = []
    for load in loads:
        found = measure(Case(case.model, (scaled(scenario, load / own_load),)), seeds)
        at_loads.append({"load": float(load), "scale": load / own_load, **_figures(found)})
        advance()
    figures = _figures(first)
    summary = {
        "format": FORMAT,
        "kind": "validation",
        "name": scenario.name,
        "model": case.model.name,
        "measure": first.measure,
        "replications": int(replications),
        "confidence": CONFIDENCE,
        **figures,
        "tolerance": float(tolerance),
        "within_tolerance": bool(abs(figures["gap"]) <= tolerance + _NO_CHANGE),
        "assumptions": broken,
        **interval("unexplained", remaining),
        "loads": at_loads,
        "warnings": warnings,
        **provenance(scenario, seed),
    }
    return Validation(summary, _by_pair(scenario, first))


def _least_replications(scenario: Scenario) -> int:
    """One will do if chance decides no more than the second at which someone appears."""
    demand = scenario.demand
    to_the_minute = not demand.counted and (demand.end - demand.start <= 60_000).all()
    exact = (
        replace(scenario, demand=replace(demand, end=demand.start)) if to_the_minute else scenario
    )
    return 2 if is_random(exact) else 1


def _check(replications: int, least: int, tolerance: float, loads: Sequence[float]) -> None:
    if not isinstance(replications, Integral) or not least <= int(replications) <= 1000:
        raise InputError(f"replications: {replications} will not do. Give from {least} to 1,000.")
    if not 0 <= tolerance < 1:
        raise InputError(
            f"tolerance: {tolerance:.0%} is out of range. Give a share below 1, such as 0.005."
        )
    for load in loads:
        if not 0 < load <= 10:
            raise InputError(
                f"loads: {load:.0%} is out of range. Give shares above 0 and up to 10, such as 1.3."
            )


def _explain(
    case: Case, seeds: range, first: Measured, advance: Callable[[], None], warnings: list[str]
) -> tuple[list[dict[str, Any]], Floats]:
    """Switch each assumption off in turn and leave it off, so that the shares add up to the gap.

    The scenario breaks an assumption if switching it off changes anything.
    """
    broken, gaps, d_turns = [], first.gaps, first.d_turns
    for assumption in case.model.assumptions:
        # Forbidding D-turns also binds people to a line exit, which can move the gap by itself.
        switched = None if assumption is D_TURNS and not d_turns else assumption.switch_off(case)
        try:
            found = measure(switched, seeds) if switched else None
        except TooLargeError:
            found = None
            warnings.append(
                f'This network is too large to run without "{assumption.name}", so their share of '
                "the gap is left unexplained."
            )
        if switched and found and found.people.any():
            if np.abs(gaps - found.gaps).max() > _NO_CHANGE:
                broken.append(
                    {
                        "assumption": assumption.name,
                        "meaning": assumption.meaning,
                        **interval("explained", gaps - found.gaps),
                        "gap_after": float(found.gaps.mean()),
                    }
                )
            case, gaps, d_turns = switched, found.gaps, found.d_turns
        advance()
    return broken, gaps


def _figures(found: Measured) -> dict[str, float]:
    return {
        "compared": float(found.people.sum(axis=1).mean()),
        "unserved": found.unserved,
        "unpredicted": found.unpredicted,
        "model_total_s": float(found.model.sum(axis=1).mean()),
        **interval("simulated_total", found.simulated.sum(axis=1), "_s"),
        **interval("gap", found.gaps),
    }


def _left_out(found: Measured) -> list[str]:
    reasons = {"are unserved": found.unserved, "arrive but have no prediction": found.unpredicted}
    return [
        f"In each run, {figure('', count)} passengers {reason}. They count in neither total."
        for reason, count in reasons.items()
        if count
    ]


def _by_pair(scenario: Scenario, found: Measured) -> pd.DataFrame:
    names = np.array(list(scenario.network.stations), object)
    origin, destination = np.divmod(found.pairs, len(names))
    people = found.people.mean(axis=0)
    model, simulated = found.model.mean(axis=0) / people, found.simulated.mean(axis=0) / people
    # The interval of a ratio, since a pair's numbers differ from one replication to the next.
    spread = found.simulated - simulated * found.people
    half = half_width(spread) / people if len(spread) > 1 else np.zeros(len(people))
    half[np.count_nonzero(found.people, axis=0) < 2] = np.nan
    return pd.DataFrame(
        {
            "origin": names[origin],
            "destination": names[destination],
            "compared": people,
            "model_s": model,
            "simulated_s": simulated,
            "simulated_low_s": simulated - half,
            "simulated_high_s": simulated + half,
            "gap_s": model - simulated,
            "gap": (model - simulated) / np.where(simulated > 0, simulated, np.nan),
        }
    )
