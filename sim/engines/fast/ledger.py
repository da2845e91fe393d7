"""What both loops keep of each passenger and each leg."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, Ints, SmallInts, copied, offsets
from sim.compiling import rule
from sim.engines.day import Day
from sim.engines.replication import some_of
from sim.model.demand import Passengers
from sim.results.outcome import ARRIVED, Counts, Journeys, Legs, no_counts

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


_KINDS = dict(zip(People._fields, [*["i4"] * 9, "u2", "u1", "u1", "i1", "i1"], strict=True))
_PERSON = np.dtype(list(_KINDS.items())[1:], align=True)
LEG = np.dtype(fields(np.int32, *Legs._fields))


class ByOrigin(NamedTuple):
    """Those who are going somewhere, by origin and then in order, so that a queue lies together."""

    passengers: Passengers
    first: Ints  # [origin]
    number: SmallInts  # in order of appearing
    passenger: SmallInts  # in the demand's order
    people: People  # room for them. Crowds that move together want an array for each field.


class Ledger(NamedTuple):
    passengers: Passengers  # those who are going somewhere
    number: SmallInts  # their order of appearing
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


def sort_by_origin(day: Day) -> ByOrigin:
    everyone, in_order = day.replication.passengers, day.replication.appearances.passenger
    origin = everyone.origin[in_order].astype(np.uint16)
    number = np.argsort(origin, kind="stable").astype(np.int32)
    first = offsets(np.bincount(origin, minlength=len(day.scenario.network.stations_and_zones)))
    own = some_of(everyone, passenger := in_order[number])
    people = People(*(np.empty(len(number), kind) for kind in _KINDS.values()))
    people = people._replace(destination=own.destination, passenger_class=own.passenger_class)
    return ByOrigin(own, first, number, passenger, people)


def plain_ledger(day: Day, by_origin: ByOrigin, with_legs: bool) -> Ledger:
    """All stand at their origins, and will have arrived unless the day says otherwise."""
    people = by_origin.people
    people.reached_platform[:] = by_origin.passengers.start
    people.alighted_at[:], people.status[:] = NONE, ARRIVED
    for name in ("wait", "walk", "penalties", "denied", "changes", "line_exit", "chosen_exit"):
        getattr(people, name)[:] = 0
    return _ledger(day, by_origin.passengers, by_origin.number, people, with_legs)


def ledger_in_order(day: Day, with_legs: bool) -> Ledger:
    """In order of appearing. Nothing is set for anyone until they do."""
    passengers = day.replication.in_order
    count = len(passengers.start)
    people = _side_by_side(np.empty(count, np.int32), np.empty(count + 1, _PERSON))
    return _ledger(day, passengers, np.arange(count, dtype=np.int32), people, with_legs)


def copy_ledger(ledger: Ledger, appeared: int) -> Ledger:
    """Of one that is in order of appearing."""
    parts = ledger.people.next, np.asarray(ledger.people.end.base)
    return ledger._replace(
        people=_side_by_side(*(first_of(part, appeared) for part in parts)),
        legs=first_of(ledger.legs, ledger.legs_used[0]),
        last_leg=first_of(ledger.last_leg, appeared),
        counts=copied(ledger.counts),
        legs_used=ledger.legs_used.copy(),
        **{name: np.empty_like(getattr(ledger, name)) for name in ("queue", "places", "spare")},
    )


def with_more_legs(ledger: Ledger) -> Ledger:
    return ledger._replace(legs=first_of(ledger.legs, ledger.legs_used[0], 2 * len(ledger.legs)))


def first_of(array: Records, count: int, size: int | None = None) -> Records:
    """A new array of that size, or the same, which begins with this many of its items."""
    other = np.empty(len(array) if size is None else size, array.dtype)
    other[:count].view(np.uint8)[:] = array[:count].view(np.uint8)  # records copy field by field
    return other


def _side_by_side(following: SmallInts, records: Records) -> People:
    """For people who move singly. One record is spare, so that even none have a stride.

    The links lie apart, so that a list is quick to follow while its people are being fetched.
    """
    return People(following, *map(records[:-1].__getitem__, People._fields[1:]))


def _ledger(
    day: Day, passengers: Passengers, number: SmallInts, people: People, with_legs: bool
) -> Ledger:
    return Ledger(
        passengers=passengers,
        number=number,
        people=people,
        queue=np.empty(len(number), np.int32),
        places=np.empty(len(number), np.int64),
        spare=np.empty(len(number), np.int64),
        legs=np.empty(5 * len(number) * with_legs, LEG),
        last_leg=np.empty(len(number) * with_legs, np.int32),
        counts=no_counts(len(day.timetable.stops), len(day.scenario.network.stations)),
        legs_used=np.zeros(1, np.int64),
    )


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
        leg.queued = people.reached_platform[who]
        leg.waited, leg.denied = people.wait[who], people.denied[who]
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
