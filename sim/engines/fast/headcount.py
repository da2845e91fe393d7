"""Counting those on each platform on a punctual day, when people are sent there ahead of time.

Someone who is still to come is booked to the first departure that will find them there.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints, SmallInts
from sim.compiling import rule, wide
from sim.engines.fast.ledger import Records, fields
from sim.model.network import Network
from sim.results.outcome import Counts
from sim.routing.signposts.signs import Signposts

_BOOKING = np.dtype(fields(np.int32, "time", "at_station", "on_platform"))  # the last two are ranks


class Headcount(NamedTuple):
    # by platform
    station: Ints
    on_platform: Ints
    last_booking: Records
    # by station
    at_station: Ints
    upcoming: Ints  # the rank of its next departure
    # by rank
    time: SmallInts
    platform: SmallInts
    following: SmallInts  # the next departure from its station
    come_to_station: SmallInts  # since the departure before it there
    come_to_platform: SmallInts


def nobody_waiting(network: Network, posts: Signposts) -> Headcount:
    station, stations = np.empty(len(network.platforms), np.int64), len(network.stations)
    station[network.points.platform] = network.points.station
    by_rank = (np.zeros(len(posts.in_order), np.int32) for _ in range(5))
    return Headcount(
        station,
        np.zeros_like(station),
        np.full(len(station), NONE, _BOOKING),
        np.zeros(stations, np.int64),
        np.full(stations, NONE),
        *by_rank,
    )


@rule
def link_departures(heads: Headcount, posts: Signposts) -> None:
    for rank in range(len(posts.in_order) - 1, -1, -1):
        call = posts.in_order[rank]
        heads.time[rank] = posts.calls.departure[call]
        heads.platform[rank] = posts.calls.platform[call]
        station = heads.station[heads.platform[rank]]
        heads.following[rank], heads.upcoming[station] = heads.upcoming[station], rank


@rule
def count(heads: Headcount, platform: int, people: int) -> None:
    """This many more are there now."""
    heads.on_platform[platform] += people
    heads.at_station[heads.station[platform]] += people


@rule
def expect(heads: Headcount, platform: int, time: int) -> None:
    """Someone will be there by then, for a train that has not left."""
    last, rank = heads.last_booking[platform], heads.upcoming[heads.station[platform]]
    if last.time != time or last.at_station < rank:  # as a rule, a crowd comes together
        while heads.time[rank] < time:
            rank = wide(heads.following[rank])
        last.time, last.at_station = time, rank
        while heads.platform[rank] != platform:
            rank = wide(heads.following[rank])
        last.on_platform = rank
    heads.come_to_station[last.at_station] += 1
    heads.come_to_platform[last.on_platform] += 1


@rule
def note_departure(heads: Headcount, counts: Counts, rank: int, call: int) -> None:
    """Before anyone boards."""
    platform = heads.platform[rank]
    station = heads.station[platform]
    heads.on_platform[platform] += heads.come_to_platform[rank]
    heads.at_station[station] += heads.come_to_station[rank]
    heads.upcoming[station] = heads.following[rank]
    counts.waiting[call] = heads.on_platform[platform]
    counts.peak[station] = max(counts.peak[station], heads.at_station[station])
