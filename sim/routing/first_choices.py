"""Everyone's first choice on a punctual day, made beforehand on all cores."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, SmallInts
from sim.compiling import Kernel, rule, wide
from sim.model.demand import Passengers
from sim.routing.by_timetable import prepare
from sim.routing.choice import best_option
from sim.routing.departures import skip_to
from sim.routing.knowledge import Choice, Knowledge, Situation
from sim.threads import in_parallel, thread_count

_PEOPLE_A_PART = 50_000
_STEPS_A_PASSENGER = 100
_AHEAD = 3  # people


class FirstChoices(NamedTuple):
    """By passenger. See `Choice`."""

    call: SmallInts
    walk: SmallInts
    line_exit: NDArray[np.uint8]


def no_first_choices(count: int = 0) -> FirstChoices:
    return FirstChoices(
        np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.uint8)
    )


def first_choices(by_class: list[Knowledge], passengers: Passengers) -> FirstChoices:
    """It is quickest if the passengers are by origin, and then in order of time."""
    count = len(passengers.start)
    choices, choose = no_first_choices(count), _choose.for_work(count * _STEPS_A_PASSENGER)

    def choose_part(first: int) -> None:
        departures = by_class[0].departures
        departures = departures._replace(upcoming=departures.first[:-1].copy())
        for number, known in enumerate(by_class):
            end = min(first + _PEOPLE_A_PART, count)
            choose(known._replace(departures=departures), passengers, number, first, end, choices)

    parts = range(0, count, _PEOPLE_A_PART)
    in_parallel(choose_part, parts, max(min(thread_count(None), len(parts)), 1))
    return choices


@rule
def _on_appearing(known: Knowledge, passengers: Passengers, who: int, caution: float) -> Situation:
    """Their situation. `upcoming` is set as it will be then, for the points in their reach."""
    walks, place = (
        known.footpaths.to_points,
        known.footpaths.first_entrance + passengers.origin[who],
    )
    for way in range(walks.first[place], walks.first[place + 1]):
        skip_to(known.departures, walks.to[way], passengers.start[who])
    return Situation(place, wide(passengers.destination[who]), NONE, 0, False, NONE, True, caution)


@rule
def first_choice(choices: FirstChoices, who: int) -> Choice:
    call, walk = wide(choices.call[who]), wide(choices.walk[who])
    return Choice(call, walk, NONE, wide(choices.line_exit[who]), False, 0)


@Kernel
def _choose(
    known: Knowledge,
    passengers: Passengers,
    own_class: int,
    first: int,
    end: int,
    choices: FirstChoices,
) -> None:
    for who in range(first, end):
        if passengers.passenger_class[who] == own_class:
            situation = _on_appearing(known, passengers, who, float(passengers.caution[who]) + 0.0)
            prepare(known, situation.place, passengers.destination[min(who + _AHEAD, end - 1)])
            choice = best_option(known, None, situation, passengers.start[who]).choice
            choices.call[who], choices.walk[who] = choice.call, choice.walk
            choices.line_exit[who] = choice.line_exit
