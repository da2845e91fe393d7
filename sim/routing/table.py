"""The journey table: for every departure and destination, the best journey that begins there.

Only this module and the scans that fill it know how it is stored.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import limits
from sim.arrays import NONE, Ints, SmallInts
from sim.compiling import prefetch, rule
from sim.routing.costs import Costs

_WORTH_FETCHING = 128  # columns


class JourneyTable(NamedTuple):
    """Its arrays are by [departure, column]. A column is a destination and a line exit."""

    destinations: Ints  # those that someone wants
    number: Ints  # [station or zone]: its place among them
    ride: Ints  # labels, for someone aboard; the tie-breaker is the call at which to get off
    best: Ints  # labels, for someone who may wait for a later train; the tie-breaker is its rank
    # The papers' passenger needs none of these.
    denial: SmallInts  # what the chance of not getting on adds to `ride`, for someone not aboard
    waiting: SmallInts  # on the rest of the journey, with what detours are charged
    then: SmallInts  # the call from which the next leg leaves, or NONE
    then_exit: NDArray[np.uint8]
    later_lines: SmallInts  # the `line_bit` of each later leg, so that few need be followed
    changed_in: NDArray[np.uint8]  # the number of the scan that last changed this journey


def empty_table(
    departures: int, destinations: Ints, ends: int, line_exits: int, costs: Costs
) -> JourneyTable:
    shape = departures, max(len(destinations) * line_exits, 1)
    limits.require_at_most(
        limits.CHOICES,
        shape[0] * shape[1],
        "departures times destinations",
        "Keep fewer routes or destinations, and allow both turns or neither.",
    )
    number = np.full(ends, NONE)
    number[destinations] = np.arange(len(destinations))
    detail = shape if not costs.plain else (2, 2)
    # These are read together, so they lie together.
    denial, waiting, then, later_lines = np.moveaxis(np.zeros((*detail, 4), np.int32), 2, 0)
    return JourneyTable(
        destinations=destinations,
        number=number,
        ride=np.empty(shape, np.int64),
        best=np.empty(shape, np.int64),
        denial=denial,
        waiting=waiting,
        then=then,
        then_exit=np.zeros(detail, np.uint8),
        later_lines=later_lines,
        changed_in=np.zeros(detail, np.uint8),
    )


def by_departure(table: JourneyTable) -> list[NDArray[Any]]:
    """The arrays that a scan fills."""
    return [array for array in table if array.shape == table.ride.shape]


@rule
def column_of(table: JourneyTable, destination: int, line_exit: int) -> int:
    return int(line_exit * len(table.destinations) + table.number[destination])


@rule
def prepare(table: JourneyTable, departure: int) -> None:
    """Begin to fetch the journeys by this departure, if there are few enough for that to pay."""
    columns = table.best.shape[1]
    for column in range(0, columns * (columns <= _WORTH_FETCHING), 4):
        prefetch(table.best, (departure, column))
        prefetch(table.ride, (departure, column))
        if len(table.waiting) > departure:
            prefetch(table.waiting, (departure, column))
