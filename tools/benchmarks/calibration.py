"""Calibrating London to half of its real trips, judged on the other half with pandas alone."""

import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import sim
from benchmarks.measure import Row

PAIR = ["origin", "destination"]


def london(work: Path, options: Namespace) -> Iterator[Row]:
    if options.data is None:
        yield Row("calibrating London", "not measured: pass --data")
        return
    folder = options.data / "london"
    trips = pd.read_parquet(folder / "trips.parquet")
    fitted = trips.sample(frac=0.5, random_state=1).sort_index()
    fitted.to_parquet(work / "fitted.parquet")
    trips.drop(fitted.index).to_parquet(work / "unseen.parquet")
    began = time.perf_counter()
    sim.calibrate(sim.load(folder, {"demand.file": work / "fitted.parquet"})).write(work / "fit")
    minutes = (time.perf_counter() - began) / 60
    yield Row("calibrating London", f"{minutes:.1f} min", "10", minutes <= 10)

    runs = [_run(work / "fit", work / "unseen.parquet", seed) for seed in (1, 2, 3)]
    unseen = runs[0].assign(
        calibrated=sum(run.simulated for run in runs) / len(runs),
        original=_run(folder, work / "unseen.parquet", 1).simulated,
    )
    seen = _run(folder, work / "fitted.parquet", 1)
    running = pd.concat([seen, unseen]).groupby(PAIR).riding.median().rename("running")
    own = seen.groupby(PAIR)["observed"].agg(own_mean="mean", fitted="size")
    unseen = unseen.join(running, on=PAIR).join(own, on=PAIR).fillna({"fitted": 0})
    unseen["constant"] = unseen.running + (seen.observed - seen.riding).mean()
    unseen["own_mean"] = unseen.own_mean.fillna(unseen.constant)
    yield from _errors(unseen.dropna())
    yield from _spreads(runs)


def _run(scenario: Path, trips: Path, seed: int) -> pd.DataFrame:
    """In minutes. The simulated journey is also given as gates that cut to the minute would."""
    with warnings.catch_warnings(action="ignore"):
        loaded = sim.load(scenario, {"demand.file": trips, "demand.carry": "weekday"})
        people = sim.simulate(loaded, "fast", seed).passengers
    return people[[*PAIR, "weekday"]].assign(
        minute=people.start_s // 60,
        observed=people.observed_journey_s / 60,
        simulated=people.journey_s / 60,
        recorded=people.arrival_s // 60 - people.start_s // 60,
        riding=people.ride_s / 60,
    )


def _errors(unseen: pd.DataFrame) -> Iterator[Row]:
    models = ["calibrated", "original", "constant", "own_mean"]
    errors = unseen[models].sub(unseen.observed, axis=0)
    by_pair = errors.groupby([unseen.origin, unseen.destination]).mean().abs()
    pairs = unseen.groupby(PAIR).fitted.agg(["size", "first"])
    bias, busy, thin = errors.mean(), by_pair[pairs["size"] >= 30], by_pair[pairs["first"] < 5]

    def told(values: pd.Series) -> str:
        return ", ".join(f"{name} {value:.2f}" for name, value in values.items())

    yield Row(
        f"bias on {len(unseen):,} unseen trips, min",
        told(bias),
        "0.15",
        abs(bias.calibrated) <= 0.15,
    )
    met = busy.calibrated.mean() <= 0.85
    yield Row(f"error of {len(busy):,} busy pairs' means, min", told(busy.mean()), "0.85", met)
    met = thin.mean().idxmin() == "calibrated"
    yield Row(f"error of {len(thin):,} thin pairs' means, min", told(thin.mean()), "the least", met)


def _spreads(runs: list[pd.DataFrame]) -> Iterator[Row]:
    busy = [run[run.groupby(PAIR).minute.transform("size") >= 30] for run in runs]
    observed = _spread(busy[0], "observed")
    simulated = sum(_spread(run, "recorded") for run in busy) / len(busy)
    for (name, real), own, within in zip(
        observed.items(), simulated, (0.15, 0.2, 0.25), strict=True
    ):
        met = abs(own / real - 1) <= within
        yield Row(
            f"within busy pairs: {name}", f"{own:.2f}, against {real:.2f}", f"{within:.0%}", met
        )


def _spread(trips: pd.DataFrame, column: str) -> pd.Series:
    deviation = trips[column] - trips.groupby(PAIR)[column].transform("mean")
    together = trips.groupby([*PAIR, "weekday", "minute"])[column].agg(["var", "size"]).dropna()
    couples = together["size"] * (together["size"] - 1)
    return pd.Series(
        {
            "mean deviation, min": deviation.abs().mean(),
            "95th percentile above the mean, min": deviation.quantile(0.95),
            "same minute, min²": (together["var"] * couples).sum() / couples.sum(),
        }
    )
