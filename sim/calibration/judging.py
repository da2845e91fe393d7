"""How well each model predicts the trips that were not fitted."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.model.demand import Demand, Taps
from sim.results.observed import BUSY, Matched, means_by

THIN = 5  # a pair with fewer fitted trips is thin


def mean_by_row(runs: Sequence[Matched], rows: int) -> Floats:
    """The simulated journey of each row of the demand; NaN if it never arrived."""
    row, journey = (
        np.concatenate([run.row for run in runs]),
        np.concatenate([run.simulated for run in runs]),
    )
    simulated, _, (mean,) = means_by(row, journey)
    by_row = np.full(rows, np.nan)
    by_row[simulated] = mean
    return by_row


def judge(
    demand: Demand, taps: Taps, unseen: Flags, simulated: dict[str, Floats]
) -> dict[str, Any]:
    """All are judged on the same trips: those that arrived in every simulation."""
    usable = (taps.verdict == 0) & ~np.isnan(list(simulated.values())).any(axis=0)
    fitted, judged = usable & ~unseen, usable & unseen
    pair = np.unique(
        demand.origin.astype(np.int64) << 32 | demand.destination, return_inverse=True
    )[1]
    count = np.bincount(pair, fitted)[pair]
    constant = taps.running + (taps.duration - taps.running)[fitted].mean()
    own_mean = np.bincount(pair, np.where(fitted, taps.duration, 0))[pair] / np.maximum(count, 1)
    predictions = simulated | {
        "constant": constant,
        "pair_mean": np.where(count > 0, own_mean, constant),
    }
    busy, thin = judged & (np.bincount(pair, judged)[pair] >= BUSY), judged & (count < THIN)
    return {
        "fitted_trips": int(fitted.sum()),
        "unseen_trips": int(judged.sum()),
        "busy_pairs": len(np.unique(pair[busy])),
        "thin_pairs": len(np.unique(pair[thin])),
        "scores": {
            name: {
                "bias_s": float(error[judged].mean()) if judged.any() else None,
                "busy_pair_error_s": _pair_error(pair[busy], error[busy]),
                "thin_pair_error_s": _pair_error(pair[thin], error[thin]),
            }
            for name, predicted in predictions.items()
            for error in [predicted - taps.duration]
        },
    }


def _pair_error(pair: Ints, error: Floats) -> float | None:
    return float(np.abs(means_by(pair, error)[2][0]).mean()) if len(pair) else None
