"""The control that holds a train, to even the gaps ahead of it and behind it."""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.movement import Progress, happened, lateness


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
    """Leave as late as the trains ahead and behind are on average, which restores the spacing."""
    ahead = progress.occupancy.last_out[conditions.calls.track[call]]
    behind, late = conditions.order.behind[call], 0
    while behind != NONE and not conditions.runs[behind]:
        behind = conditions.order.behind[behind]
    if ahead != NONE:
        late += happened(progress, ahead) - conditions.order.due[ahead]
    if behind != NONE and progress.positions.departure[behind] == NONE:
        late += lateness(conditions, progress, conditions.calls.train[behind], now)
    evenly = conditions.published.departure[call] + late // 2
    return int(max(min(evenly, now + conditions.max_hold, conditions.latest_hold[call]), now))
