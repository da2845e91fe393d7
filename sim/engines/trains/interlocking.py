"""The rule of `sim.planning.headway`, applied to where the trains really are.

Trains that keep to time run as published, so whatever the timetable itself does is allowed. Each
rule here returns the time from which the way is clear. If that is not yet known it returns NONE,
and the train is woken when it should ask again.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.movement import Progress, happened, is_first, last_call, train_of
from sim.engines.trains.occupancy import trains_on, wait_at, wake
from sim.planning.events import arrival_of, call_of, departure_of, is_departure
from sim.planning.headway import block_time, blocks_to, earliest_behind, in_turn


@rule
def clear_to_arrive(conditions: Conditions, progress: Progress, call: int) -> int:
    order, occupancy, event = conditions.order, progress.occupancy, arrival_of(call)
    track, clear = order.way[event], 0
    if lacks_vehicle(conditions, progress, call):
        return _wait_for(
            conditions, progress, event, NONE, order.previous_trip[train_of(conditions, event)]
        )
    if conditions.calls.link[call] != NONE:
        link = order.way[event - 1]
        ahead = occupancy.first_in[link]
        while ahead != event - 1:
            if not overtakes_on_link(conditions, call, call_of(ahead + 1)):
                return _wait_for(conditions, progress, event, link, train_of(conditions, ahead))
            ahead = occupancy.next_in[ahead]
        blocks = blocks_to(conditions.calls, conditions.infrastructure, call)
        last_block = block_time(conditions.run[call], blocks)
        clear = _behind(conditions, progress, event, occupancy.last_out[link], last_block)
    if _is_full(conditions, progress, event):
        return _wait_for_room(conditions, progress, event)
    gone = occupancy.last_out[track]
    if gone != NONE and not _is_one_vehicle(conditions, event, gone):
        # A millisecond keeps riders from changing to the train that made room for theirs.
        clear = max(clear, _behind(conditions, progress, event, gone, 1))
    return clear


@rule
def clear_to_leave(conditions: Conditions, progress: Progress, call: int) -> int:
    order, occupancy, event = conditions.order, progress.occupancy, departure_of(call)
    track, link = order.way[event - 1], order.way[event]
    clear = _headway_behind(conditions, progress, event, occupancy.last_out[track])
    overtaken = occupancy.first_in[track]
    while overtaken != event - 1:
        clear = max(clear, _headway_behind(conditions, progress, event, overtaken))
        overtaken = occupancy.next_in[overtaken]
    if link == NONE or occupancy.last_in[link] == NONE:
        return clear
    if _is_full(conditions, progress, event):
        return _wait_for_room(conditions, progress, event)
    ahead, blocks = (
        occupancy.last_in[link],
        blocks_to(conditions.calls, conditions.infrastructure, call + 1),
    )
    first_block = block_time(conditions.run[call_of(ahead + 1)], blocks)
    clear = max(clear, _behind(conditions, progress, event, ahead, first_block))
    return max(clear, _headway_behind(conditions, progress, event, ahead))


@rule
def lacks_vehicle(conditions: Conditions, progress: Progress, call: int) -> bool:
    previous = conditions.order.previous_trip[conditions.calls.train[call]]
    if previous == NONE or not is_first(conditions, call):
        return False
    return bool(progress.positions.arrival[last_call(conditions, previous)] == NONE)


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
    due, line_direction, time = (
        conditions.order.due,
        conditions.trips.line_direction,
        happened(progress, ahead),
    )
    allowed = abs(due[event] - due[ahead])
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
def _is_full(conditions: Conditions, progress: Progress, event: int) -> bool:
    order, occupancy = conditions.order, progress.occupancy
    is_let_in = occupancy.let_in[train_of(conditions, event)] == event
    return trains_on(occupancy, order.way[event]) >= order.room[event] and not is_let_in


@rule
def _wait_for_room(conditions: Conditions, progress: Progress, event: int) -> int:
    way = conditions.order.way[event]
    return _wait_for(
        conditions, progress, event, way, train_of(conditions, progress.occupancy.first_in[way])
    )


@long_rule
def _wait_for(
    conditions: Conditions, progress: Progress, event: int, way: int, blocker: int
) -> int:
    """No run can deadlock, because a circle of waiting trains is broken as soon as it closes.

    Such a circle fills a circuit of track, so one of its trains is outside a full station. That
    one is let in beside the train that stands there.
    """
    occupancy, train = progress.occupancy, train_of(conditions, event)
    occupancy.blocker[train] = other = blocker
    if way != NONE:
        wait_at(occupancy, train, way)
    while other != NONE and other != train:
        other = occupancy.blocker[other]
    while other != NONE:
        call = progress.positions.call[other]
        if occupancy.waits_at[other] == conditions.calls.track[call]:
            occupancy.let_in[other] = arrival_of(call)
            wake(occupancy, other)
        other = occupancy.blocker[other]
    return NONE
