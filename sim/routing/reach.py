"""Which journeys the timetable cannot serve at any time of day."""

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import link_trips
from sim.routing.hindsight import soonest_by_signposts
from sim.routing.router import Router
from sim.routing.setup import set_up_routing


def has_route(scenario: Scenario, timetable: Timetable, origin: Ints, destination: Ints) -> Flags:
    """For each pair, whether anyone who is there before the first train has a journey."""
    setup = set_up_routing(scenario, np.unique(destination))
    router = Router(setup, scenario, timetable, link_trips(scenario.plan, timetable))
    ends = origin.astype(np.int32), destination.astype(np.int32)
    found, start = np.zeros(len(origin), np.bool_), np.zeros(len(origin), np.int32)
    for number in range(len(setup.by_class)):
        found |= soonest_by_signposts(router.signposts(number), *ends, start) != NONE
    return found
