"""The default search: repaired moves in batches, with a kick whenever it is stuck."""

from collections.abc import Callable

import numpy as np

from sim.optimise.space import Genes, Score, Scoreboard

_LEAST_BATCH, _TRIES_FOR_A_BATCH = 4, 6
_IDLE_KICKS = 60  # so many in a row that find nothing new, and the space is used up


def local_search(board: Scoreboard, restart: Callable[[], Genes] | None = None) -> None:
    """Iterated descent. It goes back to the best that it has followed, or else to `restart()`."""
    space, rng = board.space, board.search.rng
    current, score = _best_of(
        board, space.start, board.scores([space.start])[0], space.head_starts(rng)
    )
    home, home_score = current, score
    patience = min(max(3 * len(current), 12), 400)
    failures = kicks = idle = evaluations_at_kick = 0
    while not board.over and idle < _IDLE_KICKS:
        batch = _new_neighbours(board, current)
        found, found_score = _best_of(board, current, score, batch)
        failures = 0 if _followed(found_score) < _followed(score) else failures + len(batch)
        current, score = found, found_score
        if _followed(score) < _followed(home_score):
            home, home_score, kicks = current, score, 0
        if not batch or failures >= (patience if restart is None else patience // 8):
            idle = idle + 1 if board.search.evaluations == evaluations_at_kick else 0
            failures, kicks, evaluations_at_kick = 0, kicks + 1, board.search.evaluations
            current = restart() if restart else home
            for _ in range(rng.integers(1, 3 + min(kicks, 12)) * (restart is None or idle > 0)):
                current = space.repair(space.neighbour(current, rng), current, rng)
            score = board.scores([current])[0]
            if restart:
                home_score = score


def _followed(score: Score) -> tuple[float, float, float]:
    return score.excess, score.unserved, score.guide


def _new_neighbours(board: Scoreboard, genes: Genes) -> list[Genes]:
    space, rng = board.space, board.search.rng
    size, batch = max(_LEAST_BATCH, board.search.workers), {}
    for _ in range(size * _TRIES_FOR_A_BATCH):
        moved = space.neighbour(genes, rng)
        if not board.knows(moved) and not board.knows(moved := space.repair(moved, genes, rng)):
            batch[moved.tobytes()] = moved
        if len(batch) == size:
            break
    return list(batch.values())


def _best_of(
    board: Scoreboard, genes: Genes, score: Score, batch: list[Genes]
) -> tuple[Genes, Score]:
    """The best of a batch that is no worse, or all of its good moves at once if that is better."""
    scored = sorted(zip(board.scores(batch), batch, strict=True), key=lambda s: _followed(s[0]))
    good = [moved for found, moved in scored if _followed(found) < _followed(score)]
    if len(good) > 1:
        together = genes
        for moved in reversed(good):
            together = np.where(moved != genes, moved, together)
        if board.space.allows(together):
            scored.append((board.scores([together])[0], together))
    score, genes = min([*scored, (score, genes)], key=lambda s: _followed(s[0]))
    return genes, score
