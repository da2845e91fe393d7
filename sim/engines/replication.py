"""All that one seed decides: who travels, and the noise. It does not depend on the timetable."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from sim.arrays import Floats, SmallInts, stable_order
from sim.engines.trains.chance import draw_chance
from sim.model.demand import Passengers
from sim.model.scenario import Scenario
from sim.planning.incidents import holding_calls
from sim.randomness import uniform
from sim.routing.router import Router
from sim.routing.setup import set_up_routing
from sim.routing.timed_arrivals import hidden_waits
from sim.sampling import draw_passengers, personal_keys, redrawn_starts, through_gates


class Appearances(NamedTuple):
    """The passengers who are going somewhere, by start time and then in the demand's order.

    A passenger's place here is their number, which settles ties in a queue.
    """

    passenger: SmallInts  # in the demand's order
    start: SmallInts


class Replication:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario = scenario
        self.seed = seed
        self.passengers = draw_passengers(scenario, seed)
        self.appearances = _appearances(self.passengers)
        wanted = np.flatnonzero(np.bincount(self.passengers.destination, minlength=1))
        self.routing = set_up_routing(scenario, wanted)
        self.chance = draw_chance(scenario, seed)
        self.evens_headway = holding_calls(
            scenario.settings.holding, scenario.network, scenario.plan
        )

    def coming_for_trains(self, router: Router) -> Self:
        """The same people, of whom those who time their arrival start later. Itself, if none do."""
        scenario, people, demand = self.scenario, self.passengers, self.scenario.demand
        times = np.array([own.timed_arrivals for own in scenario.settings.passengers.by_class])
        if not (times.any() and demand.counted):
            return self
        may_time = times[people.passenger_class] & (demand.end > demand.start)[people.row]
        luck = uniform(personal_keys(self.seed, "timing", len(people.row)))
        hidden_wait = hidden_waits(
            router.by_class, people, self.appearances.passenger, may_time, luck
        )
        return self._starting_at(people.start + hidden_wait, hidden_wait)

    def with_another_future(self, seed: int, now: int) -> Self:
        """The same people, and other luck. Those still to come do so at other times."""
        people = self.passengers
        other = self._starting_at(
            redrawn_starts(self.scenario, people, seed, now), people.hidden_wait
        )
        other.chance = draw_chance(self.scenario, seed)
        return other

    def on_ordinary_day(self, day: int) -> Self:
        """The same people on an earlier day, with its own noise and no disruption."""
        ordinary = copy(self)
        ordinary.in_order = self.in_order
        ordinary.scenario = replace(self.scenario, incidents=())
        ordinary.chance = draw_chance(self.scenario, self.seed, day)
        return ordinary

    @cached_property
    def in_order(self) -> Passengers:
        """Those who are going somewhere, as they appear."""
        return some_of(self.passengers, self.appearances.passenger)

    @cached_property
    def luck(self) -> Floats:
        """A uniform number for each passenger, in the demand's order, for choice policies."""
        return uniform(personal_keys(self.seed, "luck", len(self.passengers.row)))

    def _starting_at(self, start: SmallInts, hidden_wait: SmallInts) -> Self:
        other, people = copy(self), self.passengers
        enter = through_gates(self.scenario, people.origin, people.destination, start)
        other.passengers = people._replace(start=start, enter=enter, hidden_wait=hidden_wait)
        other.appearances = _appearances(other.passengers)
        vars(other).pop("in_order", None)
        return other


def some_of(passengers: Passengers, which: SmallInts) -> Passengers:
    """As a rule, several columns are the same for everyone, and need no copy."""
    return Passengers._make(
        own[: len(which)] if (own == own[:1]).all() else own[which] for own in passengers
    )


def _appearances(passengers: Passengers) -> Appearances:
    going = np.flatnonzero(passengers.origin != passengers.destination).astype(np.int32)
    passenger = going[stable_order(passengers.start[going])]
    return Appearances(passenger, passengers.start[passenger])
