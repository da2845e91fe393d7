"""Putting up the signs of one timetable, and saying where each one leads."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import limits
from sim.arrays import NONE, Ints, SmallInts, aligned_zeros, offsets
from sim.compiling import Kernel, rule, wide
from sim.routing.costs import Costs
from sim.routing.departures import END_OF_DAY, KnownCalls, leaving_in_order, lets_off
from sim.routing.footpaths import Footpaths
from sim.routing.setup import ClassSetup
from sim.routing.signposts.menus import Menus
from sim.routing.turns import TurnRules

WORD_BITS = 5  # a word of marks covers 32 signs
Marks = NDArray[np.uint32]  # [word, column]
_LANES = 16  # columns come in whole vectors
_STEPS_A_SIGN = 4
_BYTES_A_SIGN = 28  # beside its marks


class Boardings(NamedTuple):
    """Each menu's departures in order. The last never leaves, and has the call NONE."""

    time: SmallInts
    call: SmallInts
    rank: SmallInts
    line_exit: SmallInts
    platform: SmallInts
    # For `marking`: how many alightings still need its row of labels, and that row. The boarding
    # before it needs the row too and is not counted, so the row is free at -1.
    readers: SmallInts
    row: SmallInts
    marks: Marks
    first: Ints  # [menu]
    upcoming: Ints  # [menu]: no sign before this one is still open


class Alightings(NamedTuple):
    """Each train's stops in order, once for each line exit.

    A stop has a sign for each menu on offer there. Where the vehicle runs through, signs for
    staying aboard come last, one for each new line exit. A sign with the stop NONE ends the list.
    """

    stop: SmallInts
    leads_to: SmallInts  # the first boarding that can be reached; NONE for staying aboard
    time: SmallInts
    walk_or_exit: SmallInts  # the walk to the menu, or the line exit after staying aboard
    ends: SmallInts  # the destination that is reached here with no walk, or NONE
    marks: Marks
    after: SmallInts  # [call, line exit]: the first sign after that call


class Signposts(NamedTuple):
    footpaths: Footpaths
    turns: TurnRules
    costs: Costs
    menus: Menus
    calls: KnownCalls
    in_order: SmallInts  # the calls from which trains leave, in the order in which they do
    rank: SmallInts  # [call]: its place among those, or NONE
    continues: Ints  # [train]: the last call of the trip from which people may stay aboard for it
    destinations: Ints  # those that someone wants
    column: Ints  # [station or zone]: its place among them
    boardings: Boardings
    alightings: Alightings


def put_up_signs(own: ClassSetup, calls: KnownCalls, destinations: Ints, ends: int) -> Signposts:
    """They are not marked yet. `ends` is the number of stations and zones."""
    menus, in_order, last = own.menus, leaving_in_order(calls), calls.first[1:] - 1
    rank = np.full(len(calls.point), NONE, np.int32)
    rank[in_order] = np.arange(len(in_order), dtype=np.int32)
    onward = calls.onward[last]
    goes_on = (onward != NONE) & (rank[onward] != NONE)
    continues = np.full(len(last), NONE)
    continues[calls.train[onward[goes_on]]] = last[goes_on]
    column = np.full(ends, NONE)
    column[destinations] = np.arange(len(destinations))

    first, alightings = _count_signs(menus, calls, in_order, onward[goes_on], last[goes_on])
    boardings, columns = int(first[-1]), -(-max(len(destinations), 1) // _LANES) * _LANES
    limits.require_at_most(
        limits.SIGN_BYTES,
        (boardings + alightings) * (columns / 8 + _BYTES_A_SIGN),
        "bytes for the best journeys",
        "Keep fewer routes or destinations, and allow both turns or neither.",
    )

    def blank(signs: int, fields: int) -> list[Any]:
        """What a sign says lies together in memory."""
        marks = aligned_zeros((signs >> WORD_BITS) + 2, columns, np.uint32)
        return [*np.zeros((signs + 2, fields), np.int32).T, marks]

    posts = Signposts(
        footpaths=own.footpaths,
        turns=own.turns,
        costs=own.costs,
        menus=menus,
        calls=calls,
        in_order=in_order,
        rank=rank,
        continues=continues,
        destinations=destinations,
        column=column,
        boardings=Boardings._make([*blank(boardings, 7), first, first[:-1].copy()]),
        alightings=Alightings._make(
            [*blank(alightings, 5), np.empty((len(rank), own.turns.line_exits), np.int32)]
        ),
    )
    _write_signs.for_work((boardings + alightings) * _STEPS_A_SIGN)(posts)
    return posts


def _count_signs(
    menus: Menus, calls: KnownCalls, in_order: SmallInts, onward: Ints, last: Ints
) -> tuple[Ints, int]:
    """Where each menu's boardings begin, and room for the alightings.

    Riders may stay aboard from each of the `last` calls to its `onward` one.
    """
    point, exits = calls.point, menus.line_exits
    leaving = np.bincount(point[in_order], calls.pickup[in_order], len(exits))
    in_menu = np.bincount(menus.menu, leaving[menus.point], len(menus.line_exit))
    lists, stays = exits[point[calls.first[:-1]]].sum(), exits[point[last]] @ exits[point[onward]]
    return offsets(in_menu.astype(int) + 1), int(menus.at_stop[point].sum() + lists + stays)


@rule
def first_open(boardings: Boardings, sign: int, time: int, gone: int) -> int:
    """From this sign on, the first that leaves at `time` or later, and after the rank `gone`."""
    while boardings.time[sign] < time or boardings.rank[sign] <= gone:
        sign += 1
    return sign


@Kernel
def _write_signs(posts: Signposts) -> None:
    boardings, calls = posts.boardings, posts.calls
    for rank in range(len(posts.in_order)):
        call, menus = posts.in_order[rank], posts.menus
        if calls.pickup[call]:
            for item in range(menus.first[calls.point[call]], menus.first[calls.point[call] + 1]):
                sign = boardings.upcoming[menus.menu[item]]
                boardings.upcoming[menus.menu[item]] += 1
                boardings.time[sign], boardings.call[sign] = calls.departure[call], call
                boardings.rank[sign], boardings.line_exit[sign] = rank, menus.new_exit[item]
                boardings.platform[sign] = calls.platform[call]
    for menu in range(len(boardings.upcoming)):
        sign, boardings.upcoming[menu] = boardings.upcoming[menu], boardings.first[menu]
        boardings.time[sign], boardings.call[sign] = END_OF_DAY, NONE
        boardings.rank[sign], boardings.platform[sign] = len(posts.in_order), NONE
    sign = 0
    for train in range(len(posts.continues)):
        for line_exit in range(posts.menus.line_exits[calls.point[calls.first[train]]]):
            sign = _list_stops(posts, train, line_exit, sign)
    for menu in range(len(boardings.upcoming)):
        boardings.upcoming[menu] = boardings.first[menu]


@rule
def _list_stops(posts: Signposts, train: int, line_exit: int, sign: int) -> int:
    """Write a train's list from this sign on, and return the sign after it."""
    calls, offers, signs = posts.calls, posts.menus.offers, posts.alightings
    last, gone = calls.first[train + 1] - 1, NONE
    for stop in range(calls.first[train] + 1, last + 1):
        signs.after[stop - 1, line_exit], gone = sign, max(gone, posts.rank[stop - 1])
        if gone != NONE and calls.runs[stop] and lets_off(calls, stop):
            offer = posts.menus.after_riding[calls.point[stop], line_exit]
            for way in range(offers.first[offer], offers.first[offer + 1]):
                signs.stop[sign], signs.walk_or_exit[sign] = stop, offers.time[way]
                signs.time[sign] = calls.arrival[stop]
                signs.ends[sign] = posts.menus.ends_at[calls.point[stop]]
                signs.leads_to[sign] = boarding = _seek(
                    posts.boardings, offers.to[way], calls.arrival[stop] + offers.time[way], gone
                )
                posts.boardings.readers[boarding] += 1
                sign += 1
    onward = calls.onward[last]
    if onward != NONE and posts.rank[onward] != NONE:
        for new_exit in range(posts.menus.line_exits[calls.point[onward]]):
            signs.stop[sign], signs.time[sign] = last, calls.arrival[last]
            signs.leads_to[sign], signs.ends[sign], signs.walk_or_exit[sign] = NONE, NONE, new_exit
            sign += 1
    signs.after[last, line_exit], signs.stop[sign] = sign, NONE
    return sign + 1


@rule
def _seek(boardings: Boardings, menu: int, time: int, gone: int) -> int:
    """As `first_open`. The last train was usually just ahead of this one, so begin where it did."""
    sign, first, stride = wide(boardings.upcoming[menu]), boardings.first[menu], 1
    while sign > first and boardings.time[sign] >= time:
        sign, stride = max(sign - stride, first), 2 * stride
    last, stride = boardings.first[menu + 1] - 1, 8
    while boardings.time[min(sign + stride, last)] < time:
        sign += stride
    boardings.upcoming[menu] = sign = first_open(boardings, sign, time, gone)
    return sign
