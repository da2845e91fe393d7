"""Yin, D'Ariano, Wang, Yang and Tang's method: each line's departures, for the least crowding."""

import math
from typing import Any

from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.optimise.crowding.alns import Budget, NeighbourhoodSearch
from sim.optimise.crowding.baselines import alone, best_even_headways, shortest_even_headway
from sim.optimise.crowding.judging import CrowdingScore, ModelJudge, Scores, SimulatorJudge
from sim.optimise.crowding.limits import LineRules
from sim.optimise.crowding.operators import on_slots
from sim.optimise.crowding.programme import CrowdingProgramme
from sim.optimise.crowding.services import Departures, Services, key_of, with_own
from sim.optimise.milp import known
from sim.optimise.search import Proposal, Search

_EVALUATIONS = 2000  # when there is no time limit
_EXACT_SECONDS = 240  # likewise
_FOR_PHASES, _FOR_LINES_ALONE = 0.12, 0.15  # shares of the budget
_FINALISTS = 12
_BASELINES = {"even_headways": "the best even headways", "lines_alone": "each line planned alone"}


def propose(scenario: Scenario, search: Search) -> Proposal:
    return _Coordination(scenario, search).proposal()


class _Coordination:
    def __init__(self, scenario: Scenario, search: Search) -> None:
        self.search, self.options = search, scenario.settings.optimise.crowding
        self.services = Services(scenario)
        self.lines = [LineRules(self.services, line) for line in self.services.of_line]
        self.programme = self._programme(self.services)
        self.scores = self._scores(self.services, self.programme)
        self.notes: list[str] = []
        self.figures: dict[str, Any] = {}
        self.best = CrowdingScore(math.inf, math.inf)

    def proposal(self) -> Proposal:
        search, planned = self.search, self.services.planned
        unlimited = math.inf if search.time_limit else _EVALUATIONS
        budget = Budget(search, self.options.evaluations or unlimited, search.seconds_left)
        over_fleet = [line for line in self.lines if line.planned_fleet > line.fleet]
        self.scores(planned)
        if not over_fleet:
            self._record(self.scores(planned))
        even = self._even_headways(budget.share(_FOR_PHASES))
        start = self._on_slots(even)
        for line in over_fleet:
            if not line.fleet:
                raise self._too_few_sets(line, "that runs a train")
        apart = self._lines_alone(start, budget.share(_FOR_LINES_ALONE))
        rest = Budget(search, budget.evaluations - search.evaluations, search.seconds_left)
        start = min(start, apart, self._on_slots(planned), key=self.scores)
        found = self._coordinated(start, rest)

        # A finalist may owe its place to the passengers that the search happened to meet.
        check = self.scores
        if self.options.judge == "simulator":
            judge = SimulatorJudge(self.services, self.lines, search.check_seeds, search.workers)
            check = Scores(judge, search)
        finalists = [planned] * (not over_fleet) + [
            *search.finalists(found, _FINALISTS),
            even,
            apart,
        ]
        best = min(finalists, key=check)
        if over_fleet and not search.over and check(best).unserved > check(planned).unserved:
            raise self._too_few_sets(over_fleet[0], "that serves as many passengers")
        if over_fleet:
            self.notes.append("The starting plan needs more sets than fleet, so it cannot be kept.")
        self._compare(check(best), even_headways=check(even), lines_alone=check(apart))
        unchanged = key_of(best) == key_of(planned)
        rewrite = None if unchanged else self.services.rewrite(best)
        return Proposal(rewrite, "peak_crowding", self.figures, tuple(self.notes))

    def _even_headways(self, budget: Budget) -> Departures:
        services, names = self.services, self.services.scenario.network.lines
        times, headways = services.planned, {}
        for line in self.lines:
            if found := shortest_even_headway(services, line, self.search):
                headways[line], times = found[0], with_own(times, found[1])
                continue
            self.notes.append(
                f'No even headway was found within the limits of "{names[line.line]}", '
                "so that baseline keeps the line's planned spacing."
            )
            if line.planned_fleet > line.fleet:
                times = self._line_on_slots(line, times)
        self.figures["fleet_limits"] = {names[line.line]: line.fleet for line in self.lines}
        self.figures["shortest_even_headway_s"] = {
            names[k.line]: h / 1000 for k, h in headways.items()
        }
        return best_even_headways(services, headways, times, self.scores, budget)

    def _lines_alone(self, start: Departures, budget: Budget) -> Departures:
        times = start
        for line in self.lines:
            share = budget.share(1 / len(self.lines))
            if self.search.over:
                break
            if scenario := alone(self.services, line.line, start, self.search.seed):
                services = Services(scenario)
                if self.options.search == "alns":
                    scores = self._scores(services, self._programme(services))
                    walk = NeighbourhoodSearch(services, [line], scores, self.search)
                    walk.run(start, share)
                    own = walk.bests[-1]
                else:
                    seconds = min(
                        share.seconds_left, _EXACT_SECONDS * _FOR_LINES_ALONE / len(self.lines)
                    )
                    own = (
                        CrowdingProgramme(services, self.search).best(start, [line], seconds)[1]
                        or start
                    )
                times = with_own(times, {number: own[number] for number in line.numbers})
        return times

    def _coordinated(self, start: Departures, budget: Budget) -> list[Departures]:
        """Its best plans, in the order in which they were found."""
        if self.programme and self.options.search == "milp":
            if self.search.over:
                self.notes.append("The search ended before the MILP was begun.")
                return [start]
            seconds = budget.seconds_left if self.search.time_limit else _EXACT_SECONDS
            outcome, found = self.programme.best(start, self.lines, seconds)
            self.notes.append(f"The MILP: {outcome.solution.told()}.")
            self.figures["solver"] = [outcome.solution.ending()]
            if found and self.options.judge == "model":
                self.scores.tell(found, CrowdingScore(outcome.unserved, outcome.peak))
            self._record(self.scores(found or start))
            return [found or start]
        solver = self.programme if self.options.search == "dalns" else None
        walk = NeighbourhoodSearch(
            self.services, self.lines, self.scores, self.search, solver, self._record
        )
        walk.run(start, budget)
        if solver:
            self.figures["solver"] = [solution.ending() for solution in walk.solves]
            cut = [solution for solution in walk.solves if solution.status != "optimal"]
            last = f" The last that was not: {cut[-1].told()}." if cut else ""
            solved = f"{len(walk.solves) - len(cut)} of {len(walk.solves)}"
            self.notes.append(f"MILPs of one line: {solved} solved.{last}")
        return walk.bests

    def _compare(self, best: CrowdingScore, **baselines: CrowdingScore) -> None:
        self.figures["judged"] = {
            name: {"peak_crowding": known(score.peak), "unserved": known(score.unserved)}
            for name, score in ({"returned": best} | baselines).items()
        }
        for name, score in baselines.items():
            if 0 < score.peak < math.inf:
                served = (
                    "" if score.unserved == best.unserved else f", {score.unserved:,g} unserved"
                )
                self.notes.append(
                    f"Against {_BASELINES[name]} (peak crowding {score.peak:,.5g}{served}, by the "
                    f"{self.options.judge}): {best.peak / score.peak - 1:+.1%}."
                )

    def _on_slots(self, times: Departures) -> Departures:
        for line in self.lines:
            times = self._line_on_slots(line, times)
        return times

    def _line_on_slots(self, line: LineRules, times: Departures) -> Departures:
        near = with_own(times, {n: on_slots(times[n], line.slots[n]) for n in line.numbers})
        if swept := line.mended(near, times) or line.mended(near):
            return swept
        if line.planned_fleet <= line.fleet:
            return with_own(times, {n: self.services.planned[n] for n in line.numbers})
        raise self._too_few_sets(line, "that also runs the trains outside start and end")

    def _too_few_sets(self, line: LineRules, which: str) -> InputError:
        name = self.services.scenario.network.lines[line.line]
        key = (
            f"timetable.lines.{name}"
            if self.services.scenario.plan.published
            else f"lines[{line.line}]"
        )
        return InputError(
            f'{key}.fleet: no timetable of "{name}" was found, with {line.fleet} sets '
            f"and within min_headway, {which}. The starting plan needs {line.planned_fleet}. "
            "Raise fleet."
        )

    def _programme(self, services: Services) -> CrowdingProgramme | None:
        if self.options.needs_no_solver:
            return None
        programme = CrowdingProgramme(services, self.search)
        together: dict[str, list[list[LineRules]]] = {
            "alns": [[]],
            "dalns": [[line] for line in self.lines],
            "milp": [self.lines],
        }
        for free in together[self.options.search]:
            programme.require_small(free)
        return programme

    def _scores(self, services: Services, programme: CrowdingProgramme | None) -> Scores:
        search = self.search
        if programme and self.options.judge == "model":
            return Scores(ModelJudge(programme), search)
        seeds = search.demand_seeds(self.options.replications)
        return Scores(SimulatorJudge(services, self.lines, seeds, search.workers), search)

    def _record(self, score: CrowdingScore) -> None:
        if score[:2] < self.best[:2]:
            self.best = score
            self.search.record(score.peak, score.unserved)
