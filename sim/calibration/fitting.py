"""One calibration: simulate, correct the values by what went wrong, and simulate again."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from sim.arrays import Floats, rows
from sim.calibration.judging import judge, mean_by_row
from sim.calibration.limits import cannot_tell, told_apart
from sim.calibration.regression import Evidence, best_values, gather, pooled, standard_errors
from sim.calibration.result import KIND, Calibration
from sim.calibration.unknowns import Unknowns
from sim.calibration.variant import ORIGINAL, original_files, own_file, variant_files
from sim.calibration.variation import Variation, VariationFit, mismatch, stated_variation
from sim.errors import InputError
from sim.inputs.scenario import load
from sim.model.demand import Taps
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.randomness import uniform
from sim.results.naming import Naming
from sim.results.observed import match, observed_figures, set_aside
from sim.results.played import Played
from sim.results.summary import provenance
from sim.sampling import personal_keys
from sim.simulation import play, seed_for
from sim.threads import thread_count, thread_pool

_FEWEST_TRIPS = 100
_RUNS_A_ROUND, _JUDGING_RUNS = 2, 3
_FITTING_SEEDS = 1000  # above the caller's seed, so that no run that judges was fitted to


class _Trial(NamedTuple):
    evidence: Evidence
    gap: Floats  # see `mismatch`
    error: Floats


def calibrate(
    scenario: Scenario,
    *,
    seed: int | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Calibration:
    """Fit walks, run times and their variation to the demand's `exit_time`.

    `[calibrate]` says what is pinned. `progress` is called with the rounds done, and their total.
    """
    seed = seed_for(scenario, seed)
    with TemporaryDirectory() as folder, thread_pool(thread_count(workers)) as pool:
        return _Calibrator(scenario, seed, Path(folder), pool).run(progress or (lambda *_: None))


class _Calibrator:
    def __init__(
        self, scenario: Scenario, seed: int, folder: Path, pool: ThreadPoolExecutor
    ) -> None:
        self._scenario, self._seed, self._folder, self._pool = scenario, seed, folder, pool
        self._taps, self._options = _taps_of(scenario), scenario.settings.calibrate
        luck = uniform(personal_keys(seed, "hold out", len(self._taps.verdict)))
        self._unseen = luck < self._options.hold_out
        self._unknowns, self._variation = Unknowns(scenario), VariationFit(scenario.settings)
        self._original = own_file(scenario) or folder / ORIGINAL
        self._write(original_files(scenario, folder))

    def run(self, progress: Callable[[int, int], None]) -> Calibration:
        """In the last third of the rounds the variation is settled, and the evidence is pooled."""
        rounds, variation, values = self._options.rounds, self._variation, self._unknowns.prior
        settled, evidence = rounds - rounds // 3, list[Evidence]()
        for number in range(rounds):
            progress(number, rounds + 1)
            first = self._seed + _FITTING_SEEDS + number * _RUNS_A_ROUND
            seeds = range(first, first + _RUNS_A_ROUND)
            scenario = self._variant(self._table(values), variation.values)
            trials = self._try(values, [(scenario, seed) for seed in seeds])
            if 0 < number < settled and variation.free.any():
                if number in (1, settled // 2):
                    probes = [self._variant(self._table(values), own) for own in variation.probes()]
                    probed = self._try(values, [(probe, first) for probe in probes])
                    variation.learn_slopes(trials[0].gap, [trial.gap for trial in probed])
                gap = np.mean([trial.gap for trial in trials], axis=0)
                variation.improve(gap, trials[0].error, 1 / max(number + 1 - settled // 2, 1))
            evidence = [*evidence * (number > settled), *(trial.evidence for trial in trials)]
            values = best_values(self._unknowns, pooled(evidence))
        progress(rounds, rounds + 1)
        return self._judged(self._table(values, pooled(evidence)))

    def _try(self, values: Floats, runs: list[tuple[Scenario, int]]) -> list[_Trial]:
        def trial(run: tuple[Scenario, int]) -> _Trial:
            played = play(run[0], "fast", run[1])
            trips = match(played, self._taps)
            trips = rows(trips, ~self._unseen[trips.row])
            if not len(trips.row):
                raise InputError(
                    "demand: none of the observed trips arrives in the simulation. "
                    "Use skipstop check, and see that trains run at their times."
                )
            evidence = gather(self._unknowns, values, self._unknowns.exposure(played), trips)
            return _Trial(evidence, *mismatch(trips))

        return list(self._pool.map(trial, runs))

    def _judged(self, table: pd.DataFrame) -> Calibration:
        original, taps, variation = self._scenario, self._taps, self._variation.values
        fitted, count = self._variant(table, variation), len(taps.verdict)

        def runs(scenario: Scenario) -> Iterable[Played]:
            seeds = range(self._seed, self._seed + _JUDGING_RUNS)
            return self._pool.map(lambda seed: play(scenario, "fast", seed), seeds)

        before = mean_by_row([match(played, taps) for played in runs(original)], count)
        played = list(runs(fitted))
        after = mean_by_row([match(own, taps) for own in played], count)
        observed = observed_figures(played[0], self._unseen)["observed"]
        has_couples = np.isfinite(mismatch(match(played[0], taps))[1][-1])
        stated = provenance(original, self._seed)
        named = table.assign(station=table.station.map(Naming(stated).station))
        summary = {
            "format": FORMAT,
            "kind": KIND,
            "name": original.name,
            **judge(original.demand, taps, self._unseen, {"calibrated": after, "original": before}),
            "set_aside": set_aside(taps),
            "variation": variation._asdict(),
            "variation_before": stated_variation(original.settings)._asdict(),
            "observed": observed,
            "cannot_tell": cannot_tell(named, self._options.pin, bool(has_couples)),
            "warnings": list(original.notes),
            **stated,
        }
        demand, names = original.demand, np.array(list(original.network.stations_and_zones), object)
        unseen = pd.DataFrame(
            {
                "origin": names[demand.origin],
                "destination": names[demand.destination],
                "start_s": demand.start / 1000,
                "observed_s": taps.duration,
                "original_s": before,
                "calibrated_s": after,
            }
        )[self._unseen & ~np.isnan(before + after)]
        # Its files were temporary. It keeps their values, and the original's place and inputs.
        whole = replace(
            fitted, input_paths=original.input_paths, input_hashes={**original.input_hashes}
        )
        return Calibration(summary, table, unseen.reset_index(drop=True), whole, _original=original)

    def _table(self, values: Floats, evidence: Evidence | None = None) -> pd.DataFrame:
        """With names in place of numbers, and values as they are written."""
        network, table = self._scenario.network, self._unknowns.table.drop(columns="prior")
        for names, columns in (
            (network.lines, ("line", "to_line")),
            (network.stations, ("station", "to_station")),
        ):
            for column in columns:
                table[column] = table[column].map(dict(enumerate(names)))
        rounded = np.where(table.kind == "run_factor", values.round(3), values.round())
        table["value"], table["trips"] = np.where(table.pinned, values, rounded), 0
        if evidence is not None:
            table["trips"] = evidence.trips.round().astype(np.int64)
            table["error"], table["relative_error"] = standard_errors(self._unknowns, evidence)
            table["told_apart"] = told_apart(table)
        return table

    def _variant(self, table: pd.DataFrame, variation: Variation) -> Scenario:
        """Read from the very files that would be written. The demand is not read again."""
        original = self._scenario
        self._write(variant_files(original, table, variation, self._folder, self._original))
        loaded = load(self._folder, {"demand": None})
        paths = {"demand": original.settings.demand, "timetable": original.settings.timetable}
        settings = loaded.settings.model_copy(update=paths)
        return replace(
            loaded,
            settings=settings,
            demand=original.demand,
            folder=original.folder,
            file=None,
            overrides={},
        )

    def _write(self, texts: dict[str, str]) -> None:
        for name, text in texts.items():
            (self._folder / name).write_text(text, encoding="utf-8")


def _taps_of(scenario: Scenario) -> Taps:
    taps = scenario.demand.taps
    if taps is None:
        unread = "".join(f" {note}" for note in scenario.notes if "no observed times" in note)
        raise InputError(
            "demand: calibrating needs listed passengers with an exit_time, or a log of taps. "
            "Add the column, or map it with demand.columns.exit_time. The table may have no "
            f"counts, and its times must be those of entry.{unread}"
        )
    if (possible := int((taps.verdict == 0).sum())) < _FEWEST_TRIPS:
        raise InputError(
            f"demand: has {possible} possible trips with both taps, and calibrating needs "
            f"{_FEWEST_TRIPS}. Give more, and check that the exit times are times of day."
        )
    return taps
