"""Sahachaisaree's method: a bundle for each station, for the least total journey time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.analytic import BundleModel
from sim.arrays import Ints
from sim.errors import InputError
from sim.evaluator import Evaluator
from sim.model.scenario import Scenario
from sim.optimise.bundles.presets import with_setting
from sim.optimise.bundles.rough import RoughCost
from sim.optimise.bundles.schemes import not_worth_it
from sim.optimise.genetic import sahachaisaree
from sim.optimise.judges import Figures, Panel
from sim.optimise.local_search import local_search
from sim.optimise.rewriting import Rewrite, as_it_stands
from sim.optimise.search import Proposal, Search
from sim.optimise.space import Genes, Score, Scoreboard
from sim.planning.kinematics import stop_loss_s
from sim.units import milliseconds

_REPAIRS, _FINALISTS = 12, 8
_HEAD_STARTS, _STEPS_A_STATION = 4, 100


class BundleSpace:
    """A gene for each station but the termini: its row of the policy matrix."""

    def __init__(self, scenario: Scenario, search: Search) -> None:
        self.options = options = scenario.settings.optimise.bundles
        BundleModel(scenario)  # for its errors, which name the user's own keys
        self._rewrite = as_it_stands(scenario)
        self._line = self._rewrite.document["lines"][0]
        if options.setting or not self._line.get("bundles"):
            self._line = with_setting(self._line, options)
        self.template = self._rewrite.edited(lines=[self._line]).scenario()
        self.model = BundleModel(self.template)
        stations = self.model.stations
        self.names = [s for s in dict.fromkeys(stations) if s not in (stations[0], stations[-1])]
        self._gene = np.array([self.names.index(s) if s in self.names else -1 for s in stations])
        self.sizes = np.full(len(self.names), len(self.model.policy), np.int16)
        self.all_stop = np.zeros_like(self.sizes)
        on_simulator = options.judge == "simulator"
        seeds = search.demand_seeds(options.replications)
        self._panel = Panel(self.template, seeds, search.workers) if on_simulator else None
        self._evaluator = Evaluator(self.template)
        self._column, self._position = self._trains_patterns()
        self._usual_holds = self._evaluator.held(**self.candidate(self.all_stop))
        if not self.allows(self.all_stop):
            raise InputError(
                "trains.min_headway: it is longer than a service's headway, so even all-stop "
                "trains break it. Lower it, or widen the headway."
            )
        trips = self.model.evaluate().trips
        self._search = search
        saves = self.model.dwells + stop_loss_s(self.template.plan.trips)
        self._rough_cost = RoughCost(self.model, trips, saves)
        own = self.model.bundles[[stations.index(name) for name in self.names]].astype(np.int16)
        self.start = own if self.allows(own) else self.all_stop

    def bundles(self, genes: Genes) -> Ints:
        by_position: Ints = np.append(genes, 0).astype(np.int64)[self._gene]
        return by_position

    def candidate(self, genes: Genes) -> dict[str, Any]:
        return {"stops": self.model.policy[self.bundles(genes)[self._position], self._column]}

    def allows(self, genes: Genes) -> bool:
        """Equation 3.13, and no new holds where one period gives way to the next."""
        if not self._keeps_margin(genes):
            return False
        return not (self._evaluator.held(**self.candidate(genes)) > self._usual_holds).any()

    def head_starts(self, rng: np.random.Generator) -> list[Genes]:
        return [self._annealed(rng) for _ in range(_HEAD_STARTS)]

    def neighbour(self, genes: Genes, rng: np.random.Generator) -> Genes:
        """The most promising of a few changes, or now and then any change at all."""
        tried = sorted(
            (self._change(genes, rng) for _ in range(rng.choice([1, 8, 32]))), key=self._rough
        )
        others = (other for other in tried if (other != genes).any())
        return next((other for other in others if self._keeps_margin(other)), tried[0])

    def _rough(self, genes: Genes) -> float:
        return self._rough_cost(self.bundles(genes))

    def _keeps_margin(self, genes: Genes) -> bool:
        return self.model.headway_margin_s(self.bundles(genes)) >= 0

    def _annealed(self, rng: np.random.Generator) -> Genes:
        """Simulated annealing on the rough cost, from all-stop."""
        genes, cost = self.all_stop, self._rough(self.all_stop)
        hottest = np.median([abs(self._rough(self._change(genes, rng)) - cost) for _ in range(20)])
        for heat in hottest * np.geomspace(0.3, 0.01, _STEPS_A_STATION * len(genes)):
            if self._search.over:
                break
            other = self._change(genes, rng)
            new = self._rough(other)
            if (
                new < cost + heat * rng.exponential()
                and (other != genes).any()
                and self.allows(other)
            ):
                genes, cost = other, new
        return genes

    def _change(self, genes: Genes, rng: np.random.Generator) -> Genes:
        """Skips must balance between the patterns, so many moves change two stations."""
        genes, kind = genes.copy(), rng.random()
        if len(genes):
            one, near = rng.integers(len(genes)), rng.choice([-3, -2, -1, 1, 2, 3])
            other = (one + near) % len(genes) if rng.random() < 0.7 else rng.integers(len(genes))
            if kind < 0.25:
                genes[[one, other]] = genes[[other, one]]
            else:
                changed = [one] if kind < 0.65 else [one, other]
                genes[changed] = rng.integers(self.sizes[0], size=len(changed))
        return genes

    def repair(self, genes: Genes, parent: Genes, rng: np.random.Generator) -> Genes:
        """Keep the change, and look for one more that restores the balance."""
        if self.allows(genes):
            return genes
        for station in rng.permutation(np.flatnonzero(genes == parent))[:_REPAIRS]:
            mended = genes.copy()
            mended[station] = rng.integers(self.sizes[0])
            if self.allows(mended):
                return mended
        return parent

    def judge(self, batch: Sequence[Genes]) -> list[Score]:
        if self._panel:
            return [*map(self.simulated, self._panel.figures([*map(self.candidate, batch)]))]
        return [modelled(self.model, self.bundles(genes)) for genes in batch]

    def simulated(self, figures: Figures) -> Score:
        value = figures[self.options.objective]
        return Score(0, figures["unserved"], value, value)

    def rewrite(self, genes: Genes) -> Rewrite:
        bundles = {
            name: bundle
            | {"stations": [s for s, g in zip(self.names, genes, strict=True) if g == row]}
            for row, (name, bundle) in enumerate(self._line["bundles"].items(), start=1)
        }
        return self._rewrite.edited(lines=[self._line | {"bundles": bundles}])

    def _trains_patterns(self) -> tuple[Ints, Ints]:
        """Each train's column of the policy matrix, and its calls' positions on the line."""
        columns: dict[int, int] = {}
        first = 0
        for period in self.model.periods:
            times = range(*map(milliseconds, (period.start, period.end, period.headway)))
            columns |= {
                time: first + turn % len(period.patterns) for turn, time in enumerate(times)
            }
            first += len(period.patterns)
        column = [[columns[milliseconds(time)]] for time in self._evaluator.departures]
        up = np.arange(len(self._gene))
        return np.array(column), np.array(
            [up[:: -1 if c else 1] for c in self.template.plan.trips.line_direction]
        )


def modelled(model: BundleModel, bundles: Ints | None = None) -> Score:
    estimate = model.evaluate(bundles)
    mean = estimate.total_journey_s / max(estimate.trips.sum() - estimate.unserved, 1e-9)
    return Score(0, estimate.unserved, mean, mean)


def on_a_plain_line(scenario: Scenario, search: Search) -> Proposal:
    space = BundleSpace(scenario, search)
    options = space.options
    board = Scoreboard(space, search, options.evaluations)
    all_stop = board.scores([space.all_stop])[0]
    if options.search == "genetic":
        sahachaisaree(board, options, all_stop)
    else:
        local_search(board)

    figures = {}
    if options.judge == "simulator":
        finalists = [genes for _, genes in search.finalists(board.bests, _FINALISTS)]
        panel = Panel(space.template, search.check_seeds, search.workers)
        scores = [*map(space.simulated, panel.figures([*map(space.candidate, finalists)]))]
        score, best = min(scores), finalists[scores.index(min(scores))]
        before = space.simulated(
            Panel(scenario, search.check_seeds, search.workers).figures([{}])[0]
        )
    else:
        (score, best), before = board.bests[-1], modelled(BundleModel(scenario))
        values = {"before": before, "after": min(score, before), "all_stop": all_stop}
        figures["model_mean_journey_s"] = {name: value.objective for name, value in values.items()}
    better = (score.unserved, score.objective * (1 + 1e-12)) < (before.unserved, before.objective)
    if not (better and best.any()):
        lead = not_worth_it(scenario.network.lines[0])
        return Proposal(
            space.rewrite(best) if better else None, options.objective, figures, lead=lead
        )
    kinds = {
        name: [station for station, gene in zip(space.names, best, strict=True) if gene == row]
        for row, name in enumerate(space.model.bundle_names)
        if row and row in best
    }
    return Proposal(space.rewrite(best), options.objective, figures, stations=kinds)
