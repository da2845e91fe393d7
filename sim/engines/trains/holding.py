"""The control that holds a train, to even the gaps ahead of it and behind it."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.movement import Progress, happened, lateness, train_of


@rule
def held_until(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """It is decided when the train could first go."""
    if conditions.latest_hold[call] <= now or not progress.opens[call]:
        return now
    train = conditions.calls.train[call]
    if progress.hold_until[train] == NONE:
        progress.hold_until[train] = _even_headway(conditions, progress, call, now)
    return int(max(progress.hold_until[train], now))


@long_rule
def _even_headway(conditions: Conditions, progress: Progress, call: int, now: int) -> int:
    """Leave as late as the trains ahead and behind are on average, which restores the spacing.

    What they have been held does not count, or holds would build on each other.
    """
    ahead = progress.occupancy.last_out[conditions.calls.track[call]]
    behind, train, late = conditions.order.behind[call], conditions.calls.train, 0
    while behind != NONE and not conditions.runs[behind]:
        behind = conditions.order.behind[behind]
    if ahead != NONE:
        left_late = happened(progress, ahead) - conditions.order.due[ahead]
        late += max(left_late - progress.held[train_of(conditions, ahead)], 0)
    if behind != NONE and progress.positions.departure[behind] == NONE:
        is_late = lateness(conditions, progress, train[behind], now)
        late += max(is_late - progress.held[train[behind]], 0)
    evenly = conditions.published.departure[call] + late // 2
    until = max(min(evenly, now + conditions.max_hold, conditions.latest_hold[call]), now)
    progress.held[train[call]] += until - now
    return int(until)
