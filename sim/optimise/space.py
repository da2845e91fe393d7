"""Plans as vectors of small whole numbers, and the bookkeeping that searches over them share."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sim.optimise.search import Search

Genes = NDArray[np.int16]
_DEFAULT_EVALUATIONS = 10_000


class Score(NamedTuple):
    """Plans rank by these in turn, and lower is better."""

    excess: float  # over a limit that only an evaluation can show
    unserved: float
    objective: float
    guide: float  # a smoother stand-in for the objective, for a search to follow


class Space(Protocol):
    sizes: Genes  # how many values each gene can take
    start: Genes  # within the limits

    def allows(self, genes: Genes) -> bool:
        """Whether it keeps to the limits that can be seen without evaluating it."""

    def repair(self, genes: Genes, parent: Genes, rng: np.random.Generator) -> Genes:
        """Something near `genes` that is allowed, given a parent that is."""

    def head_starts(self, rng: np.random.Generator) -> list[Genes]:
        """Allowed plans that may be better places to begin than `start`."""

    def neighbour(self, genes: Genes, rng: np.random.Generator) -> Genes:
        """A small change, which may break the limits."""

    def judge(self, batch: Sequence[Genes]) -> list[Score]: ...


class Scoreboard:
    """Evaluates each plan once, within the budget, and remembers each new best."""

    def __init__(
        self, space: Space, search: Search, evaluations: int | None, until: float = 1
    ) -> None:
        """Each stage of a search has its own, `until` that share of the whole budget is spent."""
        self.space, self.search, self._is_stage = space, search, bool(search.history)
        self._deadline = until * (search.time_limit or np.inf)
        unlimited = evaluations is None and search.time_limit is not None
        self._budget = np.inf if unlimited else until * (evaluations or _DEFAULT_EVALUATIONS)
        self._known: dict[bytes, Score] = {}
        self.bests: list[tuple[Score, Genes]] = []
        self.scores([space.start])

    @property
    def over(self) -> bool:
        search = self.search
        return search.over or search.evaluations >= self._budget or search.seconds >= self._deadline

    def knows(self, genes: Genes) -> bool:
        return genes.tobytes() in self._known

    def scores(self, batch: Sequence[Genes]) -> list[Score]:
        new = {genes.tobytes(): genes for genes in batch if not self.knows(genes)}
        for (key, genes), score in zip(new.items(), self.space.judge([*new.values()]), strict=True):
            self._known[key] = score
            self.search.count()
            if not self.bests or score < self.bests[-1][0]:
                self.bests.append((score, genes))
                self._record(score)
        return [self._known[genes.tobytes()] for genes in batch]

    def _record(self, score: Score) -> None:
        if self._is_stage:
            last = self.search.history[-1]
            if (score.unserved, score.objective) >= (last["unserved"], last["objective"]):
                return
        self.search.record(score.objective, score.unserved)
