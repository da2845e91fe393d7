"""Which trains are on each way, and which are waiting for something to happen there."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.compiling import rule
from sim.engines.trains.order import Order


class Occupancy(NamedTuple):
    """A train on a way is named by the event that took it there."""

    # by way
    first_in: Ints  # a list of those on it, in the order in which they came
    last_in: Ints  # the latest event that entered it
    last_out: Ints  # the latest that left it
    next_turn: Ints  # no event before this place in `Order.turns` is still to happen
    first_waiting: Ints  # a list of trains. One more list, the last, has those that are woken.
    next_in: Ints  # [event]
    # by train
    waits_at: Ints  # the list that it is in
    next_waiting: Ints
    blocker: Ints  # the train that must move before it can
    let_in: Ints  # an arrival that may happen although its track is full
    ready_since: Ints  # from when only its turn has kept it


def nobody_yet(order: Order) -> Occupancy:
    ways, trains = len(order.first_turn), len(order.next_trip)
    first_in, last_in, last_out, first_waiting = np.full((4, ways), NONE)
    return Occupancy(
        first_in,
        last_in,
        last_out,
        order.first_turn.copy(),
        first_waiting,
        np.full(len(order.way), NONE),
        *np.full((5, trains), NONE),
    )


@rule
def enter_way(occupancy: Occupancy, way: int, event: int) -> None:
    last = occupancy.first_in[way]
    if last == NONE:
        occupancy.first_in[way] = event
    else:
        while occupancy.next_in[last] != NONE:
            last = occupancy.next_in[last]
        occupancy.next_in[last] = event
    occupancy.last_in[way] = event
    _wake_all(occupancy, way)


@rule
def leave_way(occupancy: Occupancy, way: int, event: int) -> None:
    _unlink(occupancy.first_in, occupancy.next_in, way, event - 1)
    occupancy.last_out[way] = event
    _wake_all(occupancy, way)


@rule
def trains_on(occupancy: Occupancy, way: int) -> int:
    count, event = 0, occupancy.first_in[way]
    while event != NONE:
        count, event = count + 1, occupancy.next_in[event]
    return count


@rule
def wait_at(occupancy: Occupancy, train: int, way: int) -> None:
    """It is woken when any train enters or leaves that way."""
    occupancy.waits_at[train] = way
    occupancy.next_waiting[train], occupancy.first_waiting[way] = (
        occupancy.first_waiting[way],
        train,
    )


@rule
def stop_waiting(occupancy: Occupancy, train: int) -> None:
    if occupancy.waits_at[train] != NONE:
        _unlink(occupancy.first_waiting, occupancy.next_waiting, occupancy.waits_at[train], train)
    occupancy.waits_at[train] = occupancy.blocker[train] = NONE


@rule
def wake(occupancy: Occupancy, train: int) -> None:
    stop_waiting(occupancy, train)
    wait_at(occupancy, train, len(occupancy.first_waiting) - 1)


@rule
def next_woken(occupancy: Occupancy) -> int:
    """A train that should ask again at once, or NONE. Each is returned once."""
    train = occupancy.first_waiting[len(occupancy.first_waiting) - 1]
    if train != NONE:
        stop_waiting(occupancy, train)
    return int(train)


@rule
def _wake_all(occupancy: Occupancy, way: int) -> None:
    while occupancy.first_waiting[way] != NONE:
        wake(occupancy, occupancy.first_waiting[way])


@rule
def _unlink(first: Ints, following: Ints, which: int, item: int) -> None:
    before = first[which]
    if before == item:
        first[which] = following[item]
    else:
        while following[before] != item:
            before = following[before]
        following[before] = following[item]
