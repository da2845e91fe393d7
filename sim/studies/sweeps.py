"""A grid of scenarios, replicated, in one tidy table."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa

from sim.errors import InputError, ScenarioWarning, at_least_one
from sim.inputs.scenario import load
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.results import stamped
from sim.results.folder import locked, writing_to
from sim.results.scope import require_known
from sim.results.summary import provenance
from sim.results.words import FIGURE_NAMES, figure
from sim.simulation import seed_for
from sim.studies.conclusion import conclusion
from sim.studies.grid import Point, describe, grid, point_columns, value_label
from sim.studies.jobs import FinishedRuns, Job, code_digest, fingerprint
from sim.studies.measures import delayed_runs, unsettled_runs, yardstick
from sim.studies.workers import workers_for

KIND, DATASET = "sweep", "passengers"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """Made by `sim.sweep`. docs/studies.md describes every column."""

    runs: pd.DataFrame
    summary: dict[str, Any]

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        summary, tables = stamped.read_folder(Path(folder), KIND, [KIND])
        return cls(tables[KIND].to_pandas(), summary)

    def __repr__(self) -> str:
        return f"<Sweep: {len(self.runs):,} runs, {self.summary['failed']:,} failed>"


@dataclass
class _Run:
    point: int
    replication: int
    seed: int | None = None
    key: str = ""
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    figures: dict[str, Any] = field(default_factory=dict)


def sweep(
    path: str | os.PathLike[str],
    vary: Mapping[str, Iterable[Any]],
    out: str | os.PathLike[str],
    *,
    replications: int = 1,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    warm_up: float | str | None = None,
    threshold: float | str = 600,
    only: Mapping[str, Any] | None = None,
    passengers: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Run every combination of the values in `vary`, by dotted key, and write to `out`.

    Runs that an earlier sweep into `out` finished on the same inputs are not done again.
    """
    folder, points = Path(out), grid(vary, at_least_one(replications, "replications"))
    stamped.require_writable(folder, [KIND], [DATASET] * passengers, KIND)
    scenarios = _Scenarios(Path(path), overrides or {}, points)
    first = scenarios.first_that_loads()
    stick, first_seed = yardstick(first, warm_up, threshold, only), seed_for(first, seed)
    require_known(stick.scope, first)
    runs = [[_Run(p, r) for r in range(replications)] for p in range(len(points))]
    ledger, settled, reused = FinishedRuns(folder), 0, 0

    def settle(run: _Run, found: dict[str, Any] | BaseException) -> None:
        nonlocal settled
        if isinstance(found, dict):
            run.figures, run.warnings = found, found.pop("warnings")
        else:
            run.error = str(found) if isinstance(found, InputError) else repr(found)
        settled += 1
        if progress:
            progress(settled, len(points) * replications)

    def still_to_do() -> Iterator[tuple[_Run, Job]]:
        nonlocal reused
        for point, its_runs in enumerate(runs):
            scenario = scenarios.get(point)
            if isinstance(scenario, InputError):
                for run in its_runs:
                    settle(run, scenario)
                continue
            inputs = fingerprint(scenario, stick)
            for run in its_runs:
                run.seed = seed_for(scenario, seed) + run.replication
                run.key = f"{inputs}-{run.seed}"
                if (found := ledger.figures(run.key, passengers)) is None:
                    yield run, Job(scenario, run.seed, stick, passengers, code_digest())
                else:
                    reused += 1
                    settle(run, found)

    with workers_for(cluster, workers) as pool, writing_to(ledger.folder), locked(ledger.folder):
        for run, answer in pool.run(still_to_do()):
            if not isinstance(answer, BaseException):
                ledger.record(run.key, answer)
            settle(run, answer if isinstance(answer, BaseException) else answer[0])
        flat = [run for its_runs in runs for run in its_runs]
        table = _table(points, flat)
        summary: dict[str, Any] = {
            "format": FORMAT,
            "kind": KIND,
            "name": first.name,
            "answer": " ".join(conclusion(table, list(points[0]))),
            "vary": list(points[0]),
            "points": len(points),
            "replications": replications,
            "failed": sum(run.error is not None for run in flat),
            "reused": reused,
            **stick.stated(),
            "skipped_passengers": first.demand.skipped_passengers,
            "warnings": [
                *scenarios.notes,
                *_failures(points, flat),
                *unsettled_runs(table, table.point.map("point {}".format)),
                *delayed_runs((describe(points[run.point]), run.warnings) for run in flat),
            ],
            **provenance(first, first_seed),
        }
        _write(folder, summary, table, flat, ledger if passengers else None)
        ledger.keep_only({run.key for run in flat})
    for warning in summary["warnings"]:
        warnings.warn(warning, ScenarioWarning, stacklevel=2)
    return Sweep.read(folder)


def point_table(done: Sweep) -> list[list[str]]:
    """In words: a header, then each point's values and the means of its main figures."""
    keys = done.summary["vary"]
    main = ("unserved", "mean_journey_s", "mean_wait_s", "p95_wait_s", "denied_boardings", "fleet")
    rows = [[*keys, *(FIGURE_NAMES[name] for name in main)]]
    for _, runs in done.runs.groupby("point"):
        means = (runs[name].mean() if name in runs else None for name in main)
        values = [value_label(runs[key].iloc[0]) for key in keys]
        rows.append(values + [figure(name, mean) for name, mean in zip(main, means, strict=True)])
    return rows


class _Scenarios:
    """The points' scenarios, read one at a time so that a large grid fits in memory."""

    def __init__(self, path: Path, overrides: Mapping[str, Any], points: list[Point]) -> None:
        self._path, self._overrides, self._points = path, overrides, points
        self._read_ahead: dict[int, Scenario | InputError] = {}
        self.notes: dict[str, None] = {}

    def first_that_loads(self) -> Scenario:
        """If none does, the fault is in the scenario or in a key, and there is no sweep."""
        for point in range(len(self._points)):
            found = self._read_ahead[point] = self.get(point)
            if isinstance(found, Scenario):
                return found
        raise InputError(str(self._read_ahead[0]))

    def get(self, point: int) -> Scenario | InputError:
        if point in self._read_ahead:
            return self._read_ahead.pop(point)
        try:
            scenario = load(self._path, {**self._overrides, **self._points[point]})
        except InputError as error:
            return error
        self.notes |= dict.fromkeys(scenario.notes)
        return scenario


def _table(points: list[Point], runs: list[_Run]) -> pd.DataFrame:
    which = pd.DataFrame([{"point": r.point, "replication": r.replication} for r in runs])
    varied = point_columns(points)
    return pd.concat(
        [
            which.join(varied, on="point"),
            pd.Series([run.seed for run in runs], name="seed", dtype="Int64"),
            pd.DataFrame([run.figures for run in runs], dtype=float),
            pd.Series([run.error for run in runs], name="error", dtype="string"),
        ],
        axis=1,
    )


def _write(
    folder: Path,
    summary: dict[str, Any],
    table: pd.DataFrame,
    runs: list[_Run],
    kept: FinishedRuns | None,
) -> None:
    parts = {
        f"point={run.point}/replication={run.replication}/part-0.parquet": kept.passengers(run.key)
        for run in runs
        if kept and run.error is None
    }
    tables = {KIND: pa.Table.from_pandas(table, preserve_index=False)}
    stamped.write_folder(folder, summary, tables, datasets={DATASET: parts})


def _failures(points: list[Point], runs: list[_Run]) -> list[str]:
    failed = (
        f"Failed with {describe(points[run.point])}: {run.error}" for run in runs if run.error
    )
    return list(dict.fromkeys(failed))
