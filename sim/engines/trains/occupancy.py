"""Which trains are on each way, and which are waiting for something to happen."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.compiling import rule
from sim.engines.trains.order import Order


class Occupancy(NamedTuple):
    # by way
    trains_on: Ints
    front: Ints  # of those on it, the train that came first
    back: Ints
    last_in: Ints  # the latest event that entered it
    last_out: Ints  # the latest that left it
    last_to_queue: Ints  # the latest event of a train that has had to wait to start there
    next_turn: Ints  # no event before this place in `Order.turns` is still to happen
    # Lists of those who wait: one for each way, then one for each train, and last of the woken.
    first_waiting: Ints
    # by train
    came_by: Ints  # the event that took it onto its way
    ahead: Ints  # the next train on that way
    behind: Ints
    waits_at: Ints  # the list that it is in
    next_waiting: Ints
    blocker: Ints  # the train that must make room before it can move
    let_in: Ints  # an arrival that may happen although its track is full
    ready_since: Ints  # from when only its turn has kept it
    gives_way_until: Ints


def nobody_yet(order: Order) -> Occupancy:
    ways, trains = len(order.first_turn), len(order.next_trip)
    return Occupancy(
        np.zeros(ways, np.int64),
        *np.full((5, ways), NONE),
        order.first_turn.copy(),
        np.full(ways + trains + 1, NONE),
        *np.full((9, trains), NONE),
    )  # type: ignore[call-arg]


@rule
def enter_way(occupancy: Occupancy, way: int, train: int, event: int) -> None:
    back = occupancy.ahead[train] = occupancy.back[way]
    if back == NONE:
        occupancy.front[way] = train
    else:
        occupancy.behind[back] = train
    occupancy.back[way], occupancy.behind[train] = train, NONE
    occupancy.last_in[way] = occupancy.came_by[train] = event
    occupancy.trains_on[way] += 1
    wake_list(occupancy, way)


@rule
def leave_way(occupancy: Occupancy, way: int, train: int, event: int) -> None:
    ahead, behind = occupancy.ahead[train], occupancy.behind[train]
    if ahead == NONE:
        occupancy.front[way] = behind
    else:
        occupancy.behind[ahead] = behind
    if behind == NONE:
        occupancy.back[way] = ahead
    else:
        occupancy.ahead[behind] = ahead
    occupancy.last_out[way] = event
    occupancy.trains_on[way] -= 1
    wake_list(occupancy, way)


@rule
def wait_at(occupancy: Occupancy, train: int, way: int) -> int:
    """It is woken when any train enters or leaves that way. Returns NONE, for when to ask again."""
    occupancy.waits_at[train], occupancy.next_waiting[train] = way, occupancy.first_waiting[way]
    occupancy.first_waiting[way] = train
    return NONE


@rule
def list_for(occupancy: Occupancy, train: int) -> int:
    """Of those who are woken when this train moves. It serves in place of a way."""
    return len(occupancy.front) + train


@rule
def stop_waiting(occupancy: Occupancy, train: int) -> None:
    own = occupancy.waits_at[train]
    if own != NONE:
        before = occupancy.first_waiting[own]
        if before == train:
            occupancy.first_waiting[own] = occupancy.next_waiting[train]
        else:
            while occupancy.next_waiting[before] != train:
                before = occupancy.next_waiting[before]
            occupancy.next_waiting[before] = occupancy.next_waiting[train]
        occupancy.waits_at[train] = occupancy.blocker[train] = NONE


@rule
def wake(occupancy: Occupancy, train: int) -> None:
    stop_waiting(occupancy, train)
    wait_at(occupancy, train, len(occupancy.first_waiting) - 1)


@rule
def wake_list(occupancy: Occupancy, way: int) -> None:
    while occupancy.first_waiting[way] != NONE:
        wake(occupancy, occupancy.first_waiting[way])


@rule
def next_woken(occupancy: Occupancy) -> int:
    """A train that should ask again at once, or NONE. Each is returned once."""
    train = occupancy.first_waiting[len(occupancy.first_waiting) - 1]
    if train != NONE:
        stop_waiting(occupancy, train)
    return int(train)
