"""The walks and run times that best explain the mean journeys, given the ways that people went.

This is one Gauss-Newton step of a Bayesian linear regression. Its rows are the pairs of stations in
each period, because one simulated passenger's way depends on their luck as much as their time does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from sim.arrays import Floats, number_rows
from sim.calibration.unknowns import Unknowns
from sim.results.observed import Matched

# Seconds by which the mean of a pair, and of one of its periods, may be off whatever its trips.
_PAIR_ERROR, _PERIOD_ERROR = 25, 15
_LEAST_VARIANCE = 100.0  # of one journey, in seconds squared
_MOST_PASSES = 20
_BOUND_STRENGTH = 1e4  # against the weight of the data and the prior


class Evidence(NamedTuple):
    """The normal equations for the terms, from one run or the mean of several."""

    matrix: Floats
    vector: Floats
    trips: Floats  # [value]: how many depend on it


def gather(
    unknowns: Unknowns, values: Floats, exposure: sparse.csr_array, trips: Matched
) -> Evidence:
    """From a run with these values."""
    pair = number_rows(trips.pair)[0]
    group, example = number_rows(pair, unknowns.period_of(trips.minute * 60_000))
    size, repeats = np.bincount(group), len(trips.row) / len(np.unique(trips.row))
    mean = sparse.csr_array(
        (1 / size[group], (group, trips.passenger)), shape=(len(size), exposure.shape[0])
    )
    by_group = mean @ exposure
    error = trips.observed - trips.simulated
    target = np.bincount(group, error) / size + by_group @ (values - unknowns.prior)

    # Long journeys vary more. Half of an error's variance is the simulation's, which averages out.
    in_pair = np.bincount(pair)
    length = (np.bincount(pair, trips.simulated) / in_pair)[pair[example]]
    variance = max(error.var() / 2, _LEAST_VARIANCE) * (0.4 + 0.6 * length / trips.simulated.mean())
    weight = 1 / (repeats * variance / size + _PERIOD_ERROR**2)

    # The periods of one pair share an error, which leaves the differences between them as sure.
    design, of_pair = by_group @ unknowns.terms, pair[example]
    by_pair = sparse.csr_array((weight, (of_pair, np.arange(len(size)))))
    shared, weighted = by_pair @ design, design.T * weight
    discount = shared.T / (_PAIR_ERROR**-2 + np.bincount(of_pair, weight))
    matrix = (weighted @ design).toarray() - (discount @ shared).toarray()
    vector = weighted @ target - discount @ (by_pair @ target)
    return Evidence(matrix, vector, (exposure[trips.passenger] > 0).sum(axis=0) / repeats)


def pooled(evidence: Sequence[Evidence]) -> Evidence:
    """Every run sees the same observed trips, so more runs remove noise and add no weight."""
    return Evidence(*(np.mean(parts, axis=0) for parts in zip(*evidence, strict=True)))


def best_values(unknowns: Unknowns, evidence: Evidence) -> Floats:
    """A value that leaves its bounds is tied to the bound, and the others are fitted again."""
    precision, terms = _precision(unknowns, evidence), unknowns.terms
    strength = _BOUND_STRENGTH * np.append(precision.diagonal(), 0)[unknowns.own_term]
    bound = np.full(len(unknowns.prior), np.nan)
    for _ in range(_MOST_PASSES):
        tied = np.flatnonzero(~np.isnan(bound))
        pull = terms[tied].T * strength[tied]
        matrix = precision + (pull @ terms[tied]).toarray()
        vector = evidence.vector + pull @ (bound - unknowns.prior)[tied]
        values = unknowns.prior + terms @ linalg.cho_solve(linalg.cho_factor(matrix), vector)
        inside: Floats = values.clip(unknowns.least, unknowns.most)
        outside = (values != inside) & np.isnan(bound)
        if not outside.any():
            break
        bound[outside] = inside[outside]
    return inside


def standard_errors(unknowns: Unknowns, evidence: Evidence) -> tuple[Floats, Floats]:
    """Of each value, and of its difference from the mean of its kind, which taps show better."""
    covariance = (
        linalg.inv(_precision(unknowns, evidence)) if len(evidence.vector) else evidence.matrix
    )
    by_value, kinds = unknowns.terms @ covariance, unknowns.table.kind.where(~unknowns.table.pinned)
    variance = (unknowns.terms * by_value).sum(axis=1)
    relative = variance.copy()
    for kind in kinds.dropna().unique():
        own = np.flatnonzero(kinds == kind)
        mean = unknowns.terms[own].mean(axis=0)
        relative[own] += mean @ covariance @ mean - 2 * by_value[own] @ mean
    return np.sqrt(variance), np.sqrt(np.maximum(relative, 0))


def _precision(unknowns: Unknowns, evidence: Evidence) -> Floats:
    return evidence.matrix + np.diag(unknowns.term_error**-2.0)
