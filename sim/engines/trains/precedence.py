"""Who goes first, where trains come by different ways: at a junction, a loop or a siding.

A train that is ready waits for any that is published before it, unless that one is so late that it
could follow without being held. So it never waits for long, and never for one that cannot come.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.interlocking import lacks_vehicle, overtakes_on_link
from sim.engines.trains.movement import (
    Progress,
    blocked_until,
    could_arrive,
    could_leave,
    happened,
    train_of,
)
from sim.engines.trains.occupancy import wait_at
from sim.planning.events import arrival_of, call_of, departure_of, is_departure
from sim.planning.headway import delay_to_follow


@rule
def gives_way_until(conditions: Conditions, progress: Progress, event: int, now: int) -> int:
    """`now` if it may go. Otherwise it asks again at that time, or when it is woken."""
    order, occupancy, train = conditions.order, progress.occupancy, train_of(conditions, event)
    way, until = order.way[event], now
    if way == NONE:
        return now
    if occupancy.ready_since[train] == NONE:
        occupancy.ready_since[train] = now
    while happened(progress, order.turns[occupancy.next_turn[way]]) != NONE:
        occupancy.next_turn[way] += 1
    turn = occupancy.next_turn[way]
    while order.due[order.turns[turn]] < order.due[event]:
        if happened(progress, order.turns[turn]) == NONE:
            until = max(until, _awaited_until(conditions, progress, event, order.turns[turn], now))
        turn += 1
    if until > now:
        wait_at(occupancy, train, way)
    return until


@long_rule
def _awaited_until(
    conditions: Conditions, progress: Progress, event: int, other: int, now: int
) -> int:
    """When the other event's train will have lost its turn, if it stays where it is."""
    if not _could_go_first(conditions, progress, event, other):
        return now
    due, published, late_train = (
        conditions.order.due,
        conditions.published,
        train_of(conditions, other),
    )
    call, at = call_of(event), progress.positions.call[late_train]
    headway = max(conditions.trips.min_headway[late_train], 1)
    too_late = delay_to_follow(
        conditions.calls, conditions.infrastructure, published, call, call_of(other), headway
    )
    if not is_departure(event):
        too_late = max(too_late, published.departure[call] - due[other])
    too_late += progress.occupancy.ready_since[train_of(conditions, event)] - due[event]
    if progress.positions.arrival[at] == NONE:
        next_event, moves = arrival_of(at), could_arrive(conditions, progress, at)
    else:
        next_event = departure_of(at)
        moves = could_leave(conditions, progress, at, conditions.dwell[at])
        moves = max(moves, blocked_until(conditions, at, now))
    if lacks_vehicle(conditions, progress, at) or moves - due[next_event] >= too_late:
        return now
    return int(due[next_event] + too_late)


@rule
def _could_go_first(conditions: Conditions, progress: Progress, event: int, other: int) -> bool:
    """Not if it has to come the same way, behind this train."""
    calls, order, call, its_call = (
        conditions.calls,
        conditions.order,
        call_of(event),
        call_of(other),
    )
    if calls.train[call] == calls.train[its_call]:
        return False
    if is_departure(event):
        is_beside = progress.positions.arrival[its_call] != NONE or order.room[other - 1] > 1
        return bool(is_beside or calls.track[call] != calls.track[its_call])
    if calls.link[call] == NONE or calls.link[call] != calls.link[its_call]:
        return True
    return overtakes_on_link(conditions, its_call, call)
