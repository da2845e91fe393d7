"""How far a mean over replications can be trusted."""

import math

import numpy as np
from numpy.typing import ArrayLike


def mean_interval(values: ArrayLike) -> tuple[float, float, float]:
    """The mean, and its 95% interval by Student's t. One value alone has no interval: NaN."""
    from scipy.special import stdtrit

    sample = np.asarray(values, np.float64)
    if len(sample) < 2:
        return float(sample[0]) if len(sample) else math.nan, math.nan, math.nan
    if (sample == sample[0]).all():
        return float(sample[0]), float(sample[0]), float(sample[0])
    mean = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / math.sqrt(len(sample)))
    return mean, mean - half, mean + half
