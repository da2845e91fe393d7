"""What a sweep shows, in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sim.results.intervals import mean_interval
from sim.results.words import counted, duration, figure, joined
from sim.studies.grid import value_label
from sim.studies.verdict import beyond_noise

_MOST_OF_IT = 0.9


def conclusion(runs: pd.DataFrame, keys: list[str]) -> list[str]:
    """Points rank as plans do: by the unserved, noise apart, and then by the mean journey."""
    if "mean_journey_s" not in runs or runs.mean_journey_s.isna().all():
        return ["In no run did anyone arrive."]
    runs = runs.dropna(subset="mean_journey_s")
    figures = ["unserved", "mean_journey_s", "arrived", "passengers", "fleet", "train_hours"]
    points = runs.groupby("point")[[own for own in figures if own in runs]].mean()
    stated = runs.groupby("point")[keys].first(skipna=False) if keys else points[[]]

    def called(point: Any) -> str:
        return joined(f"{key} = {value_label(stated[key][point])}" for key in keys)

    unserved = runs.pivot(index="replication", columns="point", values="unserved")
    excess = unserved.sub(unserved[points.unserved.idxmin()], axis=0)
    points["excess"] = [beyond_noise(*mean_interval(excess[own].dropna())) for own in points.index]
    ranked = points.sort_values(["excess", "mean_journey_s"], kind="stable")
    best, worst = ranked.index[0], ranked.index[-1]
    one, other = points.loc[best], points.loc[worst]
    journey = duration(one.mean_journey_s)
    if len(points) == 1:
        return [f"The mean journey is {journey}, with {figure('', one.unserved)} unserved."]
    by_seed = runs.pivot(index="replication", columns="point", values="mean_journey_s")
    gain, low, high = mean_interval((by_seed[worst] - by_seed[best]).dropna())
    if one.excess == other.excess and (not gain or low <= 0 <= high):
        how = "by more than noise" if gain else "at all"
        return [f"No value of {joined(keys)} changes the mean journey of {journey} {how}."]
    against = (
        f"That is {duration(abs(gain))} {'shorter' if gain >= 0 else 'longer'} than with "
        f"{called(worst)}, which ranks last"
    )
    if one.passengers == other.passengers and gain > 0:
        against += f", and saves {counted(gain * one.arrived / 3600, 'passenger-hour')}"
    sentences = [
        f"Of {len(points):,} points, the best for passengers is {called(best)}, with a "
        f"mean journey of {journey}.",
        f"{against}.",
    ]
    if one.unserved != other.unserved:
        sentences.append(
            f"It leaves {figure('', one.unserved)} unserved, against {figure('', other.unserved)}."
        )
    hours = (
        f" and {figure('', own.train_hours)} train-hours" if "train_hours" in own else ""
        for own in (one, other)
    )
    cost, other_cost = (
        f"{counted(own.fleet, 'train set')}{more}"
        for own, more in zip((one, other), hours, strict=True)
    )
    sentences.append(
        f"Both need {cost}." if cost == other_cost else f"It needs {cost}, against {other_cost}."
    )
    if gain > 0 and len(keys) == 1:
        sentences += _enough(ranked, worst, stated[keys[0]], keys[0])
    if len(keys) > 1:
        sentences.append(_strongest(points, stated))
    return sentences


def _enough(ranked: pd.DataFrame, worst: Any, values: "pd.Series[Any]", key: str) -> Iterator[str]:
    """The point nearest to the worst, as they were listed, that has most of the gain."""
    gain = ranked.mean_journey_s[worst] - ranked.mean_journey_s
    share = gain / gain.iloc[0]
    good = ranked.index[(share >= _MOST_OF_IT) & (ranked.excess == ranked.excess.iloc[0])]
    nearest = min(good, key=lambda point: abs(point - worst))
    if nearest != ranked.index[0]:
        yield (
            f"{key} = {value_label(values[nearest])} already gives {share[nearest]:.0%} "
            "of that gain."
        )


def _strongest(points: pd.DataFrame, stated: pd.DataFrame) -> str:
    effects = {
        key: float(np.ptp(points.mean_journey_s.groupby(stated[key].map(value_label)).mean()))
        for key in stated
    }
    key = max(effects, key=effects.__getitem__)
    return (
        f"The key that matters most is {key}, which moves the mean journey by "
        f"{duration(effects[key])}."
    )
