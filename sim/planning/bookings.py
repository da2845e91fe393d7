"""How much of an hour the trains need on each track and link, if they keep the headway rule."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints, offsets, rows
from sim.units import HOUR

_HOUR = HOUR * 1000
_TIME_BITS = 32


class Bookings(NamedTuple):
    """A row for each time that a train sets out on a link, or leaves a track."""

    way: Ints  # the link or the track
    call: Ints  # that it leaves
    time: Ints
    need: Ints  # for how long no other train can do the same


def on_tracks(first: Ints, line: Ints, track: Ints, departure: Ints, headway: Ints) -> Bookings:
    """All but `first` are by call.

    A trip that ends on a track where others of its line begin is taken to become one of them.
    """
    own, last = track * (line.max() + 1) + line, first[1:] - 1
    calls = np.delete(np.arange(len(track)), last[np.isin(own[last], own[first[:-1]])])
    return Bookings(track[calls], calls, departure[calls], headway[calls])


def on_links(link: Ints, blocks: Ints, arrival: Ints, departure: Ints, headway: Ints) -> Bookings:
    """`blocks` is by link, and the rest by call."""
    calls = np.flatnonzero(link[1:] != NONE)
    way, run = link[calls + 1], arrival[calls + 1] - departure[calls]
    block_time = run // np.maximum(blocks[way], 1) * (blocks[way] > 0)
    return Bookings(way, calls, departure[calls], np.maximum(headway[calls], block_time))


def overbooked_hours(bookings: Bookings) -> list[Bookings]:
    """The fullest hour of each way that cannot fit its trains, with the fullest of all first.

    An hour begins with any train, and fits if the others could all follow within it.
    """
    own = rows(bookings, np.flatnonzero(bookings.need))
    own = rows(own, np.lexsort((own.time, own.way)))
    key, total = (own.way << _TIME_BITS) + own.time, offsets(own.need)
    end = key.searchsorted(key + _HOUR)
    over = np.flatnonzero(total[end] - total[1:] >= _HOUR)
    over = over[np.argsort(total[over] - total[end[over]], kind="stable")]
    fullest = np.sort(np.unique(own.way[over], return_index=True)[1])
    return [rows(own, slice(start, end[start])) for start in over[fullest]]
