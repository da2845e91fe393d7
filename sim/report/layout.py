"""Where to draw each station: by its position, or on a schematic where positions are unknown."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, shortest_path

from sim.arrays import Floats, Ints

_MOSTLY = 0.8  # of the stations must have a position; the rest go between their neighbours
_ROUNDS = 200


def lay_out(
    stations: Sequence[str], links: Ints, positions: Mapping[str, tuple[float, float]]
) -> tuple[Floats, bool]:
    """[station, x and y], and whether that is a true map. `links` is [link, its two stations]."""
    place = np.array([positions.get(name, (np.nan, np.nan)) for name in stations])[:, ::-1]
    known = ~np.isnan(place).any(axis=1)
    graph = csr_array((np.ones(len(links)), tuple(links.T.astype(np.int32))), (len(place),) * 2)
    graph = ((graph + graph.T) > 0).astype(float)
    if known.mean() < _MOSTLY or not np.ptp(place[known], axis=0).any():
        return _schematic(graph), False
    place[:, 0] *= np.cos(np.radians(place[known, 1].mean()))
    place[~known] = place[known].mean(axis=0)
    for _ in range(_ROUNDS * (not known.all())):
        place[~known] = (graph @ place / graph.sum(axis=1)[:, np.newaxis])[~known]
    return place, True


def _schematic(graph: csr_array) -> Floats:
    """Each network that no link joins to another is laid out alone, below the one before."""
    part, place, top = connected_components(graph)[1], np.zeros((graph.shape[0], 2)), 0.0
    for own in (np.flatnonzero(part == number) for number in np.unique(part)):
        alone = _by_stress(shortest_path(graph[own][:, own], unweighted=True))
        place[own] = alone - [alone[:, 0].min(), alone[:, 1].max() - top]
        top = place[own, 1].min() - 2
    return place


def _by_stress(steps: Floats) -> Floats:
    """Distances on the page come close to the number of links between each two stations.

    It is classical scaling, refined by the majorisation of Gansner, Koren and North (2004).
    """
    count, squares = len(steps), steps**2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, np.newaxis] - squares.mean() - squares
    values, vectors = np.linalg.eigh(centred / 2)
    place = vectors[:, [-1, -min(2, count)]] * np.sqrt(np.maximum(values[[-1, -min(2, count)]], 0))
    if np.count_nonzero(steps == 1) > 2 * (count - 1) or (steps == 1).sum(axis=0).max() > 2:
        place += np.random.default_rng(0).normal(0, 0.1, place.shape)  # to part twin branches
    weight = np.divide(1, squares, out=np.zeros_like(squares), where=steps > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
    for _ in range(_ROUNDS):
        apart = np.hypot(*(own - own[:, np.newaxis] for own in place.T))
        pull = weight * steps / np.maximum(apart, 1e-9)
        place = inverse @ (pull.sum(axis=1)[:, np.newaxis] * place - pull @ place)
    result: Floats = place.round(3) * (1 if place[0, 0] <= place[-1, 0] else -1)
    return result
