"""Candidates on the simulator, averaged over several draws of the demand."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any

from sim.evaluator import Evaluation, Evaluator
from sim.model.scenario import Scenario
from sim.sampling import is_random

Candidate = Mapping[str, Any]
Figures = dict[str, float]


class Panel:
    def __init__(self, scenario: Scenario, seeds: Iterable[int], workers: int) -> None:
        wanted = list(seeds) if is_random(scenario) else [*seeds][:1]
        self.evaluators = [Evaluator(scenario, seed) for seed in wanted]
        self._pool = ThreadPoolExecutor(workers)

    def figures(self, candidates: Sequence[Candidate]) -> list[Figures]:
        """For each, the means of its figures. An unknown one, as with no arrivals, is inf."""
        runs = list(self._pool.map(_evaluate, product(candidates, self.evaluators)))
        size = len(self.evaluators)
        return [_means(runs[start : start + size]) for start in range(0, len(runs), size)]


def _evaluate(job: tuple[Candidate, Evaluator]) -> Evaluation:
    candidate, evaluator = job
    return evaluator.evaluate(**candidate)


def _means(runs: list[Evaluation]) -> Figures:
    return {
        name: sum(math.inf if run[name] is None else run[name] for run in runs) / len(runs)
        for name in runs[0]
    }
