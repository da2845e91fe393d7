"""One calling shape for every method: search, and then judge the plan on unseen passengers."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

import pandas as pd

from sim.errors import InputError, ScenarioWarning, unknown
from sim.evaluator import Evaluator
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.optimise import verdict
from sim.optimise.milp import require_highs
from sim.optimise.optimisation import FRONT, KIND, Optimisation
from sim.optimise.rewriting import Rewrite, as_it_stands
from sim.optimise.search import Proposal, Search
from sim.results.summary import provenance
from sim.results.words import FIGURE_NAMES, figure, joined
from sim.simulation import play, result_of, seed_for
from sim.studies.comparison import compare
from sim.threads import thread_count

# Each is the `propose` of the subpackage of that name.
METHODS = ("fair", "bundles", "two-stage", "crowding", "equilibrium")
_FRONT_FIGURES = ["max_wait_s", "mean_journey_s", "unserved"]


def solve(
    method: str,
    scenario: Scenario,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, float, float | None], None] | None = None,
    say: Callable[[str], None] | None = None,
) -> Optimisation:
    """Search with one of `METHODS`, as the scenario's `[optimise]` section sets it up.

    At `time_limit` seconds, or on Ctrl-C, the best plan so far is returned. `progress` is called
    with the evaluations made, the seconds taken and the best objective yet, and `say` with a
    sentence when the search is told to stop.
    """
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"time limit: {time_limit} is not a duration. Give seconds, above zero.")
    seed, start = seed_for(scenario, seed), as_it_stands(scenario)
    if not scenario.demand.count.any():
        raise InputError("demand: nobody travels, so no plan is better than another. Add demand.")

    def report(search: Search) -> None:
        if progress:
            best = search.history[-1]["objective"] if search.history else None
            progress(search.evaluations, search.seconds, best)

    if method in ("two-stage", "equilibrium") or (
        method == "crowding" and not scenario.settings.optimise.crowding.needs_no_solver
    ):
        require_highs()
    propose = import_module(f"sim.optimise.{method.replace('-', '_')}").propose
    play(scenario, "fast", seed)  # so that compiling is not charged to the time limit
    search = Search(seed, time_limit, thread_count(workers), report, say)
    with search.stopping_on_ctrl_c():
        proposal: Proposal = propose(scenario, search)
        ended = "interrupted" if search.interrupted else "time limit" if search.over else "finished"
        if ended == "time limit":
            search.say("Stopping at the time limit. The best plan is being judged.")
        optimisation = _judged(method, scenario, proposal.rewrite or start, proposal, search, ended)
    for warning in optimisation.summary["warnings"]:
        warnings.warn(warning, ScenarioWarning, stacklevel=2)
    return optimisation


def _judged(
    method: str,
    scenario: Scenario,
    rewrite: Rewrite,
    proposal: Proposal,
    search: Search,
    ended: str,
) -> Optimisation:
    seconds, seeds = search.seconds, search.report_seeds
    name = f"{scenario.name}, {method}"
    rewrite = rewrite.edited(name=name, seed=seeds[0])
    found = rewrite.scenario()
    lead = proposal.objective if proposal.objective in FIGURE_NAMES else "mean_journey_s"
    before, after = (result_of(play(plan, "fast", seeds[0])) for plan in (scenario, found))
    with warnings.catch_warnings(action="ignore", category=ScenarioWarning):
        comparison = compare(
            replace(scenario, name="before"),
            replace(found, name="after"),
            replications=len(seeds),
            seed=seeds[0],
            workers=search.workers,
        )
    alternatives = {
        f"{FRONT}/plan-{number}.toml": plan.edited(name=f"{name}, plan {number}", seed=seeds[0])
        for number, plan in enumerate(proposal.alternatives, start=1)
    }
    titles = dict(zip(scenario.network.stations_and_zones, scenario.station_labels, strict=True))
    saved = verdict.savings(before, after, comparison.metrics, titles)
    answer, robustness = [proposal.lead, _answer(proposal, comparison.metrics)], {}
    if proposal.rewrite is not None:
        robustness = verdict.robustness(scenario, found, lead, search)
        answer += [verdict.savings_in_words(saved), verdict.robustness_in_words(robustness)]
    notes = [*verdict.stations_in_words(dict(proposal.stations)), *proposal.notes]
    if lead == "peak_crowding":
        notes.append(verdict.platforms_in_words(saved))
    stated = provenance(scenario, search.seed)
    summary: dict[str, Any] = {
        "format": FORMAT,
        "kind": KIND,
        "name": name,
        "method": method,
        "answer": " ".join(filter(None, answer)),
        "improved": proposal.rewrite is not None and not proposal.no_better,
        "objective": proposal.objective,
        "ended": ended,
        "evaluations": search.evaluations,
        "seconds": seconds,
        **proposal.figures,
        "stations": dict(proposal.stations),
        **saved,
        "robustness": robustness,
        "notes": notes,
        "warnings": after.summary["warnings"],
        "options": getattr(scenario.settings.optimise, method.replace("-", "_")).model_dump(
            mode="json", exclude_unset=True, exclude_none=True
        ),
        "report_seeds": seeds,
        "before": before.summary,
        "after": after.summary | {"scenario": rewrite.document},
        "seed": search.seed,
        "versions": stated["versions"],
    }
    front = [{"file": file} | _front_figures(plan, seeds) for file, plan in alternatives.items()]
    pareto = pd.DataFrame(front, columns=["file", *_FRONT_FIGURES])
    history = search.history_table()
    return Optimisation(
        found,
        summary,
        history,
        comparison.metrics,
        pareto,
        after.trains,
        rewrite,
        alternatives,
        scenario,
    )


def _front_figures(plan: Rewrite, seeds: list[int]) -> dict[str, Any]:
    scenario = plan.scenario()
    runs = pd.DataFrame([Evaluator(scenario, seed).evaluate() for seed in seeds])
    return {name: runs[name].mean() for name in _FRONT_FIGURES}


def _answer(proposal: Proposal, metrics: pd.DataFrame) -> str:
    if proposal.rewrite is None:
        return "Nothing that was tried beats the starting plan, so that plan is returned."
    means = metrics.pivot(index="metric", columns="scenario", values="mean")
    lead = proposal.objective if proposal.objective in FIGURE_NAMES else "mean_wait_s"
    parts, unserved = [], ""
    for name in dict.fromkeys([lead, "mean_journey_s", "unserved"]):
        before, after = means.before[name], means.after[name]
        if name == "unserved" and before == after:
            unserved = " It leaves no more unserved."
            continue
        share = f" ({after / before - 1:+.1%})" if before > 0 and name != "unserved" else ""
        span = f"from {figure(name, before)} to {figure(name, after)}{share}"
        parts.append(f"the {FIGURE_NAMES[name].lower()} {span}")
    return f"On unseen passengers, the plan takes {joined(parts)}.{unserved}"
