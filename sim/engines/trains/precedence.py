"""Who goes first, where trains come by different ways: at a junction, a loop or a siding.

A train that is ready waits for any that is published before it, unless that one is so late that it
could follow without being held. It never passes one that is ready too, so nobody waits for ever.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule, wide
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.interlocking import lacks_vehicle, overtakes_on_link
from sim.engines.trains.movement import (
    Progress,
    blocked_until,
    could_arrive,
    could_leave,
    happened,
    next_event,
    train_of,
)
from sim.engines.trains.occupancy import wait_at
from sim.planning.events import call_of, is_departure
from sim.planning.headway import delay_to_follow


@rule
def gives_way_until(conditions: Conditions, progress: Progress, event: int, now: int) -> int:
    """`now` if it may go. Otherwise it asks again at that time, or when it is woken."""
    order, occupancy, way = conditions.order, progress.occupancy, conditions.order.way[event]
    if way == NONE:
        return now
    turn = occupancy.next_turn[way]
    while order.turns[turn] != event and _is_over(conditions, progress, order.turns[turn]):
        turn += 1
    occupancy.next_turn[way] = turn
    if order.turns[turn] == event:
        tied = order.turns[min(turn + 1, len(order.turns) - 1)]
        if order.due[tied] != order.due[event]:
            return now
    return _after_the_others(conditions, progress, event, now)


@rule
def _is_over(conditions: Conditions, progress: Progress, event: int) -> bool:
    return happened(progress, event) != NONE or bool(conditions.order.way[event] == NONE)


@long_rule
def _after_the_others(conditions: Conditions, progress: Progress, event: int, now: int) -> int:
    order, occupancy, train = conditions.order, progress.occupancy, train_of(conditions, event)
    way, due, until = order.way[event], _most_urgent(conditions, progress, event), now
    if occupancy.ready_since[train] == NONE:
        occupancy.ready_since[train] = now
    stands = not is_departure(event) and order.due[event + 1] > due
    for turn in range(occupancy.next_turn[way], order.first_turn[way + 1]):
        other = wide(order.turns[turn])
        if order.due[other] > due:
            break
        is_before = order.due[other] < due or (stands and order.due[other + 1] == due)
        if is_before and not _is_over(conditions, progress, other):
            until = max(until, _awaited_until(conditions, progress, event, other, now))
    if until > now:
        occupancy.gives_way_until[train] = until
        wait_at(occupancy, train, way)
    return until


@rule
def _most_urgent(conditions: Conditions, progress: Progress, event: int) -> int:
    """When it is due, or else the turn of an earlier train that it keeps behind it on its link."""
    due, occupancy = wide(conditions.order.due[event]), progress.occupancy
    if not is_departure(event) and conditions.calls.link[call_of(event)] != NONE:
        behind = occupancy.behind[train_of(conditions, event)]
        while behind != NONE:
            due = min(due, wide(conditions.order.due[occupancy.came_by[behind] + 1]))
            behind = occupancy.behind[behind]
    return due


@rule
def _awaited_until(
    conditions: Conditions, progress: Progress, event: int, other: int, now: int
) -> int:
    """When the other event's train will have lost its turn, if it stays where it is."""
    if not _could_go_first(conditions, progress, event, other):
        return now
    due, published, occupancy = conditions.order.due, conditions.published, progress.occupancy
    call, late_train = call_of(event), train_of(conditions, other)
    at, its_next = progress.positions.call[late_train], next_event(progress, late_train)
    if its_next == other and occupancy.ready_since[late_train] != NONE:
        return int(max(occupancy.gives_way_until[late_train], now + 1))
    headway = max(conditions.trips.min_headway[late_train], 1)
    too_late = delay_to_follow(
        conditions.calls, conditions.infrastructure, published, call, call_of(other), headway
    )
    if not is_departure(event):
        too_late = max(too_late, published.departure[call] - due[other])
    too_late += occupancy.ready_since[train_of(conditions, event)] - due[event]
    if is_departure(its_next):
        moves = could_leave(conditions, progress, at, conditions.dwell[at])
        moves = max(moves, blocked_until(conditions, at, now))
    else:
        moves = could_arrive(conditions, progress, at)
    if lacks_vehicle(conditions, progress, at) or moves - due[its_next] >= too_late:
        return now
    return int(due[its_next] + too_late)


@rule
def _could_go_first(conditions: Conditions, progress: Progress, event: int, other: int) -> bool:
    """Not if it has to come the same way, behind this train."""
    calls, call, its_call = conditions.calls, call_of(event), call_of(other)
    if calls.train[call] == calls.train[its_call]:
        return False
    if is_departure(event):
        has_come = progress.positions.arrival[its_call] != NONE
        is_beside = has_come or conditions.order.room[other - 1] > 1
        return bool(is_beside or calls.track[call] != calls.track[its_call])
    if calls.link[call] == NONE or calls.link[call] != calls.link[its_call]:
        return True
    return overtakes_on_link(conditions, its_call, call)
