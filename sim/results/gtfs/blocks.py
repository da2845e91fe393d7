"""Vehicles as blocks, and as linked trips that say where riders may stay aboard."""

from collections.abc import Iterator

import numpy as np

from sim.arrays import NONE
from sim.model.feed import IN_SEAT, NOT_IN_SEAT
from sim.model.timetable import Plan
from sim.planning.vehicles import Vehicles
from sim.results.gtfs.transfers import Transfer


def block_ids(plan: Plan, vehicles: Vehicles) -> dict[str, list[str]]:
    """The column of trips.txt, if it is needed. A block is named after its first trip.

    A lone lap has a block too, so that no reader takes it to run on into the next.
    """
    if (vehicles.next_trip == NONE).all() and not plan.trips.begins_lap.any():
        return {}
    block = list(plan.trains)
    for first in np.setdiff1d(np.arange(len(block)), vehicles.next_trip):
        train = first
        while (train := vehicles.next_trip[train]) != NONE:
            block[train] = block[first]
    return {"block_id": block}


def linked_trips(plan: Plan, vehicles: Vehicles, stop_ids: list[str]) -> Iterator[Transfer]:
    """`stop_ids` is by point."""
    for train in np.flatnonzero(vehicles.next_trip != NONE):
        following = vehicles.next_trip[train]
        ends, begins = plan.calls.point[
            [plan.trips.first[train + 1] - 1, plan.trips.first[following]]
        ]
        yield Transfer(
            stop_ids[ends],
            stop_ids[begins],
            from_trip_id=plan.trains[train],
            to_trip_id=plan.trains[following],
            link=IN_SEAT if vehicles.runs_through[train] else NOT_IN_SEAT,
        )
