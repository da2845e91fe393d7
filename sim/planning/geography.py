"""Distances from latitude and longitude, which lie along an array's last axis."""

from collections.abc import Iterator

import numpy as np

from sim.arrays import Floats, Ints

WALKING_SPEED = 1.2  # metres a second
_EARTH_RADIUS = 6_371_000


def metres_between(one: Floats, other: Floats) -> Floats:
    """By the haversine formula. NaN where a position is unknown."""
    one, other = np.radians(one), np.radians(other)
    half = np.sin((other - one) / 2) ** 2
    chord = half[..., 0] + np.cos(one[..., 0]) * np.cos(other[..., 0]) * half[..., 1]
    metres: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))
    return metres


def walking_time(metres: Floats) -> Ints:
    """In milliseconds, rounded up to the second; 0 for an unknown distance."""
    return np.ceil(np.nan_to_num(metres) / WALKING_SPEED).astype(np.int64) * 1000


def pairs_within(position: Floats, metres: float) -> Iterator[tuple[int, int, float]]:
    """Each two that are this close, once, with their distance."""
    known = np.flatnonzero(~np.isnan(position).any(axis=1))
    order = known[np.argsort(position[known, 0], kind="stable")]
    north = np.radians(position[order, 0]) * _EARTH_RADIUS
    for step in range(1, len(order)):
        in_band = np.flatnonzero(north[step:] - north[:-step] <= metres)
        if not len(in_band):
            return
        one, other = np.sort([order[in_band], order[in_band + step]], axis=0)
        apart = metres_between(position[one], position[other])
        near = apart <= metres
        yield from zip(one[near].tolist(), other[near].tolist(), apart[near].tolist(), strict=True)


def metres_along(first: Ints, position: Floats) -> Floats:
    """By call, in straight lines from its train's first; NaN for a train with a gap in these."""
    step = metres_between(np.roll(position, 1, axis=0), position)
    step[first[:-1]] = 0
    total = np.cumsum(np.nan_to_num(step))
    origin = np.where(np.isnan(np.add.reduceat(step, first[:-1])), np.nan, total[first[:-1]])
    metres: Floats = total - np.repeat(origin, np.diff(first))
    return metres
