"""How soon each passenger could have arrived, had they known how the day would go."""

from dataclasses import replace

import numpy as np

from sim.arrays import NONE, Flags, Ints, SmallInts, stable_order
from sim.compiling import Kernel
from sim.model.demand import Passengers
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import Vehicles
from sim.routing.footpaths import with_slow_changes
from sim.routing.knowledge import standing_at
from sim.routing.labels import NEVER, cost_of
from sim.routing.router import Router
from sim.routing.setup import RouterSetup
from sim.routing.signposts.reading import choose
from sim.routing.signposts.signs import Signposts

_STEPS_A_PASSENGER = 30


def soonest_arrivals(
    setup: RouterSetup,
    scenario: Scenario,
    as_run: Timetable,
    vehicles: Vehicles,
    had_room: Flags,
    passengers: Passengers,
    allowance: int,
) -> Ints:
    """Boarding only at calls that `had_room`, and with at least `allowance` for each change.

    NONE where there was no such journey.
    """
    setup = setup.with_each_class(
        lambda own: replace(
            own,
            costs=own.costs._replace(transfer_penalty=0),
            footpaths=with_slow_changes(own.footpaths, allowance),
        )
    )
    router = Router(setup, scenario, as_run, vehicles)
    router.calls = router.calls._replace(pickup=router.calls.pickup & had_room)
    soonest = np.empty(len(passengers.row), np.int64)
    for number in range(len(setup.by_class)):
        own = passengers.passenger_class == number
        trips = passengers.origin[own], passengers.destination[own], passengers.enter[own]
        soonest[own] = soonest_by_signposts(router.signposts(number), *trips)
    return soonest


def soonest_by_signposts(
    posts: Signposts, origin: SmallInts, destination: SmallInts, start: SmallInts
) -> Ints:
    """When each trip ends, with any transfer penalties added; NONE if it has no journey."""
    soonest = np.empty(len(start), np.int64)
    look_up = _look_up.for_work(len(start) * _STEPS_A_PASSENGER)
    look_up(posts, origin, destination, start, stable_order(start), soonest)
    return soonest


@Kernel
def _look_up(
    posts: Signposts,
    origin: SmallInts,
    destination: SmallInts,
    start: SmallInts,
    order: SmallInts,
    soonest: Ints,
) -> None:
    gone, departure = NONE, posts.calls.departure
    for who in order:
        while gone + 1 < len(posts.in_order) and departure[posts.in_order[gone + 1]] < start[who]:
            gone += 1
        entrance = posts.footpaths.first_entrance + origin[who]
        situation = standing_at(entrance, destination[who], NONE, 0)
        label = choose(posts, situation, start[who], gone, True).label
        soonest[who] = cost_of(label) if label < NEVER else NONE
