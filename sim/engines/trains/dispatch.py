"""When a train may arrive and leave. Both engines, and the forecasts, ask these rules.

The answer is `now` if it may. Otherwise it is the time at which to ask again, or NONE. After every
question and every event, each train that `next_woken` returns must ask again at once.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.holding import held_until
from sim.engines.trains.interlocking import clear_to_arrive, clear_to_leave
from sim.engines.trains.movement import (
    Progress,
    blocked_until,
    could_leave,
    is_first,
    train_of,
)
from sim.engines.trains.occupancy import enter_way, leave_way, list_for, stop_waiting, wake_list
from sim.engines.trains.precedence import gives_way_until
from sim.planning.events import arrival_of, call_of, departure_of, is_departure


@long_rule
def arrives_at(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """For a train that `could_arrive` by now."""
    if not conditions.order.applies:
        return now
    stop_waiting(progress.occupancy, conditions.calls.train[call])
    clear = clear_to_arrive(conditions, progress, call, now)
    return _in_its_turn(conditions, progress, arrival_of(call), clear, now)


@long_rule
def leaves_at(conditions: Conditions, progress: Progress, call: int, now: int, dwell: int) -> int:
    ready = max(could_leave(conditions, progress, call, dwell), now)
    if not conditions.order.applies:
        return ready
    stop_waiting(progress.occupancy, conditions.calls.train[call])
    if ready == now:
        clear = clear_to_leave(conditions, progress, call, now)
        ready = NONE if clear == NONE else max(clear, now)
    if ready == now:
        ready = held_until(conditions, progress, call, now)
    if ready == now:
        ready = blocked_until(conditions, call, now)
    return _in_its_turn(conditions, progress, departure_of(call), ready, now)


@rule
def note_arrival(
    conditions: Conditions, progress: Progress, call: int, now: int, doors_open: bool
) -> None:
    progress.positions.arrival[call], progress.opens[call] = now, doors_open
    if conditions.order.applies:
        _change_way(conditions, progress, arrival_of(call))


@rule
def note_departure(conditions: Conditions, progress: Progress, call: int, now: int) -> None:
    progress.positions.departure[call], train = now, conditions.calls.train[call]
    progress.positions.call[train], progress.hold_until[train] = call + 1, NONE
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
    way, occupancy, train = conditions.order.way, progress.occupancy, train_of(conditions, event)
    occupancy.ready_since[train] = NONE
    if (is_departure(event) or not is_first(conditions, call_of(event))) and way[event - 1] != NONE:
        leave_way(occupancy, way[event - 1], train, event)
    if way[event] != NONE:
        enter_way(occupancy, way[event], train, event)
    wake_list(occupancy, list_for(occupancy, train))
