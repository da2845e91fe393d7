"""What both loops keep of each passenger and each leg."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, Ints, SmallInts, offsets
from sim.compiling import rule
from sim.model.demand import Passengers
from sim.results.outcome import ARRIVED, Counts, Journeys, Legs

Records = NDArray[Any]


def fields(kind: type, *names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names]


class People(NamedTuple):
    """The fields mean what they do in `sim.engines.simpy.passenger` and in `Journeys`."""

    next: SmallInts  # in their group
    destination: SmallInts
    reached_platform: SmallInts
    alighted_at: SmallInts
    end: SmallInts
    wait: SmallInts
    walk: SmallInts
    penalties: SmallInts
    denied: SmallInts
    changes: NDArray[np.uint16]
    line_exit: NDArray[np.uint8]
    chosen_exit: NDArray[np.uint8]
    status: NDArray[np.int8]
    passenger_class: NDArray[np.int8]


_PERSON = np.dtype(
    list(zip(People._fields, [*["i4"] * 9, "u2", "u1", "u1", "i1", "i1"], strict=True)), align=True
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
    people: People
    queue: SmallInts  # room to line up the longest
    places: Ints
    spare: Ints
    legs: Records  # empty if they are not wanted
    last_leg: SmallInts
    counts: Counts
    legs_used: Ints  # one number

    def journeys(self) -> Journeys:
        return Journeys(*(getattr(self.people, name) for name in Journeys._fields))


def room_for_people(passengers: Passengers, by_person: bool) -> People:
    """Crowds that move together are quickest with an array for each field, and people who move
    singly with all of one person's fields side by side.
    """
    count = len(passengers.start)
    if not by_person:
        people = People(*(np.empty(count, _PERSON[name]) for name in People._fields))
        return people._replace(
            destination=passengers.destination, passenger_class=passengers.passenger_class
        )
    records = np.empty(count + 1, _PERSON)[:count]  # so that even none have a stride
    records["destination"] = passengers.destination
    records["passenger_class"] = passengers.passenger_class
    return People(*(records[name] for name in People._fields))


def start_afresh(people: People, passengers: Passengers) -> None:
    """All stand at their origins, and will have arrived unless the day says otherwise."""
    people.reached_platform[:] = passengers.start
    people.alighted_at[:], people.status[:] = NONE, ARRIVED
    for name in ("wait", "walk", "penalties", "denied", "changes", "line_exit", "chosen_exit"):
        getattr(people, name)[:] = 0


@rule
def finish(ledger: Ledger, who: int, status: int, now: int) -> None:
    ledger.people.status[who], ledger.people.end[who] = status, now


@rule
def stop_waiting(people: People, who: int, now: int) -> None:
    people.wait[who] += now - people.reached_platform[who]


@rule
def begin_leg(ledger: Ledger, who: int, call: int, stayed_aboard: bool) -> None:
    if len(ledger.legs):
        people, leg = ledger.people, ledger.legs[ledger.legs_used[0]]
        leg.passenger, leg.board, leg.stayed_aboard = who, call, stayed_aboard
        leg.queued, leg.waited, leg.denied = (
            people.reached_platform[who],
            people.wait[who],
            people.denied[who],
        )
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
    return 0 < len(ledger.legs) < ledger.legs_used[0] + len(ledger.number)
