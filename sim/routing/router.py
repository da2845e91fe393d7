"""The router: what an engine asks for a passenger's choice, and keeps informed of the trains."""

from functools import cached_property

import numpy as np

from sim.arrays import NONE, Flags
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import Vehicles, onward_calls
from sim.routing.costs import Expectations
from sim.routing.departures import Departures, known_calls, list_departures, retime
from sim.routing.display import Display, set_least_times
from sim.routing.filling import fill_table
from sim.routing.knowledge import Knowledge
from sim.routing.setup import ClassSetup, RouterSetup
from sim.routing.signposts.marking import mark
from sim.routing.signposts.signs import Signposts, put_up_signs
from sim.routing.table import empty_table


class Router:
    """It has two forms, and builds only the one that is asked for.

    `signposts` serve the papers' passenger on a punctual day, and the journey tables in `by_class`
    serve everyone else.
    """

    def __init__(
        self, setup: RouterSetup, scenario: Scenario, timetable: Timetable, vehicles: Vehicles
    ) -> None:
        self._setup, self._scenario = setup, scenario
        self._published, self._vehicles = timetable, vehicles
        self.calls = known_calls(scenario, timetable, vehicles, setup.revisits)
        self.display: Display | None = None
        self._scans = 0

    def signposts(self, passenger_class: int = 0) -> Signposts:
        """They heed no cost but the transfer penalty."""
        own, ends = (
            self._setup.by_class[passenger_class],
            len(self._scenario.network.stations_and_zones),
        )
        posts = put_up_signs(own, self.calls, self._setup.destinations, ends)
        mark(posts)
        return posts

    @cached_property
    def departures(self) -> Departures:
        return list_departures(self.calls, self._setup.footpaths.first_entrance)

    @cached_property
    def by_class(self) -> list[Knowledge]:
        distinct = {id(own): own for own in self._setup.by_class}
        known = {key: self._knowledge(own) for key, own in distinct.items()}
        return [known[id(own)] for own in self._setup.by_class]

    @cached_property
    def _stale(self) -> dict[int, Flags]:
        """For each table, by its `id`: the departures whose journeys are out of date."""
        return {id(known): self.departures.call != NONE for known in self.by_class}

    def start_day(self, display: Display | None = None) -> None:
        """No train has left, and the journey tables are ready."""
        self.departures.upcoming[:], self.departures.gone[:] = self.departures.first[:-1], False
        self.display = display
        if display:
            set_least_times(display, self._scenario.plan, self._published, self.calls)
        self._fill_tables(only_costs=self._scans > 0)

    def expect(self, passenger_class: int, learnt: Expectations) -> None:
        """From the next day on, this class expects these crowds."""
        known, in_order = self.by_class[passenger_class], self.departures.in_order
        (denial, crush), call = known.expectations, self.departures.call[in_order]
        self._stale[id(known)][in_order] |= (denial != learnt.denial)[call]
        if known.costs.crush != 1:
            differs = np.bincount(self.calls.train, crush != learnt.crush) > 0
            self._stale[id(known)][in_order] |= differs[self.calls.train[call]]
        denial[:], crush[:] = learnt

    def announce(self, timetable: Timetable) -> None:
        """From now on, passengers expect these times. All arrays change in place."""
        calls, departures, plan = self.calls, self.departures, self._scenario.plan
        onward = onward_calls(plan, self._vehicles, timetable.runs)
        pairs = (
            (calls.arrival, timetable.arrival),
            (calls.departure, timetable.departure),
            (calls.stops, timetable.stops),
            (calls.runs, timetable.runs),
            (calls.onward, onward),
        )
        changed = np.logical_or.reduce([old != new for old, new in pairs])
        if not changed.any():
            return
        until = np.maximum(calls.departure[changed], timetable.departure[changed]).max()
        for old, new in pairs:
            old[:] = new
        until = max(until, retime(departures, calls, self._published))
        if self.display is not None:
            set_least_times(self.display, plan, self._published, calls)
        for stale in self._stale.values():
            stale |= departures.time <= until
        self._fill_tables(only_costs=False)

    def _knowledge(self, own: ClassSetup) -> Knowledge:
        ends, rows = len(self._scenario.network.stations_and_zones), len(self.departures.call)
        table = empty_table(rows, self._setup.destinations, ends, own.turns.line_exits, own.costs)
        calls = len(self.calls.train) * own.costs.learns
        expectations = Expectations(np.zeros(calls), np.zeros(calls))
        return Knowledge(
            own.footpaths, own.turns, own.costs, expectations, self.calls, self.departures, table
        )

    def _fill_tables(self, only_costs: bool) -> None:
        self._scans += 1
        for key, known in {id(own): own for own in self.by_class}.items():
            fill_table(known, self._stale[key], self._scans, only_costs)
            self._stale[key][:] = False
