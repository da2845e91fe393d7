"""The days before the one that is reported, on which passengers learn which trains are full.

They expect the mean of what all the days so far have shown: the method of successive averages.
"""

from collections.abc import Callable

import numpy as np

from sim.arrays import NONE, Floats, Ints
from sim.compiling import Kernel
from sim.engines.day import Day
from sim.results.figures import passenger_figures
from sim.results.outcome import Counts, Learning, Sketch, loads

_DAYS_COMPARED = 5
_SURE = 0.99  # nobody is so sure of being denied that they do not try


def learn(day: Day, rehearse: Callable[[Day], Sketch]) -> Learning | None:
    """Teach the day's router, by running ordinary days with `rehearse`."""
    stated = [own.learning_days for own in day.scenario.settings.passengers.by_class]
    if max(stated) < 2:
        return None
    most_days = [
        days * own.costs.learns
        for days, own in zip(stated, day.replication.routing.by_class, strict=True)
    ]
    denials, crush = np.zeros((2, len(day.timetable.stops)))
    learning, perceived = Learning(days=1, change=0.0), []
    for number in range(1, max(most_days)):
        sketch = rehearse(day.ordinary(number))
        counts = sketch.counts
        if number == 1 and not (
            counts.denied.any() or counts.crush.any() or day.scenario.settings.noise
        ):
            break
        denials += (_denials_of_newcomers(day, counts) - denials) / number
        crush += (counts.crush - crush) / number
        learners = [own for own, days in enumerate(most_days) if number < days]
        day.router.expect(_chances(day, denials), crush, learners)
        perceived.append(passenger_figures(day.scenario, 0, sketch)["mean_perceived_s"] or 0.0)
        learning = Learning(number + 1, _change(perceived))
        if learning.settled:
            break
    return learning


def _denials_of_newcomers(day: Day, counts: Counts) -> Floats:
    """By call: how many trains those who joined the queue for it could expect to be denied by.

    There is taken to be one more of them, so that a full train counts even if nobody wanted it.
    """
    plan, call = day.scenario.plan, day.router.departures.call
    room_left = np.maximum(plan.trips.capacity[plan.calls.train] - loads(plan, counts), 0)
    denials = np.zeros(len(room_left))
    _serve_in_turn.for_work(len(call))(
        call, counts.boarded + room_left, counts.boarded + counts.denied + 1, counts.denied, denials
    )
    return denials


@Kernel
def _serve_in_turn(call: Ints, places: Ints, wanting: Ints, denied: Ints, denials: Floats) -> None:
    """`call` lists each boarding point's departures in order, followed by NONE."""
    for first in range(len(call)):
        own = call[first]
        if own != NONE:
            before = call[first - 1] if first else NONE
            newcomers = max(wanting[own] - (0 if before == NONE else denied[before]), 1)
            left, departure = wanting[own] - places[own], first
            while left > 0 and call[departure] != NONE:
                denials[own] += min(left / newcomers, 1.0)
                departure += 1
                left -= places[call[departure]]


def _chances(day: Day, denials: Floats) -> Floats:
    """The chance of denial at each call that gives those expected numbers of denials."""
    call = day.router.departures.call
    at_departure = np.where(call == NONE, 0, denials[call])
    chance = np.zeros(len(denials))
    chance[call[call != NONE]] = (at_departure / (1 + np.roll(at_departure, -1)))[call != NONE]
    return np.minimum(chance, _SURE)


def _change(means: list[float]) -> float | None:
    last = means[-_DAYS_COMPARED:]
    return (max(last) - min(last)) / max(*last, 1e-9) if len(last) == _DAYS_COMPARED else None
