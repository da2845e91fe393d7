"""What both loops keep of each passenger and each leg."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, Ints, SmallInts, offsets
from sim.jit import rule, wide
from sim.model.demand import Passengers
from sim.results.outcome import Counts, Journeys, Legs
from sim.routing.costs import Costs, extra_for_boarding

Records = NDArray[Any]


def fields(kind: type, *names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names]


# The fields mean what they do in `sim.engines.simpy.passenger` and in `Journeys`.
PERSON = np.dtype(
    fields(np.int32, "next", "reached_platform", "alighted_at")  # `next` is in their group
    + fields(np.int32, "end", "wait", "walk", "penalties", "denied")
    + fields(np.uint16, "destination", "changes")
    + fields(np.uint8, "line_exit", "chosen_exit")
    + fields(np.int8, "status", "passenger_class"),
    align=True,
)
LEG = np.dtype(fields(np.int32, *Legs._fields))


class ByOrigin(NamedTuple):
    """Those who are going somewhere, by origin and then in order, so that a queue lies together."""

    passengers: Passengers
    first: Ints  # [origin]
    number: SmallInts  # in order of appearing


def sort_by_origin(passengers: Passengers, in_order: SmallInts, origins: int) -> ByOrigin:
    origin = passengers.origin[in_order].astype(np.uint16)
    number = np.argsort(origin, kind="stable").astype(np.int32)
    first = offsets(np.bincount(origin, minlength=origins))
    order = in_order[number]

    def in_that_order(column: Any) -> Any:
        """As a rule, several columns are the same for everyone, and need no copy."""
        return column[: len(order)] if (column == column[:1]).all() else column[order]

    return ByOrigin(Passengers(*map(in_that_order, passengers)), first, number)


class Ledger(NamedTuple):
    """Its passengers stand as they do in `ByOrigin`."""

    passengers: Passengers
    number: SmallInts
    people: Records
    queue: SmallInts  # room to line up the longest
    places: Ints
    spare: Ints
    legs: Records  # empty if they are not wanted
    last_leg: SmallInts
    counts: Counts
    legs_used: Ints  # one number

    def journeys(self) -> Journeys:
        return Journeys(*(self.people[name] for name in Journeys._fields))


@rule
def appear(ledger: Ledger, who: int) -> None:
    person, passengers = ledger.people[who], ledger.passengers
    person.destination, person.alighted_at = passengers.destination[who], NONE
    person.wait = person.walk = person.penalties = person.changes = person.denied = 0
    person.line_exit = person.chosen_exit = 0
    person.reached_platform = passengers.start[who]


@rule
def finish(ledger: Ledger, who: int, status: int, now: int) -> None:
    person = ledger.people[who]
    person.status, person.end = status, now


@rule
def board(ledger: Ledger, who: int, costs: Costs, point: int, now: int) -> None:
    person = ledger.people[who]
    person.wait += now - person.reached_platform
    person.penalties += extra_for_boarding(costs, wide(person.alighted_at), point)
    person.changes += person.alighted_at != NONE


@rule
def begin_leg(ledger: Ledger, who: int, call: int, stayed_aboard: bool) -> None:
    if len(ledger.legs):
        person, leg = ledger.people[who], ledger.legs[ledger.legs_used[0]]
        leg.passenger, leg.board, leg.stayed_aboard = who, call, stayed_aboard
        leg.queued, leg.waited, leg.denied = person.reached_platform, person.wait, person.denied
        ledger.last_leg[who] = ledger.legs_used[0]
        ledger.legs_used[0] += 1


@rule
def end_leg(ledger: Ledger, who: int, call: int, now: int) -> None:
    if len(ledger.legs):
        leg = ledger.legs[ledger.last_leg[who]]
        leg.alight, leg.off = call, now


@rule
def legs_full(ledger: Ledger) -> bool:
    """Whether the next train could record more legs than there is room for."""
    return 0 < len(ledger.legs) < ledger.legs_used[0] + len(ledger.people)
