"""What an engine hands back, as arrays of milliseconds and counts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Flags, Ints, SmallInts, offsets
from sim.compiling import Kernel
from sim.model.demand import Passengers
from sim.model.timetable import Plan

STATUSES = ("arrived", "no_route", "stranded", "same_station")
ARRIVED, NO_ROUTE, STRANDED, SAME_STATION = range(4)
SETTLED = 0.001  # see `Learning.change`


class Journeys(NamedTuple):
    """How each passenger fared."""

    status: NDArray[np.int8]
    end: SmallInts  # when they arrived or gave up
    wait: SmallInts
    walk: SmallInts
    penalties: SmallInts  # for boarding and for riding: see `sim.routing.costs`
    changes: SmallInts
    denied: SmallInts


class Legs(NamedTuple):
    """Rides, by passenger and then in order. `waited` and `denied` are their totals so far."""

    passenger: SmallInts
    board: SmallInts  # calls
    alight: SmallInts
    queued: SmallInts
    off: SmallInts  # the train's arrival, unless news made them get off as it stood there
    waited: SmallInts
    denied: SmallInts
    stayed_aboard: SmallInts  # from the leg before, as 0 or 1


class Counts(NamedTuple):
    alighted: Ints  # [call]
    stayed_aboard: Ints  # from the previous trip, at a first call
    boarded: Ints
    denied: Ints
    waiting: Ints
    crush: Ints  # the time that riders have spent in one, from the first call until arriving here
    peak: Ints  # [station]: the most who waited there at once


class Movements(NamedTuple):
    """What the trains did, by call."""

    arrival: Ints
    departure: Ints
    stopped: Flags
    ran: Flags


class Learning(NamedTuple):
    days: int  # the reported one included
    # How far the mean perceived time moved over the last ordinary days, as a share; None if too few
    change: float | None

    @property
    def settled(self) -> bool:
        return self.change is not None and self.change <= SETTLED


class Sketch(NamedTuple):
    """What figures are made from. Its people are in any order, and may lack those going nowhere.

    Denials are sure to be counted only by call, and not for each passenger.
    """

    passengers: Passengers
    journeys: Journeys
    counts: Counts
    movements: Movements


class Outcome(NamedTuple):
    journeys: Journeys  # in the demand's order
    legs: Legs
    counts: Counts
    movements: Movements

    def sketch(self, passengers: Passengers) -> Sketch:
        return Sketch(passengers, self.journeys, self.counts, self.movements)


def loads(plan: Plan, counts: Counts) -> Ints:
    """On leaving each call. At a trip's last, that is those who stay aboard for the next."""
    first = plan.trips.first
    total = offsets(counts.stayed_aboard + counts.boarded - counts.alighted)
    return total[1:] - np.repeat(total[first[:-1]], np.diff(first))


def no_counts(calls: int, stations: int) -> Counts:
    return Counts(*(np.zeros(size, np.int64) for size in (*[calls] * 6, stations)))


def no_journeys(count: int) -> Journeys:
    times = (np.zeros(count, np.int32) for _ in Journeys._fields[1:])
    return Journeys(np.full(count, SAME_STATION, np.int8), *times)


def in_demand_order(journeys: Journeys, passenger: SmallInts, count: int) -> Journeys:
    """Spread the journeys over all passengers; the rest were going nowhere."""
    spread = no_journeys(count)
    for name in Journeys._fields:
        getattr(spread, name)[passenger] = getattr(journeys, name)
    return spread


def by_passenger(ridden: SmallInts, passenger: SmallInts, count: int) -> Legs:
    """Put legs in the demand's order, in place, because they are the largest thing in a run.

    They come as an engine records them: a row each as they happen, with the engine's own numbers.
    """
    next_leg, places = np.zeros(count + 1, np.int32), np.empty(len(ridden), np.int32)
    _sort_legs.for_work(ridden.size)(ridden, passenger, next_leg, places)
    return Legs(*ridden.T)


@Kernel
def _sort_legs(
    ridden: SmallInts, passenger: SmallInts, next_leg: SmallInts, places: SmallInts
) -> None:
    for leg in range(len(places)):
        ridden[leg, 0] = passenger[ridden[leg, 0]]
        next_leg[ridden[leg, 0] + 1] += 1
    for who in range(1, len(next_leg)):
        next_leg[who] += next_leg[who - 1]
    for leg in range(len(places)):
        places[leg] = next_leg[ridden[leg, 0]]
        next_leg[ridden[leg, 0]] += 1
    for leg in range(len(places)):
        while places[leg] != leg:
            other = places[leg]
            places[leg], places[other] = places[other], other
            for field in range(ridden.shape[1]):
                ridden[leg, field], ridden[other, field] = ridden[other, field], ridden[leg, field]
