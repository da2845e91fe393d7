"""What routing needs that does not depend on the timetable, so that many routers can share it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Ints
from sim.model.scenario import Scenario
from sim.routing.costs import Costs, costs_in
from sim.routing.footpaths import Footpaths, at_pace, find_footpaths
from sim.routing.signposts.menus import Menus, find_menus
from sim.routing.turns import TurnRules, find_turn_rules

# Classes that agree on these can share one journey table.
_CHOOSE_BY = {"weights", "transfer_penalty", "allow", "walk_pace", "learning_days"}


@dataclass(frozen=True, eq=False)
class ClassSetup:
    footpaths: Footpaths
    turns: TurnRules
    costs: Costs

    @cached_property
    def menus(self) -> Menus:
        return find_menus(self.footpaths, self.turns)


class RouterSetup(NamedTuple):
    by_class: list[ClassSetup]  # classes that choose alike have the very same one
    footpaths: Footpaths  # at the scenario's stated times
    revisits: Flags
    destinations: Ints

    def with_each_class(self, change: Callable[[ClassSetup], ClassSetup]) -> "RouterSetup":
        changed = {id(own): change(own) for own in self.by_class}
        return self._replace(by_class=[changed[id(own)] for own in self.by_class])


def set_up_routing(scenario: Scenario, destinations: Ints) -> RouterSetup:
    calls, stations = scenario.plan.calls, len(scenario.network.stations)
    visits = np.sort(calls.train * stations + calls.station)
    revisits = np.zeros(len(scenario.plan.trains), np.bool_)
    revisits[visits[1:][visits[1:] == visits[:-1]] // stations] = True
    footpaths, by_class = find_footpaths(scenario.network), []
    distinct: dict[str, ClassSetup] = {}
    for habits in scenario.settings.passengers.by_class:
        if (key := habits.model_dump_json(include=_CHOOSE_BY)) not in distinct:
            turns = find_turn_rules(scenario, habits.allow)
            distinct[key] = ClassSetup(
                at_pace(footpaths, habits.walk_pace), turns, costs_in(scenario, habits)
            )
        by_class.append(distinct[key])
    return RouterSetup(by_class, footpaths, revisits, destinations)
