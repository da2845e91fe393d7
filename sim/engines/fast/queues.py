"""Sending people to their train's queue on a plain day: at first, after a ride, or if denied."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.compiling import long_rule, prefetch, rule, wide
from sim.engines.day import Day
from sim.engines.fast import headcount
from sim.engines.fast.containers import GROUP, break_up, join
from sim.engines.fast.headcount import Headcount
from sim.engines.fast.ledger import ByOrigin, Ledger, Records, finish, stop_waiting
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.costs import extra_for_boarding
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Situation, standing_at
from sim.routing.signposts.reading import (
    after_ride,
    choose,
    first_marked,
    instead_of,
    is_at_hand,
    only_menu,
)
from sim.routing.signposts.signs import Signposts

_LINE = 16  # people whose values of one field fill a cache line


class Queues(NamedTuple):
    posts: Signposts
    heads: Headcount
    # groups, by call
    waiting: Records
    riding: Records  # to that call; or, at a train's first, staying aboard for it
    is_mixed: Flags  # [call]: its queue may be out of order, or hold some who began elsewhere
    # by train
    capacity: Ints
    load: Ints
    # by origin
    next_to_appear: Ints
    end: Ints
    has_gates: bool
    is_lean: bool  # no tables are wanted, so no legs or own denials, and there is one line exit


def before_the_first(day: Day, by_origin: ByOrigin, with_legs: bool) -> Queues:
    network, plan, posts = day.scenario.network, day.scenario.plan, day.router.signposts()
    return Queues(
        posts=posts,
        heads=headcount.nobody_waiting(network, posts),
        waiting=np.zeros(len(plan.calls.train), GROUP),
        riding=np.zeros(len(plan.calls.train), GROUP),
        is_mixed=np.zeros(len(plan.calls.train), np.bool_),
        capacity=plan.trips.capacity,
        load=np.zeros(len(plan.trains), np.int64),
        next_to_appear=by_origin.first[:-1].copy(),
        end=by_origin.first[1:],
        is_lean=not with_legs and posts.turns.line_exits == 1,
        has_gates=bool(day.scenario.settings.gates),
    )


@rule
def let_in(ledger: Ledger, queues: Queues, origin: int, until: int, gone: int) -> None:
    """Nothing that people choose by changes until a train in their reach leaves."""
    people, start, posts = ledger.people, ledger.passengers.start, queues.posts
    first = end = queues.next_to_appear[origin]
    last = queues.end[origin]
    while end + 4 < last and start[end + 4] <= until:
        end += 5
    while end < last and start[end] <= until:
        end += 1
    if end == first:
        return
    for ahead in range(end, 2 * end - first + _LINE, _LINE):  # the processor cannot foresee these
        prefetch(start, ahead + _LINE)
        prefetch(people.destination, ahead)
        prefetch(people.next, ahead)
        prefetch(people.reached_platform, ahead)
        prefetch(people.wait, ahead)
        prefetch(people.end, ahead)
    queues.next_to_appear[origin], entrance = end, posts.footpaths.first_entrance + origin
    open_sign = NONE if queues.has_gates else only_menu(posts, entrance, gone)
    if open_sign == NONE:
        _enter(ledger, queues, entrance, first, end, gone)
    else:
        queues.heads.at_station[origin] += _enter_together(ledger, queues, open_sign, first, end)


@long_rule
def _enter_together(ledger: Ledger, queues: Queues, open_sign: int, first: int, end: int) -> int:
    """Where the first marked sign is the whole choice. Returns how many are left waiting."""
    people, posts, waiting = ledger.people, queues.posts, end - first
    signs, groups, on_platform = posts.boardings, queues.waiting, queues.heads.on_platform
    for who in range(first, end):
        sign = first_marked(signs.marks, open_sign, posts.column[people.destination[who]])
        call, platform = signs.call[sign], signs.platform[sign]
        if call == NONE:
            waiting -= 1
            finish(ledger, who, NO_ROUTE, ledger.passengers.start[who])
        else:
            join(people, groups[call], who)
            on_platform[platform] += 1
    return waiting


@long_rule
def _enter(ledger: Ledger, queues: Queues, entrance: int, first: int, end: int, gone: int) -> None:
    posts, passengers = queues.posts, ledger.passengers
    for who in range(first, end):
        now, let_through = wide(passengers.start[who]), wide(passengers.enter[who])
        situation = _situation(ledger, who, entrance)
        choice = choose(posts, situation, now, gone, False)
        if choice.call == NO_JOURNEY:
            finish(ledger, who, NO_ROUTE, now)
            continue
        if let_through > now:
            ledger.people.wait[who] = let_through - now
            choice = choose(posts, situation, let_through, gone, False)
        _act(ledger, queues, who, choice, let_through)


@rule
def next_for_all(queues: Queues, rank: int, call: int) -> int:
    """The train for which this one's whole queue would wait, and nobody does yet; or else NONE.

    A queue that is not mixed came from an entrance with one menu. If this point shares that menu,
    the sign before its first open one is the train that is leaving.
    """
    posts, signs, point = queues.posts, queues.posts.boardings, queues.posts.calls.point[call]
    station, at_hand = posts.footpaths.station[point], posts.menus.at_hand
    if queues.is_mixed[call] or at_hand[point] != at_hand[posts.footpaths.first_entrance + station]:
        return NONE
    sign = instead_of(posts, only_menu(posts, point, rank) - 1, station)
    if sign == NONE or signs.platform[sign] != posts.calls.platform[call]:
        return NONE
    return NONE if queues.waiting[signs.call[sign]].size else wide(signs.call[sign])


@long_rule
def deny(ledger: Ledger, queues: Queues, first: int, end: int, rank: int, call: int) -> None:
    """Those at these places of `ledger.queue`. Most will wait here for a later train."""
    people, posts, point = ledger.people, queues.posts, queues.posts.calls.point[call]
    platform, open_sign, others = posts.calls.platform[call], only_menu(posts, point, rank), first
    signs, groups = posts.boardings, queues.waiting
    for place in range(first, end):
        who = wide(ledger.queue[place])
        people.denied[who] += 1
        if open_sign != NONE:
            destination = people.destination[who]
            sign = first_marked(signs.marks, open_sign, posts.column[destination])
            if signs.platform[sign] == platform and is_at_hand(
                posts, point, people.alighted_at[who], destination
            ):
                join(people, groups[signs.call[sign]], who)
                queues.is_mixed[signs.call[sign]] = True
                continue
        ledger.queue[others], others = who, others + 1
    for place in range(first, others):
        _think_again(ledger, queues, ledger.queue[place], rank, call)


@long_rule
def _think_again(ledger: Ledger, queues: Queues, who: int, rank: int, call: int) -> None:
    calls, now = queues.posts.calls, queues.posts.calls.departure[call]
    choice = choose(queues.posts, _situation(ledger, who, calls.point[call]), now, rank, False)
    if (
        choice.call >= 0
        and choice.walk == 0
        and calls.platform[choice.call] == calls.platform[call]
    ):
        _wait_for(ledger, queues, who, choice)
        return
    headcount.count(queues.heads, calls.platform[call], -1)
    stop_waiting(ledger.people, who, now)
    if choice.call < 0 and ledger.people.alighted_at[who] != NONE:
        _count_change(ledger, queues, who, -1)
    _act(ledger, queues, who, choice, now)


@long_rule
def let_off(ledger: Ledger, queues: Queues, stop: int) -> None:
    """Ahead of time, as soon as the train is on its way there."""
    calls, people, size = queues.posts.calls, ledger.people, queues.riding[stop].size
    who, has_exits = break_up(queues.riding[stop]), queues.posts.turns.line_exits > 1
    for _ in range(size):
        following = wide(people.next[who])
        line_exit = wide(people.line_exit[who]) if has_exits else 0
        choice = after_ride(queues.posts, stop, people.destination[who], line_exit)
        if choice.stays_aboard:
            people.chosen_exit[who] = choice.line_exit
            join(people, queues.riding[choice.call], who)
        else:
            ledger.counts.alighted[stop] += 1
            people.alighted_at[who] = calls.point[stop]
            if choice.call >= 0:
                _count_change(ledger, queues, who, 1)
            _act(ledger, queues, who, choice, calls.arrival[stop])
        who = following


@rule
def _count_change(ledger: Ledger, queues: Queues, who: int, count: int) -> None:
    """It is counted when it is chosen, which spares each boarding, and taken back if given up."""
    people, point = ledger.people, wide(ledger.people.alighted_at[who])
    people.changes[who] += count
    if queues.posts.costs.transfer_penalty:
        people.penalties[who] += count * extra_for_boarding(queues.posts.costs, point, point)


@rule
def _act(ledger: Ledger, queues: Queues, who: int, choice: Choice, now: int) -> None:
    """Carry out a choice, for someone who is on no platform."""
    ledger.people.walk[who] += choice.walk
    if choice.call >= 0:
        ledger.people.reached_platform[who] = now + choice.walk
        headcount.expect(queues.heads, queues.posts.calls.platform[choice.call], now + choice.walk)
        _wait_for(ledger, queues, who, choice)
    else:
        finish(ledger, who, ARRIVED if choice.call == ON_FOOT else STRANDED, now + choice.walk)


@rule
def _wait_for(ledger: Ledger, queues: Queues, who: int, choice: Choice) -> None:
    if queues.posts.turns.line_exits > 1:
        ledger.people.chosen_exit[who] = choice.line_exit
    join(ledger.people, queues.waiting[choice.call], who)
    queues.is_mixed[choice.call] = True


@rule
def _situation(ledger: Ledger, who: int, place: int) -> Situation:
    people = ledger.people
    return standing_at(
        place, people.destination[who], people.alighted_at[who], people.line_exit[who]
    )
