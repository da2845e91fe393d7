"""Choosing by the signs. The choices are those of `by_timetable`, without `alight` and `label`.

`gone` is the rank of the last departure to have left. It must not fall from one question to the
next, because each menu's `upcoming` moves on.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, lowest_bit, rule, wide
from sim.routing.costs import extra_for_boarding
from sim.routing.footpaths import walk_time
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Situation, standing_at
from sim.routing.labels import NEVER, label_of, step, with_tie
from sim.routing.signposts.signs import WORD_BITS, Marks, Signposts, first_open
from sim.routing.turns import may_change, may_leave_line, suits_exit

_WORD = 1 << WORD_BITS


@rule
def first_marked(marks: Marks, sign: int, column: int) -> int:
    """From this sign on. Two words are read at once, so that one look nearly always does."""
    word, place = sign >> WORD_BITS, sign & (_WORD - 1)
    found = (wide(marks[word, column]) | wide(marks[word + 1, column]) << _WORD) >> place
    if not found:
        word += 2
        while not marks[word, column]:
            word += 1
        sign, found = word << WORD_BITS, wide(marks[word, column])
    return sign + lowest_bit(found)


@rule
def only_menu(posts: Signposts, place: int, gone: int) -> int:
    """The first open sign, if all who choose here need only find the first that is marked.

    That is so where every train is in reach without a walk, no other station is, and there is no
    line exit to choose. Elsewhere it is NONE.
    """
    menu = posts.menus.at_hand[place]
    return NONE if menu == NONE else _first_not_gone(posts, menu, gone)


@rule
def instead_of(posts: Signposts, sign: int, station: int) -> int:
    """The later boarding that is best for all who set out by this one, if they agree; or NONE."""
    marks, found = posts.boardings.marks, NONE
    for column in range(len(posts.destinations)):
        if _is_marked(marks, sign, column) and column != posts.column[station]:
            later = first_marked(marks, sign + 1, column)
            if found not in (NONE, later):
                return NONE
            found = later
    return found


@rule
def _is_marked(marks: Marks, sign: int, column: int) -> bool:
    return bool(marks[sign >> WORD_BITS, column] >> (sign & (_WORD - 1)) & 1)


@rule
def is_at_hand(posts: Signposts, place: int, alighted_at: int, destination: int) -> bool:
    """Whether `only_menu` serves someone who may have ridden already."""
    is_free = len(posts.menus.alone) == 0 or alighted_at == NONE
    return bool(is_free and destination != posts.footpaths.station[place])


@rule
def boarding(posts: Signposts, first: int, walk: int, destination: int) -> Choice:
    """The best train from this sign on."""
    signs = posts.boardings
    sign = first_marked(signs.marks, first, posts.column[destination])
    call = wide(signs.call[sign])  # NONE is NO_JOURNEY
    return Choice(call, 0 if call == NONE else walk, NONE, wide(signs.line_exit[sign]), False, 0)


@rule
def _first_not_gone(posts: Signposts, menu: int, gone: int) -> int:
    signs = posts.boardings
    sign = signs.upcoming[menu] = first_open(signs, signs.upcoming[menu], 0, gone)
    return sign


@rule
def last_walk(posts: Signposts, who: Situation) -> int:
    """To the destination; NONE if there is none, or they may not take it."""
    walk = walk_time(posts.footpaths.to_destinations, who.place, who.destination)
    if walk != NONE and may_leave_line(
        posts.turns, who.alighted_at, who.line_exit, who.destination
    ):
        return walk
    return NONE


@rule
def end_of_ride(posts: Signposts, call: int, destination: int, line_exit: int) -> int:
    """The sign at which someone who has chosen to leave on this call gets off, or stays aboard."""
    signs = posts.alightings
    return first_marked(signs.marks, signs.after[call, line_exit], posts.column[destination])


@rule
def after_ride(posts: Signposts, stop: int, destination: int, line_exit: int) -> Choice:
    """For someone whose `end_of_ride` is at this call."""
    signs, column, point = posts.alightings, posts.column[destination], posts.calls.point[stop]
    sign = end_of_ride(posts, stop - 1, destination, line_exit)
    if signs.leads_to[sign] == NONE:
        return Choice(posts.calls.onward[stop], 0, NONE, wide(signs.walk_or_exit[sign]), True, 0)
    who = standing_at(point, destination, point, line_exit)
    walk = last_walk(posts, who)
    if walk != NONE:
        on_foot = label_of(posts.calls.arrival[stop] + walk)
        if walk == 0 or _label_from(posts, who, signs.leads_to[sign], on_foot) == NEVER:
            return Choice(ON_FOOT, walk, NONE, 0, False, 0)
    best = boarding(posts, signs.leads_to[sign], signs.walk_or_exit[sign], destination)
    sign += 1
    while signs.stop[sign] == stop and signs.leads_to[sign] != NONE:  # equals go by departure
        if _is_marked(signs.marks, sign, column):
            other = boarding(posts, signs.leads_to[sign], signs.walk_or_exit[sign], destination)
            best = other if posts.rank[other.call] < posts.rank[best.call] else best
        sign += 1
    return best


@rule
def _offer_to(posts: Signposts, who: Situation) -> int:
    """NONE where turns are restricted, for someone who has moved since they got off."""
    menus = posts.menus
    if who.alighted_at == NONE or len(menus.alone) == 0:
        return int(menus.before_riding[who.place])
    return (
        int(menus.after_riding[who.place, who.line_exit]) if who.alighted_at == who.place else NONE
    )


@long_rule
def choose(posts: Signposts, who: Situation, now: int, gone: int, with_label: bool) -> Choice:
    """For someone on no train. Where they have rival ways, it finds what each one costs."""
    menus, turns = posts.menus, posts.turns
    offer, walk = _offer_to(posts, who), last_walk(posts, who)
    best = Choice(NO_JOURNEY, 0, NONE, 0, False, NEVER)
    if walk != NONE:
        best = Choice(ON_FOOT, walk, NONE, 0, False, label_of(now + walk))
    walks, start = (
        (posts.footpaths.to_points, who.place) if offer == NONE else (menus.offers, offer)
    )
    is_only = not with_label and offer != NONE and walks.first[start] + 1 == walks.first[start + 1]
    for way in range(walks.first[start], walks.first[start + 1]):
        to, walk = walks.to[way], walks.time[way]
        for line_exit in range(menus.line_exits[to] if offer == NONE else 1):
            if offer != NONE or (
                may_change(turns, who.alighted_at, to)
                and suits_exit(
                    turns, who.alighted_at, who.line_exit, to, line_exit, who.destination
                )
            ):
                menu = menus.alone[to, line_exit] if offer == NONE else to
                first = _first_not_gone(posts, menu, gone)
                first = first_open(posts.boardings, first, now + walk, gone)
                if is_only and best.call == NO_JOURNEY:
                    return boarding(posts, first, walk, who.destination)
                label = _label_from(posts, who, first, best.label)
                if label < NEVER:
                    found = boarding(posts, first, walk, who.destination)
                    label = with_tie(label, posts.rank[found.call])
                    if label < best.label:
                        best = Choice(found.call, walk, NONE, found.line_exit, False, label)
    return best


@long_rule
def _label_from(posts: Signposts, who: Situation, first: int, to_beat: int) -> int:
    """Of the best journey from this sign on, by following it. NEVER unless below `to_beat`.

    A mark does not say whether to finish or to change, so it is followed until it is too late.
    """
    calls, signs, destination = posts.calls, posts.alightings, who.destination
    best, so_far, alighted_at = to_beat, 0, who.alighted_at
    while True:
        leg = boarding(posts, first, 0, destination)
        call, line_exit = leg.call, leg.line_exit
        if call != NONE:
            extra = extra_for_boarding(posts.costs, alighted_at, calls.point[call])
            so_far += step(extra, int(alighted_at != NONE))
        if call == NONE or label_of(calls.departure[call]) + so_far >= best:
            return best if best < to_beat else NEVER
        sign = end_of_ride(posts, call, destination, line_exit)
        while signs.leads_to[sign] == NONE:
            line_exit = wide(signs.walk_or_exit[sign])
            sign = end_of_ride(posts, calls.onward[signs.stop[sign]], destination, line_exit)
        stop, first = signs.stop[sign], wide(signs.leads_to[sign])
        alighted_at = calls.point[stop]
        there = standing_at(alighted_at, destination, alighted_at, line_exit)
        walk = last_walk(posts, there)
        if walk != NONE:
            best = min(best, label_of(calls.arrival[stop] + walk) + so_far)
