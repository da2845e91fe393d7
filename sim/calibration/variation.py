"""The spread of walking pace and the irregularity of trains, fitted to the spread of journeys.

Two people who enter together meet the same trains, so what parts them is their own pace. The rest
of the spread within a pair is put down to the trains. The slopes come from the simulator, by trying
a little more of each value with the same seed.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from sim.arrays import Flags, Floats, number_rows
from sim.model.settings import Settings
from sim.model.settings.running import Noise
from sim.results.observed import BUSY, Matched, spreads


class Variation(NamedTuple):
    walk_spread: float
    run_time: float
    incidents: float
    incident_length: float


# Variances add, so the two coefficients of variation are fitted as their squares.
_POWER = np.array([2, 2, 1, 1])
_USUAL = np.array(Variation(0.25, 0.08, 0.003, 120)) ** _POWER
_PRIOR_ERROR = np.array([0.3, 0.03, 0.02, 100])
_LEAST = np.array(Variation(0, 0, 0, 30)) ** _POWER
_MOST = np.array(Variation(0.9, 0.5, 0.1, 900)) ** _POWER
_STEP = np.array([0.05, 0.015, 0.004, 50])
_ENOUGH_BUSY_TRIPS, _FEW = 1000, 5


def stated_variation(settings: Settings) -> Variation:
    noise = settings.noise or Noise()
    return Variation(
        settings.passengers.walk_spread, noise.run_time, noise.incidents, noise.incident_length
    )


def pinned(settings: Settings) -> tuple[str, ...]:
    """With the spread of walking pace, if the classes differ from the section in that."""
    people = settings.passengers
    has_own = all(own.walk_spread != people.walk_spread for own in people.by_class)
    return (*settings.calibrate.pin, *["walk_spread"] * has_own)


def mismatch(trips: Matched) -> tuple[Floats, Floats]:
    """The logarithm of each simulated figure of `Spread` over the observed one, and its error."""
    size = np.bincount(number_rows(trips.pair)[0])
    least = BUSY if size[size >= BUSY].sum() >= _ENOUGH_BUSY_TRIPS else _FEW
    observed, simulated = map(np.array, spreads(trips, least))
    together = np.bincount(number_rows(trips.pair, trips.minute, trips.day)[0])
    counts = np.array([size[size >= least].sum()] * 2 + [(together - 1).sum()])
    error = np.array([0.02, 0.03, 0.03]) + np.array([1.5, 3, 3]) / np.sqrt(np.maximum(counts, 1))
    known = (observed > 0) & (simulated > 0)
    ratio = np.divide(simulated, observed, out=np.ones(len(known)), where=known)
    return np.log(ratio), np.where(known, error, np.inf)


class VariationFit:
    def __init__(self, settings: Settings) -> None:
        pin, stated = pinned(settings), np.array(stated_variation(settings)) ** _POWER
        self.free: Flags = np.array(["walk_spread" not in pin, *["noise" not in pin] * 3])
        self._prior = np.where(self.free & (stated == 0), _USUAL, stated)
        self._point = np.where(self.free, self._prior.clip(_LEAST, _MOST), stated)
        self._slopes = np.zeros((3, 0))

    @property
    def values(self) -> Variation:
        return _variation(self._point)

    def probes(self) -> list[Variation]:
        return [_variation(self._point + step) for step in np.diag(_STEP)[self.free]]

    def learn_slopes(self, here: Floats, probed: list[Floats]) -> None:
        self._slopes = (np.array(probed) - here).T / _STEP[self.free]

    def improve(self, gap: Floats, error: Floats, share: float) -> None:
        """Go this share of the way to the best point, if the slopes hold."""
        point, prior, scale = (
            self._point[self.free],
            self._prior[self.free],
            _PRIOR_ERROR[self.free],
        )
        matrix = np.vstack([self._slopes * scale / error[:, np.newaxis], np.eye(len(point))])
        wanted = np.concatenate([-gap / error, (prior - point) / scale])
        bounds = [(limit[self.free] - point) / scale for limit in (_LEAST, _MOST)]
        self._point[self.free] += share * scale * lsq_linear(matrix, wanted, bounds).x


def _variation(point: Floats) -> Variation:
    return Variation(
        *(float(f"{value:.3g}") for value in (np.maximum(point, 0) ** (1 / _POWER)).round(5))
    )
