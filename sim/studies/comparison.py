"""Is one plan better than another, for whom, and is that more than noise?"""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd
import pyarrow as pa

from sim import limits
from sim.errors import InputError, ScenarioWarning, at_least_one
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.results import stamped
from sim.results.intervals import mean_interval
from sim.results.naming import one_network
from sim.results.stop_patterns import planned_patterns
from sim.results.summary import provenance
from sim.results.words import FIGURE_NAMES
from sim.simulation import play, seed_for
from sim.studies import winners
from sim.studies.link_loads import COLUMNS as LINK_COLUMNS
from sim.studies.link_loads import link_loads
from sim.studies.measures import (
    Yardstick,
    delay_warnings,
    delayed_runs,
    measure,
    unsettled_runs,
    yardstick,
)
from sim.studies.verdict import answer
from sim.threads import in_threads

KIND, TABLES = "comparison", ("comparison", "replications", "winners", "links")


class _Paired(NamedTuple):
    """What one seed gives, by plan."""

    figures: dict[str, dict[str, Any]]
    changes: dict[str, winners.Totals]
    loads: dict[str, "pd.Series[float]"]
    warnings: dict[str, list[str]]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Made by `sim.compare`. docs/studies.md describes every column."""

    metrics: pd.DataFrame
    replications: pd.DataFrame
    winners: pd.DataFrame
    summary: dict[str, Any]
    links: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=LINK_COLUMNS))

    def write(self, folder: str | os.PathLike[str]) -> None:
        frames = zip(
            TABLES, (self.metrics, self.replications, self.winners, self.links), strict=True
        )
        tables = {name: pa.Table.from_pandas(frame, preserve_index=False) for name, frame in frames}
        stamped.write_folder(Path(folder), self.summary, tables)

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        is_early = "network" not in stamped.read_folder(Path(folder), KIND, ())[0]  # with no links
        summary, tables = stamped.read_folder(Path(folder), KIND, TABLES[: 3 if is_early else 4])
        metrics, replications, winners, *links = (table.to_pandas() for table in tables.values())
        return cls(metrics, replications, winners, summary, *links)

    def __repr__(self) -> str:
        return f"<Comparison: {self.summary['answer']}>"


def compare(
    base: Scenario,
    *others: Scenario,
    replications: int = 10,
    seed: int | None = None,
    warm_up: float | str | None = None,
    threshold: float | str = 600,
    only: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Run every plan on the same passengers, for seeds from `seed` on, and pair the differences."""
    first_seed, *_ = (seed_for(scenario, seed) for scenario in (base, *others))
    if not others:
        raise InputError("there is nothing to compare with. Give the base and one plan or more.")
    seeds = range(first_seed, first_seed + at_least_one(replications, "replications"))
    count = int(replications) * (1 + len(others))
    limits.require_at_most(limits.RUNS, count, "runs", "Compare fewer plans, or replicate less.")
    stick, names = yardstick(base, warm_up, threshold, only), list(_distinct_names([base, *others]))
    shared = [winners.with_the_passengers_of(base, other) for other in others]
    plans = dict(
        zip(names, [base, *(s or o for s, o in zip(shared, others, strict=True))], strict=True)
    )
    paired = [name for name, scenario in zip(names[1:], shared, strict=True) if scenario]

    done: list[_Paired] = []
    for replication in in_threads(
        lambda seed: _replicate(plans, paired, seed, stick), seeds, workers
    ):
        done.append(replication)
        if progress:
            progress(len(done), replications)

    runs = pd.DataFrame([row for own in done for row in own.figures.values()])
    runs = runs.astype(dict.fromkeys(runs.columns[runs.isna().any()], float))
    metrics = _paired_differences(runs, names)
    by_plan = [
        winners.tabulate(base, [own.changes[name] for own in done]).assign(scenario=name)
        for name in paired
    ]
    columns = ["scenario", *winners.COLUMNS]
    gains = pd.concat(by_plan, ignore_index=True) if by_plan else pd.DataFrame(columns=columns)
    stated = {name: provenance(scenario, first_seed) for name, scenario in plans.items()}
    summary: dict[str, Any] = {
        "format": FORMAT,
        "kind": KIND,
        "name": " against ".join([", ".join(names[1:]), names[0]]),
        "answer": answer(metrics, replications),
        "replications": replications,
        **stick.stated(),
        "skipped_passengers": base.demand.skipped_passengers,
        "warnings": [
            *_warnings(plans, paired, runs),
            *delayed_runs(item for own in done for item in own.warnings.items()),
        ],
        "seed": first_seed,
        "versions": stated[names[0]]["versions"],
        "network": one_network(list(plans.values())),
        "plans": [
            {"name": name}
            | {key: own[key] for key in ("scenario", "input_hashes")}
            | {"disrupted": own["network"]["disrupted"]}
            | {"stop_patterns": planned_patterns(plans[name])}
            for name, own in stated.items()
        ],
    }
    for warning in summary["warnings"]:
        warnings.warn(warning, ScenarioWarning, stacklevel=2)
    loads = {
        name: pd.concat([own.loads[name] for own in done], axis=1).mean(axis=1) for name in plans
    }
    links = pd.concat(loads, names=["scenario"]).reset_index(name="passengers")
    return Comparison(metrics, runs, gains[columns], summary, links)


def _replicate(
    plans: dict[str, Scenario], paired: list[str], seed: int, stick: Yardstick
) -> _Paired:
    """A scope of lines or stations needs all the paired plans run before any is measured."""
    found, base_name = _Paired({}, {}, {}, {}), next(iter(plans))
    by_use = bool(stick.scope.lines or stick.scope.stations)
    ready = {name: play(plans[name], "fast", seed) for name in [base_name, *paired * by_use]}
    base, common = ready[base_name], stick.counted(*ready.values())
    for name, scenario in plans.items():
        played = ready.pop(name, None) or play(scenario, "fast", seed)
        counted = common if name == base_name or name in paired else stick.counted(played)
        figures = found.figures[name] = {"scenario": name, "seed": seed} | measure(
            played, stick, counted
        )
        found.loads[name] = link_loads(played, counted)
        found.warnings[name] = delay_warnings(played)
        figures["passenger_hours_lost"] = 0.0 if name == base_name else None
        if name in paired:
            found.changes[name] = winners.changes(base, played, counted)
            figures["passenger_hours_lost"] = winners.hours_lost(found.changes[name])
    return found


def _paired_differences(runs: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    rows = []
    for name in names:
        for metric in filter(runs.__contains__, FIGURE_NAMES):
            own, base = (runs[metric][runs.scenario == n].to_numpy(float) for n in (name, names[0]))
            rows.append((name, metric, own.mean(), *mean_interval(own - base)))
    return pd.DataFrame(rows, columns=["scenario", "metric", "mean", "difference", "low", "high"])


def _distinct_names(scenarios: Sequence[Scenario]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for scenario in scenarios:
        name = scenario.name
        while seen[name]:
            seen[name] += 1
            name = f"{name} ({seen[name]})"
        seen[name] += 1
        yield name


def _warnings(plans: dict[str, Scenario], paired: list[str], runs: pd.DataFrame) -> list[str]:
    base, *others = plans
    notes = dict.fromkeys(note for scenario in plans.values() for note in scenario.notes)
    return [
        *notes,
        *["Nobody is counted. Widen the hours, lines, stations or classes."]
        * (not runs.passengers.any()),
        *unsettled_runs(runs, runs.scenario),
        *(
            f"{name} does not have the demand of {base}, so they meet different passengers, "
            "and nobody is counted as a winner or a loser."
            for name in others
            if name not in paired
        ),
    ]
