"""When a train may arrive and leave. Both engines, and the forecasts, ask these rules.

The answer is `now` if it may. Otherwise it is the time at which to ask again, or NONE. After every
question and every event, each train that `next_woken` returns must ask again at once.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.interlocking import clear_to_arrive, clear_to_leave
from sim.engines.trains.movement import (
    Progress,
    blocked_until,
    could_leave,
    held_until,
    is_first,
    last_call,
    train_of,
)
from sim.engines.trains.occupancy import enter_way, leave_way, stop_waiting, wake
from sim.engines.trains.precedence import gives_way_until
from sim.planning.events import arrival_of, call_of, departure_of, is_departure


@long_rule
def arrives_at(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """For a train that `could_arrive` by now."""
    if not conditions.order.applies:
        return now
    stop_waiting(progress.occupancy, conditions.calls.train[call])
    clear = clear_to_arrive(conditions, progress, call)
    return _in_its_turn(conditions, progress, arrival_of(call), clear, now)


@long_rule
def leaves_at(conditions: Conditions, progress: Progress, call: int, now: int, dwell: int) -> int:
    ready = max(could_leave(conditions, progress, call, dwell), now)
    if not conditions.order.applies:
        return ready
    stop_waiting(progress.occupancy, conditions.calls.train[call])
    if ready == now:
        clear = clear_to_leave(conditions, progress, call)
        ready = NONE if clear == NONE else max(clear, now)
    if ready == now:
        ready = held_until(conditions, progress, call, now)
    if ready == now:
        ready = blocked_until(conditions, call, now)
    return _in_its_turn(conditions, progress, departure_of(call), ready, now)


@rule
def note_arrival(conditions: Conditions, progress: Progress, call: int, now: int) -> None:
    progress.positions.arrival[call], train = now, conditions.calls.train[call]
    if conditions.order.applies:
        _change_way(conditions, progress, arrival_of(call))
        next_trip = conditions.order.next_trip[train]
        brings_vehicle = call == last_call(conditions, train) and next_trip != NONE
        if brings_vehicle and progress.occupancy.blocker[next_trip] == train:
            wake(progress.occupancy, next_trip)


@rule
def note_departure(conditions: Conditions, progress: Progress, call: int, now: int) -> None:
    progress.positions.departure[call] = now
    progress.positions.call[conditions.calls.train[call]] = call + 1
    if conditions.order.applies:
        _change_way(conditions, progress, departure_of(call))


@rule
def _in_its_turn(
    conditions: Conditions, progress: Progress, event: int, clear: int, now: int
) -> int:
    if clear != NONE and clear <= now:
        return gives_way_until(conditions, progress, event, now)
    progress.occupancy.ready_since[train_of(conditions, event)] = NONE
    return clear


@long_rule
def _change_way(conditions: Conditions, progress: Progress, event: int) -> None:
    way, occupancy = conditions.order.way, progress.occupancy
    occupancy.ready_since[train_of(conditions, event)] = NONE
    if (is_departure(event) or not is_first(conditions, call_of(event))) and way[event - 1] != NONE:
        leave_way(occupancy, way[event - 1], event)
    if way[event] != NONE:
        enter_way(occupancy, way[event], event)
