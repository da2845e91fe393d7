"""The router: what an engine asks for a passenger's choice, and keeps informed of the trains."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Floats, Ints
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import Vehicles, onward_calls
from sim.routing.costs import Expectations
from sim.routing.departures import Departures, known_calls, list_departures, ranks_between, retime
from sim.routing.filling import fill_table
from sim.routing.knowledge import Knowledge
from sim.routing.setup import ClassSetup, RouterSetup
from sim.routing.shown import all_on_time
from sim.routing.signposts.marking import mark
from sim.routing.signposts.signs import Signposts, put_up_signs
from sim.routing.table import by_departure, empty_table
from sim.routing.versions import Version


class Bulletin(NamedTuple):
    """What an announcement tells passengers."""

    calls: Ints
    arrival: Ints  # of each of those
    departure: Ints
    stops: Flags
    cancelled: Ints  # other calls


class Router:
    """It has two forms, and builds only the one that is asked for.

    `signposts` serve the papers' passenger on a punctual day, and the journey tables in `by_class`
    serve everyone else.
    """

    def __init__(
        self, setup: RouterSetup, scenario: Scenario, timetable: Timetable, vehicles: Vehicles
    ) -> None:
        self._setup, self._ends = setup, len(scenario.network.stations_and_zones)
        self._published, self._vehicles = timetable, vehicles
        self.calls = known_calls(scenario, timetable, vehicles, setup.revisits)
        self._scans = 0

    def signposts(self, passenger_class: int = 0) -> Signposts:
        """They heed no cost but the transfer penalty."""
        own = self._setup.by_class[passenger_class]
        posts = put_up_signs(own, self.calls, self._setup.destinations, self._ends)
        mark(posts)
        return posts

    @cached_property
    def departures(self) -> Departures:
        return list_departures(self.calls, self._setup.footpaths.first_entrance)

    @cached_property
    def _listed(self) -> Ints:
        """The calls that are departures, and then the last call of all."""
        return np.append(np.flatnonzero(self.departures.of_call != NONE), len(self.calls.train) - 1)

    @cached_property
    def by_class(self) -> list[Knowledge]:
        """What each class knows before any train has left. Announcements change it in place."""
        changing = ("arrival", "departure", "stops", "runs")
        self.calls = self.calls._replace(**{k: getattr(self.calls, k).copy() for k in changing})
        distinct = {id(own): own for own in self._setup.by_class}
        known = {key: self._knowledge(own) for key, own in distinct.items()}
        return [known[id(own)] for own in self._setup.by_class]

    def expect(self, denial: Floats, crush: Floats, classes: list[int]) -> None:
        """From the next day on, these classes expect these crowds."""
        departures, train = self.departures, self.calls.train
        self._scans += 1
        for known in _distinct([self.by_class[number] for number in classes]):
            was = known.expectations
            differs = was.denial != denial
            if known.costs.crush != 1:
                differs |= (np.bincount(train, was.crush != crush) > 0)[train]
            was.denial[:], was.crush[:] = denial, crush
            was.may_be_full[self.calls.point[denial > 0]] = True
            stale = differs[departures.call] & (departures.call != NONE)
            last_rank = departures.rank[stale].max(initial=NONE)
            fill_table(known, range(last_rank + 1), stale, self._scans)

    def announce(
        self, news: Bulletin, departures: Departures, rides: Ints, before: Version | None
    ) -> None:
        """For the run that has these `departures`, and trains on their way to the calls `rides`.

        All that is overwritten goes to the version `before`, if other runs need it.
        """
        calls, tables = self.calls, _distinct(self.by_class)
        if before:
            order = departures.of_call, departures.call, departures.time, departures.rank
            times = calls.arrival, calls.departure, calls.stops, calls.runs, calls.onward
            for array in (*times, *order, departures.in_order):
                before.keep(array)
        until = calls.departure[news.calls].max(initial=0)
        calls.arrival[news.calls], calls.departure[news.calls] = news.arrival, news.departure
        calls.stops[news.calls] = news.stops
        if len(news.cancelled):
            calls.stops[news.cancelled] = calls.runs[news.cancelled] = False
            calls.onward[:] = onward_calls(calls.first, self._vehicles, calls.runs)
        changed = np.concatenate([news.calls, news.cancelled, *self._keep_vehicles_in_order()])
        retime(departures, calls, self._published, changed)
        _, end = ranks_between(departures, 0, calls.departure[changed].max(initial=until))
        ridden = departures.of_call[self._listed[self._listed.searchsorted(rides) - 1]]
        wanted = departures.rank[np.concatenate([departures.upcoming, ridden])]
        first = int(wanted[wanted != NONE].min(initial=end))
        for known in tables:
            if before:
                for array in by_departure(known.table):
                    before.keep(array, departures.in_order[first:end].copy())
            fill_table(known, range(first, end))

    def _keep_vehicles_in_order(self) -> Iterator[Ints]:
        """No trip may be thought to leave before riders who stay aboard for it have come."""
        calls, trips = self.calls, np.flatnonzero(self._vehicles.runs_through)
        last, following = calls.first[trips + 1] - 1, self._vehicles.next_trip[trips]
        first = calls.first[following]
        while (early := calls.departure[first] < calls.arrival[last]).any():
            for trip, comes in zip(following[early], calls.arrival[last[early]], strict=True):
                own = np.arange(calls.first[trip], calls.first[trip + 1])
                for times in (calls.arrival, calls.departure):
                    times[own] = np.maximum(times[own], comes)
                yield own

    def _knowledge(self, own: ClassSetup) -> Knowledge:
        departures, destinations = self.departures, self._setup.destinations
        shape = len(departures.call), destinations, self._ends, own.turns.line_exits
        by_call = np.zeros((2, len(self.calls.train) * own.costs.learns))
        learnt = Expectations(by_call[0], by_call[1], np.zeros(len(departures.upcoming), np.bool_))
        trains = self.calls, departures, empty_table(*shape, own.costs), all_on_time(live=False)
        known = Knowledge(own.footpaths, own.turns, own.costs, learnt, *trains)
        fill_table(known, range(len(departures.in_order)))
        return known


def _distinct(by_class: list[Knowledge]) -> list[Knowledge]:
    return list({id(known): known for known in by_class}.values())
