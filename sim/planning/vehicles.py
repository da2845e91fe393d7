"""Which trips one vehicle must run in turn, and where its riders may stay aboard between them.

A feed says so with blocks and linked trips. On a ring it follows from the times. All other trips
draw on the vehicles of their line, as `fleet` works out.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints, starts_of_runs
from sim.model.timetable import Plan, Timetable
from sim.planning.draft import DraftTrips


class Vehicles(NamedTuple):
    """By train."""

    next_trip: Ints  # NONE if its vehicle is free afterwards
    runs_through: Flags  # riders may stay aboard for that trip


def link_trips(plan: Plan, timetable: Timetable) -> Vehicles:
    trips = plan.trips
    next_trip, runs_through = trips.next_trip.copy(), trips.runs_through.copy()
    if trips.ends_lap.any():
        ending, beginning = _round_again(plan, timetable)
        next_trip[ending], runs_through[ending] = beginning, True
    trip = np.flatnonzero(next_trip != NONE)
    if not len(trip):
        return Vehicles(next_trip, runs_through)
    last, first = trips.first[trip + 1] - 1, trips.first[next_trip[trip]]
    possible = timetable.runs[last] & timetable.runs[first] & _in_time(timetable, last, first)
    next_trip[trip[~possible]] = NONE
    runs_through[trip] &= possible & timetable.stops[last] & timetable.stops[first]
    return Vehicles(next_trip, runs_through)


def onward_calls(first: Ints, vehicles: Vehicles, runs: Flags) -> Ints:
    """For each call, the one from which its riders leave if they stay aboard, when these calls run.

    That is the call itself, or the first of the vehicle's next trip, or NONE where all get off.
    `first` is that of `Trips`.
    """
    last, onward = first[1:] - 1, np.arange(len(runs))
    onward[:-1][~runs[1:]] = NONE
    following = first[vehicles.next_trip * vehicles.runs_through]
    onward[last] = np.where(vehicles.runs_through & runs[last] & runs[following], following, NONE)
    return onward


def broken_blocks(plan: Plan, timetable: Timetable) -> list[str]:
    """Warn of trips that leave before the vehicle which the feed gives them has come."""
    trips = plan.trips
    trip = np.flatnonzero(trips.next_trip != NONE)
    last, first = trips.first[trip + 1] - 1, trips.first[trips.next_trip[trip]]
    broken = trip[timetable.runs[last] & timetable.runs[first] & ~_in_time(timetable, last, first)]
    if not len(broken):
        return []
    return [
        f"{len(broken):,} trips leave before the previous trip of their block has ended, as "
        f"{plan.trains[trips.next_trip[broken[0]]]} does after {plan.trains[broken[0]]}. "
        "Each runs with another vehicle, and nobody stays aboard for it."
    ]


def laps(trips: DraftTrips, line_direction: Ints) -> tuple[Flags, Flags]:
    """Which trips begin, and which end, where a ring of their line and direction closes.

    A trip that comes back by the link on which it set out would have to reverse, so it is no ring.
    """
    first, last, station = trips.first[:-1], trips.first[1:] - 1, trips.station
    is_lap = (station[first] == station[last]) & (station[first + 1] != station[last - 1])
    closes = np.zeros((line_direction.max() + 1, len(trips.stations)), np.bool_)
    closes[line_direction[is_lap], station[first[is_lap]]] = True
    return closes[line_direction, station[first]], closes[line_direction, station[last]]


def _round_again(plan: Plan, timetable: Timetable) -> tuple[Ints, Ints]:
    """Pairs of laps. Each is run by the last vehicle to be ready, if one came since the lap before.

    Trains cannot pass each other where the ring closes, so any that came earlier has left the line.
    """
    trips = plan.trips
    active = timetable.runs[trips.first[:-1]]
    ending, beginning = (
        np.flatnonzero(active & laps) for laps in (trips.ends_lap, trips.begins_lap)
    )
    last, first = trips.first[ending + 1] - 1, trips.first[beginning]
    trip = np.concatenate([ending, beginning])
    ready = timetable.arrival[last] + trips.turnaround[ending]
    time = np.concatenate([ready, timetable.departure[first]])
    station = plan.calls.station[np.concatenate([last, first])]
    order = np.lexsort((time, station, trips.line_direction[trip]))
    trip, leaves = trip[order], order >= len(ending)
    same_place = ~starts_of_runs(trips.line_direction[trip], station[order])
    taken_over = np.flatnonzero(leaves & ~np.roll(leaves, 1) & same_place)
    return trip[taken_over - 1], trip[taken_over]


def _in_time(timetable: Timetable, last: Ints, first: Ints) -> Flags:
    """Whether one trip reaches its last call before the other leaves its first.

    After a run of zero seconds, that is up to the order of departures within the instant.
    """
    leaves = timetable.departure[first]
    in_order = (timetable.departure[last - 1] < leaves) | (last < first)
    in_time: Flags = (timetable.arrival[last] <= leaves) & in_order
    return in_time
