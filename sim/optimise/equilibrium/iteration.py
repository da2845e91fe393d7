"""The iterative method (Table 1), from one initial timetable after another."""

from typing import NamedTuple

import numpy as np

from sim.analytic.equilibrium.model import Equilibrium, assign
from sim.model.timetable import Timetable
from sim.optimise.equilibrium.decomposition import Decomposition
from sim.optimise.equilibrium.line_plan import Service
from sim.optimise.equilibrium.model import Problem
from sim.optimise.equilibrium.objectives import Times, passenger_time
from sim.optimise.search import Search


class Iterate(NamedTuple):
    times: Times
    equilibrium: Equilibrium

    @property
    def cost(self) -> float:
        return round(self.equilibrium.generalised_cost_min, 6)


class Iteration:
    def __init__(self, problem: Problem, search: Search) -> None:
        self._problem, self._search = problem, search
        self.solver = Decomposition(problem, search)
        self.best: Iterate | None = None
        self.runs: list[list[float]] = []  # each start's generalised cost, by iteration

    def restart(self) -> None:
        """From nothing, with the lines in a new order."""
        services, calls = self._problem.plan.services, len(self._problem.tracks.names)
        order = [services[index] for index in self._search.rng.permutation(len(services))]
        blocks = self.solver.blocks([service.trains for service in order])
        wishes = {event: time for s in order for event, time in self._spread(s).items()}
        blank = Times(np.zeros(2 * calls, np.int64), np.zeros(calls, np.int64))
        if times := self.solver.lay(blank, blocks, [], wishes):
            self._iterate(times)

    def perturb(self, around: Iterate) -> None:
        """From a good timetable, with a line or two taken out and laid again.

        The iteration moves only trains that have passengers, so it never finds a use for an
        empty one. Here a train is aimed at a group, and the equilibrium says whether they take it.
        """
        services, rng = self._problem.plan.services, self._search.rng
        chosen = [services[index] for index in rng.permutation(len(services))[: rng.integers(1, 3)]]
        wishes = {event: time for s in chosen for event, time in self._aimed(s, around).items()}
        blocks = self.solver.blocks([service.trains for service in chosen])
        kept = self.solver.blocks([s.trains for s in services if s not in chosen])
        if times := self.solver.lay(around.times, blocks, [b for b in kept if b], wishes):
            self._iterate(times)

    def _aimed(self, service: Service, around: Iterate) -> dict[int, int]:
        """The departures as they are, but for one that suits a group, drawn by its cost."""
        plan, rng, found = self._problem.plan, self._search.rng, around.equilibrium
        events = [plan.events(train)[1] for train in service.trains]
        calls = plan.calls(service.trains[0])[:-1]
        station, stops = plan.scenario.plan.calls.station, plan.scenario.plan.decisions.stops
        meets = (found.groups.origin[:, None] == station[calls]) & stops[calls]
        chance = meets * (found.groups.count * found.cost_min)[:, None]
        if not chance.any():
            return self._spread(service)
        drawn = rng.choice(chance.size, p=chance.ravel() / chance.sum())
        group, place = divmod(int(drawn), len(calls))
        on_the_way = service.earliest[2 * place + 1] - service.earliest[1]
        leaves = around.times.at[events]
        leaves[rng.integers(len(leaves))] = found.groups.start[group] - on_the_way
        return dict(zip(events, sorted(leaves.tolist()), strict=True))

    def _spread(self, service: Service) -> dict[int, int]:
        """A departure for each train, at random in its share of the service's hours."""
        count, events = len(service.trains), self._problem.plan.events
        shares = (np.arange(count) + self._search.rng.random(count)) / count
        leaves = service.earliest[1] + shares * (service.latest[1] - service.earliest[1])
        return {
            events(train)[1]: int(time // 1000 * 1000)
            for train, time in zip(service.trains, leaves, strict=True)
        }

    def _iterate(self, times: Times) -> None:
        plan, tracks = self._problem.plan, self._problem.tracks
        run = [self._assigned(times)]
        while not self._search.over:
            last = run[-1]
            objective = passenger_time(plan, tracks, *last)
            load = np.bincount(plan.scenario.plan.calls.train, last.equilibrium.load)
            busiest = sorted(plan.services, key=lambda s: -load[list(s.trains)].sum())
            blocks = self.solver.blocks([service.trains for service in busiest])
            ridden = [block for block in blocks if load[list(block)].any()]
            times = self.solver.improve(objective, last.times, ridden)
            if times is last.times:
                break
            run.append(self._assigned(times))
            if abs(run[-1].cost - last.cost) <= self._problem.options.tolerance * last.cost:
                break
        self.runs.append([iterate.cost for iterate in run])

    def _assigned(self, times: Times) -> Iterate:
        """A better timetable for the same flows can be a worse one in equilibrium (section 3.4),
        so every iterate is judged, and not just the last."""
        scenario = self._problem.tracks.allocated(times.track)
        iterate = Iterate(times, assign(scenario, timetable_of(self._problem, times)))
        self._search.count()
        if self.best is None or iterate.cost < self.best.cost:
            self.best = iterate
            self._search.record(iterate.cost, float(iterate.equilibrium.residual.sum()))
        return iterate


def timetable_of(problem: Problem, times: Times) -> Timetable:
    stops = problem.scenario.plan.decisions.stops
    return Timetable(
        times.at[::2], times.at[1::2], stops, np.ones_like(stops), np.zeros_like(times.track)
    )
