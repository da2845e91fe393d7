"""The search on any line: retime alone, try each scheme, and refine the best train by train."""

from copy import copy
from typing import NamedTuple

import numpy as np

from sim.errors import InputError, listed
from sim.model.scenario import Scenario
from sim.model.settings.optimise import Bundles
from sim.model.timetable import Decisions
from sim.optimise.bundles.line_space import LineSpace
from sim.optimise.bundles.presets import WHERE
from sim.optimise.bundles.schemes import NO_SKIPS, SCHEMES, Scheme, not_worth_it
from sim.optimise.bundles.scope import LineScope
from sim.optimise.decisions import with_decisions
from sim.optimise.judges import Panel
from sim.optimise.local_search import local_search
from sim.optimise.rewriting import as_variant
from sim.optimise.search import Proposal, Search
from sim.optimise.space import Genes, Score, Scoreboard
from sim.results.words import figure
from sim.simulation import play

_RETIMING, _SCHEMES = 0.12, 0.55  # the shares of the budget that are spent when each stage ends
_FEW = 300  # evaluations
_WORTH_IT = 0.0005  # of the objective, which skipping must gain over retiming alone


class Found(NamedTuple):
    score: Score
    genes: Genes
    space: LineSpace

    @property
    def decisions(self) -> Decisions:
        return self.space.decisions(self.genes)


class StagedSearch:
    def __init__(
        self, scenario: Scenario, options: Bundles, search: Search, until: float = 1
    ) -> None:
        """It ends when `until` of the budget is spent."""
        self._scenario, self._options, self._search, self._until = scenario, options, search, until
        self.scope = LineScope(play(scenario, "fast", search.seed), options)
        self._panel = Panel(scenario, search.demand_seeds(options.replications), search.workers)
        self._schemes = _schemes(scenario, options, self.scope.line)

    def run(self) -> tuple[Found | None, list[Found]]:
        """The best plan with no skips, and each scheme's best. The first of those is refined."""
        all_stop = self._space(NO_SKIPS)
        start = all_stop.repair(all_stop.start, all_stop.start, self._search.rng)
        if not all_stop.allows(start):
            return None, []
        all_stop.start = start
        retimed = self._best(all_stop, _RETIMING * bool(self._options.max_shift))
        found = []
        for number, scheme in enumerate(self._schemes if len(self.scope.stations) else (), 1):
            if not self._search.over:
                space = self._space(scheme)
                space.parts(space.start)[2][:] = all_stop.parts(retimed.genes)[2]
                until = _RETIMING + (_SCHEMES - _RETIMING) * number / len(self._schemes)
                found.append(self._best(space, until))
        found.sort(key=lambda own: own.score)
        if found and not self._search.over:
            space = copy(found[0].space)
            space.start, space.by_train = found[0].genes, True
            found[0] = self._best(space, 1)
        return retimed, found

    def _space(self, scheme: Scheme) -> LineSpace:
        return LineSpace(self._scenario, self._options, self.scope, self._panel, scheme)

    def _best(self, space: LineSpace, until: float) -> Found:
        board = Scoreboard(space, self._search, self._options.evaluations, until * self._until)
        if until:
            local_search(board)
        return Found(*board.bests[-1], space)


def on_any_line(scenario: Scenario, search: Search) -> Proposal:
    options = scenario.settings.optimise.bundles
    staged = StagedSearch(scenario, options, search)
    retimed, found = staged.run()
    scope = staged.scope
    line, titles = scenario.line_labels[scope.line], scenario.station_labels
    if retimed is None:
        raise InputError(
            f'{WHERE}: the trains of "{line}" would be held if they stopped everywhere, so '
            "there is no plan to start from. Raise max_shift, or widen the headway."
        )
    # The search may owe some of its gain to the passengers that it happened to meet.
    finalists = [retimed, *found[:1]]
    panel = Panel(scenario, search.check_seeds, search.workers)
    before, *after = panel.figures([{}, *(own.space.candidate(own.genes) for own in finalists)])
    scores = [
        own.space.score(own.genes, figures, before)
        for own, figures in zip(finalists, after, strict=True)
    ]
    skips = scores[-1][:3] < scores[0]._replace(objective=scores[0].objective * (1 - _WORTH_IT))[:3]
    best, score, usual = finalists[-skips], scores[-skips], before[options.objective]
    kinds = _stations_by_kind(best, scope, titles)
    figures = {
        "line": scenario.network.lines[scope.line],
        "scheme": best.space.scheme.name,
        "schemes": {own.space.scheme.name: own.score.objective for own in (retimed, *found)},
        "retiming_alone_s": usual - scores[0].objective,
    }
    notes = []
    if scope.interchanges:
        kept = listed(titles[station] for station in scope.interchanges)
        notes.append(f"All trains still stop at the interchanges: {kept}. may_skip frees them.")
    plan, own = scenario.plan, scenario.plan.trips.line[scenario.plan.calls.train] == scope.line
    skipped_before = own & ~plan.decisions.stops
    pins = listed(titles[station] for station in scope.pins_passed)
    if pins and plan.published:
        notes.append(f"Trains still pass {pins}, since a published train cannot gain a stop.")
    no_better = bool(score.excess or score.objective >= usual * (1 - _WORTH_IT * (not kinds)))
    if not kinds and search.over and search.evaluations < _FEW:
        notes.append(
            f"Only {search.evaluations} plans were tried, so a longer search may find a gain."
        )
    lead = not_worth_it(line)
    if skipped_before.any():
        lead = f'The skips that "{line}" has already could not be bettered.'
    if no_better and (plan.published or not pins):
        return Proposal(None, options.objective, figures, tuple(notes), lead=lead)
    if not (own & ~best.decisions.stops).any():
        lead = f"{not_worth_it(line)} The plan has all its trains stop everywhere."
    elif not kinds:
        lead = f'No more skips are worth it on "{line}".'
    skipped_before[scope.calls] = False
    if skipped_before.any():
        notes.append(
            f"The plan keeps {skipped_before.sum():,} skips that were there already, "
            "outside what was searched."
        )
    if kinds:
        lead = f'The best plan for "{line}" is {best.space.scheme.name}.'
        notes.append(_trains_by_pattern(best))
        if options.max_shift:
            gain = usual - scores[0].objective
            part = figure("_s", gain) if gain > 0 else "none"
            notes.append(
                f"Moving the trains' times, with no skips, would give {part} of this gain."
            )
    rewrite = as_variant(scenario, with_decisions(scenario, best.decisions))
    return Proposal(
        rewrite,
        options.objective,
        figures,
        tuple(notes),
        stations=kinds,
        lead=lead,
        no_better=no_better,
    )


def _schemes(scenario: Scenario, options: Bundles, line: int) -> list[Scheme]:
    plan = scenario.plan
    has_loop = plan.infrastructure.has_loop[
        plan.calls.track[plan.trips.line[plan.calls.train] == line]
    ].any()
    usual = [name for name in SCHEMES if has_loop or name != "express"]
    return [SCHEMES[name] for name in dict.fromkeys(options.schemes or usual)]


def _stations_by_kind(best: Found, scope: LineScope, titles: list[str]) -> dict[str, list[str]]:
    kinds = best.space.parts(best.genes)[0].copy()
    skipped = scope.place_of_call[~best.decisions.stops[scope.calls]]
    kinds[~np.isin(np.arange(len(kinds)), skipped)] = 0
    return {
        name: [titles[station] for station in scope.stations[kinds == number]]
        for number, name in enumerate(best.space.scheme.kinds, start=1)
        if number in kinds
    }


def _trains_by_pattern(best: Found) -> str:
    names = [*best.space.scheme.patterns, "all-stop"]
    counts = np.bincount(best.space.parts(best.genes)[1], minlength=len(names))
    parts = (f"{count} {name}" for name, count in zip(names, counts, strict=True) if count)
    return f"Trains: {', '.join(parts)}."
