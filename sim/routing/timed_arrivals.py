"""Coming for one's train: where trains are infrequent, people wait elsewhere and set out later.

The figures are those of Ingvardson, Nielsen, Raveau and Nielsen (2018), for Greater Copenhagen.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Floats, Ints, SmallInts
from sim.compiling import Kernel, rule, wide
from sim.model.demand import Passengers
from sim.routing.choice import best_option
from sim.routing.departures import before_the_first, skip_to
from sim.routing.footpaths import own_walk
from sim.routing.knowledge import Knowledge, Situation, standing_at

_MINUTE = 60_000
_HEADWAYS = np.array([5, 10, 20, 30, 60]) * _MINUTE
_MEAN_WAITS = np.array([2.3, 4.3, 7.1, 7.9, 9.8]) * _MINUTE
_SHARES = 0.43, 0.93  # who time their arrival, at the shortest and the longest of those headways
_LONGEST = 60 * _MINUTE
_STEPS_A_PASSENGER = 200


class Gaps(NamedTuple):
    """By passenger, had they set out at once."""

    wait: SmallInts  # for their first train
    headway: SmallInts  # since the last that they would have taken; any above _LONGEST are alike


def hidden_waits(
    by_class: list[Knowledge],
    passengers: Passengers,
    in_order: SmallInts,
    may_time: Flags,
    luck: Floats,
) -> SmallInts:
    """How long each puts off their start. `luck` is uniform, and the same under any plan."""
    gaps = Gaps(np.zeros(len(luck), np.int32), np.zeros(len(luck), np.int32))
    may_time = may_time & (luck < _SHARES[1])
    for number, known in enumerate(by_class):
        people = in_order[(may_time & (passengers.passenger_class == number))[in_order]]
        people = people[np.argsort(passengers.origin[people].astype(np.uint16), kind="stable")]
        known = known._replace(departures=before_the_first(known.departures))
        _find_gaps.for_work(len(people) * _STEPS_A_PASSENGER)(known, passengers, people, gaps)
    who = np.flatnonzero(gaps.headway >= _HEADWAYS[0])
    wait, headway = gaps.wait[who], gaps.headway[who]
    share, part = timed_share(headway), _part_of_the_wait(headway)
    # With no train in the hour before, when they would have come says nothing of when they do.
    at_random = np.where(headway <= _LONGEST, wait, _LONGEST * luck[who] / share)
    hidden = np.zeros(len(luck), np.int32)
    hidden[who] = np.maximum(wait - part * at_random, 0) * (luck[who] < share)
    return hidden


def timed_share(headway: SmallInts | Ints) -> Floats:
    """Between the study's two ends, it is taken to grow with the logarithm of the headway."""
    share: Floats = np.interp(np.log(headway), np.log(_HEADWAYS[[0, -1]]), _SHARES)
    return share


def _part_of_the_wait(headway: SmallInts) -> Floats:
    """What is left of a random wait for those who time it, so that the mean is the study's."""
    share = timed_share(_HEADWAYS)
    left = (_MEAN_WAITS / (_HEADWAYS / 2) - (1 - share)) / share
    part: Floats = np.interp(headway, _HEADWAYS, left)
    return part


@Kernel
def _find_gaps(known: Knowledge, passengers: Passengers, people: SmallInts, gaps: Gaps) -> None:
    walks = known.footpaths.to_points
    for who in people:
        place = known.footpaths.first_entrance + passengers.origin[who]
        start = wide(passengers.start[who])
        situation = standing_at(place, passengers.destination[who], NONE, 0)
        for way in range(walks.first[place], walks.first[place + 1]):
            skip_to(known.departures, walks.to[way], start + walks.time[way])
        choice = best_option(known, situation, start).choice
        if choice.call >= 0:
            leaves = known.calls.departure[choice.call]
            gaps.wait[who] = leaves - start - own_walk(choice.walk, passengers.pace[who])
            gaps.headway[who] = _headway(known, situation, start, leaves - choice.walk)


@rule
def _headway(known: Knowledge, who: Situation, start: int, last_start: int) -> int:
    """Go back a departure at a time, until someone who started then would take an earlier train."""
    walks, departures = known.footpaths.to_points, known.departures
    while True:
        latest, point = last_start - _LONGEST - 1, NONE
        for way in range(walks.first[who.place], walks.first[who.place + 1]):
            before = departures.upcoming[walks.to[way]] - 1
            if (
                before >= departures.first[walks.to[way]]
                and departures.time[before] - walks.time[way] > latest
            ):
                latest, point = departures.time[before] - walks.time[way], walks.to[way]
        if point == NONE:
            return _LONGEST + 1
        departures.upcoming[point] -= 1
        earlier = best_option(known, who, latest).choice
        if earlier.call >= 0 and known.calls.departure[earlier.call] - earlier.walk < start:
            return int(last_start - known.calls.departure[earlier.call] + earlier.walk)
