"""How long a train takes between two stops (Sahachaisaree, section 3.2.5).

The thesis assumes that trains pass stations at top speed. Here the whole run from stop to stop
is one speed profile, so times are also exact where a link is too short for that.
"""

import math

from sim.compiling import rule
from sim.model.timetable import Trips


@rule
def seconds_to_reach(
    position: float, length: float, max_speed: float, acceleration: float, braking: float
) -> float:
    """When a train is at `position` on a run of `length` metres from rest to rest.

    At the run's end this is equation 3.7 below the threshold of equation 3.9, and equation 3.8
    plus the time at top speed above it.
    """
    peak = min(max_speed, math.sqrt(2 * length * acceleration * braking / (acceleration + braking)))
    speeding_up = peak * peak / (2 * acceleration)
    slowing_down = peak * peak / (2 * braking)
    if position <= speeding_up:
        return math.sqrt(2 * position / acceleration)
    if position <= length - slowing_down:
        return peak / acceleration + (position - speeding_up) / peak
    whole_run = length / peak + peak / (2 * acceleration) + peak / (2 * braking)
    return whole_run - math.sqrt(2 * max(length - position, 0.0) / braking)


def stop_loss_s(trips: Trips) -> float:
    """What a skip at top speed saves the first line's trains, besides the dwell."""
    if not trips.max_speed[0]:
        return float(trips.stop_loss[0] / 1000)
    return float(trips.max_speed[0] / 2 * (1 / trips.acceleration[0] + 1 / trips.braking[0]))
