"""Marking the signs, in one pass over the departures from the last to the first.

Each train and each menu has a row of labels, one for each destination. A row is kept only until the
last sign that needs it is marked, so the rows stay in the cache. A label here is a cost and a
number of changes, in 32 bits unless the day is too long for that.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, Ints, SmallInts, aligned_zeros
from sim.compiling import Kernel, like, long_rule, prefetch, rule, wide
from sim.routing.costs import extra_for_boarding
from sim.routing.departures import next_stop
from sim.routing.signposts.signs import WORD_BITS, Marks, Signposts
from sim.routing.turns import commits_to_exit, may_leave_line, may_ride, suits_exit

_CHANGE_BITS = 5  # a 32nd change counts as a millisecond
_MOST_CHANGES = 128  # as in a journey table
_NO_JOURNEYS, _FILTERED = 0, 1  # two rows with a use of their own


class Labels(NamedTuple):
    rows: NDArray[Any]
    dawn: int  # costs are counted from then
    never: int  # the label of no journey
    spare: SmallInts  # a stack of rows; the first entry is its height
    aboard: SmallInts  # [train, line exit]: its row, or NONE before its last departure
    marked: Ints  # [menu]: its first boarding that is


def mark(posts: Signposts) -> None:
    calls, boardings, columns = posts.calls, posts.boardings, posts.boardings.marks.shape[1]
    dawn, penalty = int(calls.arrival.min()), posts.costs.transfer_penalty
    dusk = int(calls.arrival.max() + posts.footpaths.to_destinations.time.max())
    never = _label(dusk - dawn + _MOST_CHANGES * (penalty + 1), 0)  # above every real label
    kind = np.uint32 if never + _label(penalty, 1) < 2**32 else np.int64
    rows, rank = len(boardings.upcoming) * 2 + 256, len(posts.in_order) - 1
    labels = Labels(
        rows=aligned_zeros(rows, columns, kind),
        dawn=dawn,
        never=never,
        spare=np.r_[rows - 2, rows - 1 : 1 : -1].astype(np.int32),
        aboard=np.full((len(posts.continues), posts.turns.line_exits), NONE, np.int32),
        marked=boardings.first[1:] - 1,
    )
    labels.rows[_NO_JOURNEYS] = never
    mark_back = _mark_back.for_work(
        (len(boardings.call) + 2 * len(posts.alightings.stop)) * columns
    )
    while (rank := mark_back(posts, labels, rank)) != NONE:
        labels = _with_more_rows(labels)


def _with_more_rows(labels: Labels) -> Labels:
    (had, columns), height = labels.rows.shape, labels.spare[0]
    rows = aligned_zeros(2 * had, columns, labels.rows.dtype.type)
    spare = np.empty(2 * had, np.int32)
    rows[:had] = labels.rows
    spare[: 1 + had + height] = np.r_[had + height, had : 2 * had, labels.spare[1 : 1 + height]]
    return labels._replace(rows=rows, spare=spare)


@Kernel
def _mark_back(posts: Signposts, labels: Labels, last_rank: int) -> int:
    """Returns NONE at the start of the day, or the rank from which to go on with more rows."""
    menus, calls = posts.menus, posts.calls
    if last_rank == len(posts.in_order) - 1:
        for last in labels.marked:
            _mark_equal(labels, posts.boardings.marks, last, _NO_JOURNEYS, 0, _NO_JOURNEYS)
    for rank in range(last_rank, -1, -1):
        call = wide(posts.in_order[rank])
        point, train = calls.point[call], calls.train[call]
        first, end = menus.first[point], menus.first[point + 1]
        if labels.spare[0] < menus.line_exits[point] + end - first:
            return rank
        _look_ahead(posts, labels, rank)
        for line_exit in range(menus.line_exits[point]):
            _mark_next_stop(posts, labels, call, line_exit)
        if calls.pickup[call]:
            for item in range(end - 1, first - 1, -1):
                _mark_boarding(posts, labels, menus.menu[item], call, menus.new_exit[item])
        if call == calls.first[train] and posts.continues[train] == NONE:
            _retire(posts, labels, call)
    return NONE


@rule
def _look_ahead(posts: Signposts, labels: Labels, rank: int) -> None:
    """Half the time would go in waiting for memory, so fetch for the next three, a step each."""
    if rank >= 3:
        calls, signs, call = posts.calls, posts.alightings, posts.in_order[rank - 3]
        prefetch(calls.point, call)
        prefetch(calls.train, call)
        prefetch(calls.onward, call)
        prefetch(signs.after, (call, 0))
        prefetch(signs.stop, signs.after[posts.in_order[rank - 2], 0])
        call = posts.in_order[rank - 1]
        for sign in range(signs.after[call, 0], signs.after[call + 1, 0]):
            prefetch(posts.boardings.row, signs.leads_to[sign])
        for item in range(
            posts.menus.first[calls.point[call]], posts.menus.first[calls.point[call] + 1]
        ):
            prefetch(posts.boardings.row, labels.marked[posts.menus.menu[item]] - 1)


@long_rule
def _mark_next_stop(posts: Signposts, labels: Labels, call: int, line_exit: int) -> None:
    """Bring a train's row back to this departure, from its next one."""
    calls, signs, train = posts.calls, posts.alightings, posts.calls.train[call]
    own, first = wide(labels.aboard[train, line_exit]), wide(signs.after[call, line_exit])
    if own == NONE:
        own = labels.aboard[train, line_exit] = _borrow(labels)
        _copy(labels, _NO_JOURNEYS, own)
        _mark_stays(posts, labels, train, line_exit, own)
    stop = next_stop(calls, call)
    if stop == NONE:
        return
    point, end = calls.point[stop], first
    change = _label(extra_for_boarding(posts.costs, point, point), 1)
    while signs.stop[end] == stop and signs.leads_to[end] != NONE:
        _lower(labels, own, posts.boardings.row[signs.leads_to[end]], change)
        end += 1
    if end > first:
        _finish(posts, labels, first, line_exit, own)
    for sign in range(first, end):
        boarding = signs.leads_to[sign]
        _mark_equal(labels, signs.marks, sign, posts.boardings.row[boarding], change, own)
        posts.boardings.readers[boarding] -= 1
        if posts.boardings.readers[boarding] < 0:
            _give_back(labels, posts.boardings.row[boarding])
    if commits_to_exit(posts.turns):
        _forbid_overshoot(posts, labels, calls.point[call], point, line_exit, own)


@rule
def _mark_stays(posts: Signposts, labels: Labels, train: int, line_exit: int, own: int) -> None:
    calls, signs, last = posts.calls, posts.alightings, posts.calls.first[train + 1] - 1
    sign, onward = signs.after[last, line_exit] - 1, calls.onward[last]
    if onward != NONE and posts.rank[onward] != NONE:
        for new_exit in range(posts.menus.line_exits[calls.point[onward]] - 1, -1, -1):
            row = wide(labels.aboard[calls.train[onward], new_exit])
            row = _if_it_suits(posts, labels, row, calls.point[last], line_exit, onward, new_exit)
            _lower(labels, own, row, 0)
            _mark_equal(labels, signs.marks, sign, row, 0, own)
            sign -= 1
        if line_exit == posts.menus.line_exits[calls.point[last]] - 1:
            _retire(posts, labels, onward)


@rule
def _finish(posts: Signposts, labels: Labels, sign: int, line_exit: int, own: int) -> None:
    """Those who do best to walk to their destination get the mark of the stop's first sign."""
    walks, stop = posts.footpaths.to_destinations, posts.alightings.stop[sign]
    point, arrival = posts.calls.point[stop], posts.alightings.time[sign]
    for way in range(walks.first[point], walks.first[point + 1]):
        column = posts.column[walks.to[way]]
        label = _label(arrival + walks.time[way] - labels.dawn, 0)
        if (
            column != NONE
            and label <= labels.rows[own, column]
            and may_leave_line(posts.turns, point, line_exit, walks.to[way])
        ):
            labels.rows[own, column] = label
            posts.alightings.marks[sign >> WORD_BITS, column] |= _bit(sign)


@long_rule
def _mark_boarding(posts: Signposts, labels: Labels, menu: int, call: int, new_exit: int) -> None:
    menus, marks, rows = posts.menus, posts.boardings.marks, labels.rows
    aboard = wide(labels.aboard[posts.calls.train[call], new_exit])
    if menus.line_exit[menu] != NONE:
        aboard = _if_it_suits(
            posts, labels, aboard, menus.alighted_at[menu], menus.line_exit[menu], call, new_exit
        )
    sign = labels.marked[menu] = labels.marked[menu] - 1
    own, later = _borrow(labels), wide(posts.boardings.row[sign + 1])
    bit, never = _bit(sign), like(rows, labels.never)
    for column in range(rows.shape[1]):
        label, other = rows[aboard, column], rows[later, column]
        is_marked = (label <= other) & (label < never)
        rows[own, column] = min(label, other)
        marks[sign >> WORD_BITS, column] |= bit if is_marked else 0
    posts.boardings.row[sign] = own
    posts.boardings.readers[sign + 1] -= 1
    if posts.boardings.readers[sign + 1] < 0:
        _give_back(labels, later)


@rule
def _if_it_suits(
    posts: Signposts,
    labels: Labels,
    row: int,
    alighted_at: int,
    line_exit: int,
    call: int,
    new_exit: int,
) -> int:
    """That row, less the destinations for which this call would break the rule on turns."""
    turns, point = posts.turns, posts.calls.point[call]
    if not commits_to_exit(turns) or (new_exit and (line_exit or alighted_at == NONE)):
        return (
            row if suits_exit(turns, alighted_at, line_exit, point, new_exit, 0) else _NO_JOURNEYS
        )
    for column, destination in enumerate(posts.destinations):
        suits = suits_exit(turns, alighted_at, line_exit, point, new_exit, destination)
        labels.rows[_FILTERED, column] = labels.rows[row if suits else _NO_JOURNEYS, column]
    return _FILTERED


@rule
def _forbid_overshoot(
    posts: Signposts, labels: Labels, point: int, next_point: int, line_exit: int, own: int
) -> None:
    if line_exit == 0 or not may_ride(posts.turns, point, next_point, line_exit, 0):
        for column, destination in enumerate(posts.destinations):
            if not may_ride(posts.turns, point, next_point, line_exit, destination):
                labels.rows[own, column] = labels.never


@rule
def _copy(labels: Labels, row: int, own: int) -> None:
    for column in range(labels.rows.shape[1]):
        labels.rows[own, column] = labels.rows[row, column]


@rule
def _lower(labels: Labels, own: int, row: int, extra: int) -> None:
    rows = labels.rows
    for column in range(rows.shape[1]):
        rows[own, column] = min(rows[own, column], like(rows, rows[row, column] + extra))


@rule
def _mark_equal(labels: Labels, marks: Marks, sign: int, row: int, extra: int, own: int) -> None:
    rows, bit = labels.rows, _bit(sign)
    for column in range(rows.shape[1]):
        is_marked = like(rows, rows[row, column] + extra) == rows[own, column]
        marks[sign >> WORD_BITS, column] |= bit if is_marked else 0


@rule
def _retire(posts: Signposts, labels: Labels, first_call: int) -> None:
    for line_exit in range(posts.menus.line_exits[posts.calls.point[first_call]]):
        _give_back(labels, labels.aboard[posts.calls.train[first_call], line_exit])


@rule
def _borrow(labels: Labels) -> int:
    labels.spare[0] -= 1
    return wide(labels.spare[labels.spare[0] + 1])


@rule
def _give_back(labels: Labels, row: int) -> None:
    if row != _NO_JOURNEYS:
        labels.spare[0] += 1
        labels.spare[labels.spare[0]] = row


@rule
def _label(cost: int, changes: int) -> int:
    return (cost << _CHANGE_BITS) + changes


@rule
def _bit(sign: int) -> int:
    return 1 << (sign & ((1 << WORD_BITS) - 1))
