"""Yao and Liu's method: each train's stops and departure, for the shortest longest wait."""

import time
from collections import deque

import numpy as np

from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.optimise.fair.chromosome import WHERE
from sim.optimise.fair.space import FairSpace
from sim.optimise.genetic import yao_and_liu
from sim.optimise.judges import Panel
from sim.optimise.local_search import local_search
from sim.optimise.search import Proposal, Search
from sim.optimise.space import Genes, Scoreboard

_FINALISTS, _FRONT_SIZE = 16, 10
_TIDY_FOR = 0.7  # seconds in all, once the search is over


def propose(scenario: Scenario, search: Search) -> Proposal:
    space = FairSpace(scenario, search)
    options, planned = space.options, space.coding.as_planned
    board = Scoreboard(space, search, options.evaluations)
    pareto = options.objective == "pareto"

    def from_the_front() -> Genes:
        return space.front[search.rng.integers(len(space.front))][2] if space.front else space.start

    if options.search == "genetic":
        yao_and_liu(board, options)
    else:
        local_search(board, from_the_front if pareto else None)

    # The last few bests may owe their places to the passengers that the search happened to meet.
    finalists = [space.start, *(genes for _, genes in search.finalists(board.bests, _FINALISTS))]
    panel = Panel(scenario, search.check_seeds, search.workers)
    before, *found = panel.figures([{}, *map(space.coding.candidate, finalists)])
    scores = [space.score(figures, before)[:3] for figures in found]
    best, broken = finalists[scores.index(min(scores))], space.broken_limit(planned)
    if min(scores)[0] > 0:
        raise InputError(
            f"{WHERE}: {f'the starting plan breaks {broken}, and ' if broken else ''}no plan was "
            "found within max_journey_increase that has no more unserved and no more train sets. "
            "Loosen a limit, or search for longer."
        )
    deadline = time.monotonic() + (_TIDY_FOR if search.over else np.inf)
    best = _without_idle_changes(space, best, deadline)
    kept = np.unique(np.linspace(0, len(space.front) - 1, _FRONT_SIZE).round().astype(int))
    front = [space.front[index][2] for index in kept] if pareto and space.front else []
    return Proposal(
        None if np.array_equal(best, planned) else space.rewrite(best),
        space.objective,
        notes=(f"The starting plan breaks {broken}, so it cannot be returned.",) * bool(broken),
        alternatives=tuple(space.rewrite(_without_idle_changes(space, g, deadline)) for g in front),
        no_better=bool(broken) and min(scores)[1:] >= space.score(before, before)[1:3],
    )


def _without_idle_changes(space: FairSpace, genes: Genes, deadline: float) -> Genes:
    """Put back the trains whose changes make no difference to anyone, many at a time if it can."""
    coding, score = space.coding, space.judge([genes])[0]
    groups = deque([coding.changed_trains(genes)])
    while groups and time.monotonic() < deadline:
        trains = groups.popleft()
        plainer = coding.restored(genes, trains)
        if space.allows(plainer) and space.judge([plainer])[0] == score:
            genes = plainer
        elif len(trains) > 1:
            groups.extend(np.array_split(trains, 2))
    return genes
