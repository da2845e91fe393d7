"""The rule of `sim.planning.headway`, applied to where the trains really are.

Trains that keep to time run as published, so whatever the timetable itself does is allowed. Each
rule here returns the time from which the way is clear. If that is not yet known it returns NONE,
and the train is woken when it should ask again.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule, wide
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.movement import Progress, happened, is_first, last_call, train_of
from sim.engines.trains.occupancy import list_for, wait_at, wake
from sim.planning.events import arrival_of, call_of, departure_of, is_departure
from sim.planning.headway import block_time, blocks_to, earliest_behind, in_turn


@rule
def clear_to_arrive(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    order, occupancy, event = conditions.order, progress.occupancy, arrival_of(call)
    track, train, clear = order.way[event], conditions.calls.train[call], 0
    if lacks_vehicle(conditions, progress, call):
        return wait_at(occupancy, train, list_for(occupancy, order.previous_trip[train]))
    if conditions.calls.link[call] != NONE:
        ahead = occupancy.ahead[train]
        while ahead != NONE:
            if not overtakes_on_link(conditions, call, call_of(occupancy.came_by[ahead] + 1)):
                return wait_at(occupancy, train, list_for(occupancy, ahead))
            ahead = occupancy.ahead[ahead]
        blocks = blocks_to(conditions.calls, conditions.infrastructure, call)
        came_in = occupancy.last_out[order.way[event - 1]]
        clear = _behind(
            conditions, progress, event, came_in, block_time(conditions.run[call], blocks)
        )
    if _is_full(conditions, progress, event, now):
        if is_first(conditions, call):
            return _queue_to_start(conditions, progress, event)
        return _wait_for_room(conditions, progress, event)
    gone = occupancy.last_out[track]
    if gone != NONE and not _is_one_vehicle(conditions, event, gone):
        # A millisecond keeps riders from changing to the train that made room for theirs.
        clear = max(clear, _behind(conditions, progress, event, gone, 1))
    return clear


@rule
def clear_to_leave(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    order, occupancy, event = conditions.order, progress.occupancy, departure_of(call)
    track, link = order.way[event - 1], order.way[event]
    clear = _headway_behind(conditions, progress, event, occupancy.last_out[track])
    overtaken = occupancy.ahead[conditions.calls.train[call]]
    while overtaken != NONE:
        came_in = occupancy.came_by[overtaken]
        clear = max(clear, _headway_behind(conditions, progress, event, came_in))
        overtaken = occupancy.ahead[overtaken]
    if link == NONE or occupancy.last_in[link] == NONE:
        return clear
    if _is_full(conditions, progress, event, now):
        return _wait_for_room(conditions, progress, event)
    ahead = occupancy.last_in[link]
    blocks = blocks_to(conditions.calls, conditions.infrastructure, call + 1)
    first_block = block_time(conditions.run[call_of(ahead + 1)], blocks)
    clear = max(clear, _behind(conditions, progress, event, ahead, first_block))
    return max(clear, _headway_behind(conditions, progress, event, ahead))


@rule
def lacks_vehicle(conditions: Conditions, progress: Progress, call: int) -> bool:
    previous = conditions.order.previous_trip[conditions.calls.train[call]]
    if previous == NONE or not is_first(conditions, call):
        return False
    return bool(progress.positions.arrival[conditions.end[previous] - 1] == NONE)


@rule
def overtakes_on_link(conditions: Conditions, call: int, other: int) -> bool:
    """Whether the timetable has one train overtake another on the way to these calls."""
    arrival, departure = conditions.published.arrival, conditions.published.departure
    return bool(departure[other - 1] <= departure[call - 1] and arrival[call] < arrival[other])


@rule
def _headway_behind(conditions: Conditions, progress: Progress, event: int, ahead: int) -> int:
    if ahead == NONE or _is_one_vehicle(conditions, event, ahead):
        return 0
    headway = conditions.trips.min_headway[train_of(conditions, event)]
    if is_departure(ahead):
        headway = in_turn(headway, ahead, event)
    return _behind(conditions, progress, event, ahead, earliest_behind(0, headway, True)[1])


@rule
def _behind(conditions: Conditions, progress: Progress, event: int, ahead: int, gap: int) -> int:
    """That gap after another event, or less if the timetable has them closer.

    A line's own timetable shows how close its trains can run. Between lines it shows no such thing,
    so the allowance shrinks by however late the train ahead was.
    """
    if ahead == NONE:
        return 0
    due, line_direction = conditions.order.due, conditions.trips.line_direction
    time, allowed = happened(progress, ahead), abs(wide(due[event] - due[ahead]))
    if line_direction[train_of(conditions, event)] != line_direction[train_of(conditions, ahead)]:
        allowed += time - due[ahead]
    return int(time + min(gap, allowed))


@rule
def _is_one_vehicle(conditions: Conditions, event: int, other: int) -> bool:
    """Whether these are the end of one trip and the start of the next, in either order."""
    one, two = call_of(event), call_of(other)
    for ends, begins in ((one, two), (two, one)):
        previous = conditions.order.previous_trip[conditions.calls.train[begins]]
        if (
            previous != NONE
            and is_first(conditions, begins)
            and ends == last_call(conditions, previous)
        ):
            return True
    return False


@rule
def _is_full(conditions: Conditions, progress: Progress, event: int, now: int) -> bool:
    order, occupancy, way = conditions.order, progress.occupancy, conditions.order.way[event]
    if occupancy.trains_on[way] < order.room[event]:
        return False
    # On time, a train that takes no time there is not kept by one that came at the same instant.
    came_in = happened(progress, occupancy.last_in[way])
    slips_through = now == came_in == order.due[event] == order.due[event + 1]
    return not (slips_through or occupancy.let_in[train_of(conditions, event)] == event)


@rule
def _queue_to_start(conditions: Conditions, progress: Progress, event: int) -> int:
    """Each waits for the one before it, so that a platform which clears wakes only the first."""
    order, occupancy, train = conditions.order, progress.occupancy, train_of(conditions, event)
    way = order.way[event]
    last = occupancy.last_to_queue[way]
    if last == NONE or order.due[last] < order.due[event]:
        occupancy.last_to_queue[way] = event
        if last != NONE and order.way[last] != NONE and happened(progress, last) == NONE:
            return wait_at(occupancy, train, list_for(occupancy, train_of(conditions, last)))
    return wait_at(occupancy, train, way)


@long_rule
def _wait_for_room(conditions: Conditions, progress: Progress, event: int) -> int:
    """No run can deadlock, because a circle of waiting trains is broken as soon as it closes.

    Such a circle fills a circuit of track, so one of its trains is outside a full station. That
    one is let in beside the train that stands there.
    """
    occupancy, train = progress.occupancy, train_of(conditions, event)
    occupancy.blocker[train] = other = occupancy.front[conditions.order.way[event]]
    wait_at(occupancy, train, conditions.order.way[event])
    while other != NONE and other != train:
        other = occupancy.blocker[other]
    while other != NONE:
        call = progress.positions.call[other]
        if occupancy.waits_at[other] == conditions.calls.track[call]:
            occupancy.let_in[other] = arrival_of(call)
            wake(occupancy, other)
        other = occupancy.blocker[other]
    return NONE
