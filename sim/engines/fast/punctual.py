"""The loop for the papers' passenger on a punctual day.

Only a full train can upset a plan, so the only events are the departures, in their known order.
After each, everyone that it has moved is sent straight on to the queue for their next train.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.engines.day import Day
from sim.engines.fast import headcount
from sim.engines.fast.containers import GROUP, break_up, line_up, push
from sim.engines.fast.headcount import Headcount
from sim.engines.fast.ledger import (
    ByOrigin,
    Ledger,
    Records,
    appear,
    begin_leg,
    board,
    end_leg,
    finish,
    legs_full,
)
from sim.jit import Kernel, long_rule, prefetch, rule, wide
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.departures import END_OF_DAY, next_stop
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Situation
from sim.routing.signposts.reading import (
    after_ride,
    choose,
    first_marked,
    is_at_hand,
    only_menu,
)
from sim.routing.signposts.signs import Signposts

_AHEAD = 64  # people


class Queues(NamedTuple):
    posts: Signposts
    heads: Headcount
    # groups, by call
    waiting: Records
    riding: Records  # to that call; or, at a train's first, staying aboard for it
    # by train
    capacity: Ints
    load: Ints
    # by origin
    next_to_appear: Ints
    end: Ints
    has_gates: bool
    is_lean: bool  # no legs are wanted, and nobody commits to a line exit


def before_the_first(day: Day, by_origin: ByOrigin, with_legs: bool) -> Queues:
    network, plan, posts = day.scenario.network, day.scenario.plan, day.router.signposts()
    return Queues(
        posts=posts,
        heads=headcount.nobody_waiting(network, posts),
        waiting=np.zeros(len(plan.calls.train), GROUP),
        riding=np.zeros(len(plan.calls.train), GROUP),
        capacity=plan.trips.capacity,
        load=np.zeros(len(plan.trains), np.int64),
        next_to_appear=by_origin.first[:-1].copy(),
        end=by_origin.first[1:],
        is_lean=not with_legs and posts.turns.line_exits == 1,
        has_gates=bool(day.scenario.settings.gates),
    )


@Kernel
def run_punctually(ledger: Ledger, queues: Queues, first_rank: int) -> int:
    """Returns NONE at the end, or the rank from which to go on with room for more legs."""
    posts, heads, origins = queues.posts, queues.heads, queues.posts.menus.origins_in_reach
    if first_rank == 0:
        headcount.link_departures(heads, posts)
    for rank in range(first_rank, len(posts.in_order)):
        if legs_full(ledger):
            return rank
        call, now = wide(posts.in_order[rank]), wide(heads.time[rank])
        station = heads.station[heads.platform[rank]]
        for near in range(origins.first[station], origins.first[station + 1]):
            _let_in(ledger, queues, origins.to[near], now, rank - 1)
        headcount.note_departure(heads, ledger.counts, rank, call)
        _depart(ledger, queues, rank, call, now)
        stop = next_stop(posts.calls, call)
        if stop != NONE and queues.riding[stop].size:
            _let_off(ledger, queues, stop)
    for origin in range(len(queues.end)):
        _let_in(ledger, queues, origin, END_OF_DAY, len(posts.in_order) - 1)
    return NONE


@rule
def _let_in(ledger: Ledger, queues: Queues, origin: int, until: int, gone: int) -> None:
    """Nothing that people choose by changes until a train in their reach leaves."""
    first = end = queues.next_to_appear[origin]
    while end < queues.end[origin] and ledger.passengers.start[end] <= until:
        end += 1
    if end > first:
        queues.next_to_appear[origin], entrance = (
            end,
            queues.posts.footpaths.first_entrance + origin,
        )
        open_sign = NONE if queues.has_gates else only_menu(queues.posts, entrance, gone)
        if open_sign == NONE:
            _enter(ledger, queues, entrance, first, end, gone)
        else:
            queues.heads.at_station[origin] += _enter_together(
                ledger, queues, open_sign, first, end
            )


@rule
def _fetch(ledger: Ledger, who: int) -> None:
    """The processor cannot foresee as many streams as there are stations."""
    prefetch(ledger.people, who)
    prefetch(ledger.passengers.start, who + _AHEAD)
    prefetch(ledger.passengers.destination, who)


@long_rule
def _enter_together(ledger: Ledger, queues: Queues, open_sign: int, first: int, end: int) -> int:
    """Where the first marked sign is the whole choice. Returns how many are left waiting."""
    posts, signs, waiting = queues.posts, queues.posts.boardings, end - first
    for who in range(first, end):
        _fetch(ledger, who + _AHEAD)
        sign = first_marked(
            signs.marks, open_sign, posts.column[ledger.passengers.destination[who]]
        )
        call, platform, line_exit = signs.call[sign], signs.platform[sign], signs.line_exit[sign]
        appear(ledger, who)
        if call == NONE:
            waiting -= 1
            finish(ledger, who, NO_ROUTE, ledger.passengers.start[who])
        else:
            _wait_for(ledger, queues, who, call, line_exit)
            queues.heads.on_platform[platform] += 1
    return waiting


@long_rule
def _enter(ledger: Ledger, queues: Queues, entrance: int, first: int, end: int, gone: int) -> None:
    posts, passengers = queues.posts, ledger.passengers
    for who in range(first, end):
        appear(ledger, who)
        now, let_through = wide(passengers.start[who]), wide(passengers.enter[who])
        situation = _situation(ledger, who, entrance)
        choice = choose(posts, situation, now, gone, False)
        if choice.call == NO_JOURNEY:
            finish(ledger, who, NO_ROUTE, now)
            continue
        if let_through > now:
            ledger.people[who].wait = let_through - now
            choice = choose(posts, situation, let_through, gone, False)
        _act(ledger, queues, who, choice, let_through)


@rule
def _depart(ledger: Ledger, queues: Queues, rank: int, call: int, now: int) -> None:
    """Leave with those who have stayed aboard, and with the head of the queue."""
    calls, counts = queues.posts.calls, ledger.counts
    train = calls.train[call]
    load, wanting = queues.load[train] - counts.alighted[call], wide(queues.waiting[call].size)
    if call == calls.first[train] and queues.riding[call].size:
        counts.stayed_aboard[call] = load = wide(queues.riding[call].size)
        line_up(ledger, queues.riding[call], load)
        _take_on(ledger, queues, load, call, True)
    room = min(wanting, max(queues.capacity[train] - load, 0))
    queues.load[train] = load + room
    if wanting:
        counts.boarded[call] = room
        headcount.count(queues.heads, calls.platform[call], -room)
        if room == wanting and queues.is_lean:
            _take_all(ledger, queues, call)
        else:
            counts.denied[call] = wanting - room
            line_up(ledger, queues.waiting[call], room)
            _take_on(ledger, queues, room, call, False)
            _deny(ledger, queues, room, wanting, rank, call)


@long_rule
def _take_all(ledger: Ledger, queues: Queues, call: int) -> None:
    posts, size, who = queues.posts, queues.waiting[call].size, break_up(queues.waiting[call])
    first, point, now = (
        posts.alightings.after[call, 0],
        posts.calls.point[call],
        posts.calls.departure[call],
    )
    riders = 0
    for _ in range(size):
        following = wide(ledger.people[who].next)
        board(ledger, who, posts.costs, point, now)
        riders = _ride(ledger, posts, who, first, riders)
        who = following
    _seat(ledger, queues, riders)


@long_rule
def _take_on(ledger: Ledger, queues: Queues, count: int, call: int, stayed_aboard: bool) -> None:
    """The first of `ledger.queue`."""
    posts, signs, riders = queues.posts, queues.posts.alightings, 0
    first, point, now = signs.after[call, 0], posts.calls.point[call], posts.calls.departure[call]
    if queues.is_lean and not stayed_aboard:
        for place in range(count):
            who = wide(ledger.queue[place])
            board(ledger, who, posts.costs, point, now)
            riders = _ride(ledger, posts, who, first, riders)
    else:
        for place in range(count):
            who = wide(ledger.queue[place])
            person = ledger.people[who]
            if stayed_aboard:
                person.reached_platform = now
            else:
                board(ledger, who, posts.costs, point, now)
            person.line_exit = person.chosen_exit
            riders = _ride(ledger, posts, who, signs.after[call, person.line_exit], riders)
            begin_leg(ledger, who, call, stayed_aboard)
            end_leg(ledger, who, person.next, person.end)
    _seat(ledger, queues, riders)


@rule
def _ride(ledger: Ledger, posts: Signposts, who: int, first: int, riders: int) -> int:
    """From the train's first sign to theirs. All are finished, which takes no test.

    Those who are not yet there join the `riders` in `ledger.spare`, with their stop as `next`.
    """
    signs, person = posts.alightings, ledger.people[who]
    destination = wide(person.destination)
    sign = first_marked(signs.marks, first, posts.column[destination])
    stop, arrival, is_there = signs.stop[sign], signs.time[sign], signs.ends[sign] == destination
    finish(ledger, who, ARRIVED, arrival)
    ledger.counts.alighted[stop] += is_there
    ledger.spare[riders], person.next = who, stop
    return riders + (not is_there)


@rule
def _seat(ledger: Ledger, queues: Queues, riders: int) -> None:
    for rider in range(riders):
        who = ledger.spare[rider]
        push(ledger.people, queues.riding[ledger.people[who].next], who)


@long_rule
def _deny(ledger: Ledger, queues: Queues, first: int, end: int, rank: int, call: int) -> None:
    """Most will wait here for a later train, which takes only a look at the signs."""
    posts, signs, point = queues.posts, queues.posts.boardings, queues.posts.calls.point[call]
    platform, open_sign, others = posts.calls.platform[call], only_menu(posts, point, rank), first
    for place in range(first, end):
        who = wide(ledger.queue[place])
        person = ledger.people[who]
        person.denied += 1
        if open_sign != NONE:
            sign = first_marked(signs.marks, open_sign, posts.column[person.destination])
            if signs.platform[sign] == platform and is_at_hand(
                posts, point, person.alighted_at, person.destination
            ):
                _wait_for(ledger, queues, who, signs.call[sign], signs.line_exit[sign])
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
        _wait_for(ledger, queues, who, choice.call, choice.line_exit)
    else:
        headcount.count(queues.heads, calls.platform[call], -1)
        ledger.people[who].wait += now - ledger.people[who].reached_platform
        _act(ledger, queues, who, choice, now)


@long_rule
def _let_off(ledger: Ledger, queues: Queues, stop: int) -> None:
    """Ahead of time, as soon as the train is on its way there."""
    calls, people, size = queues.posts.calls, ledger.people, queues.riding[stop].size
    who = break_up(queues.riding[stop])
    for _ in range(size):
        person = people[who]
        following = wide(person.next)
        choice = after_ride(queues.posts, stop, person.destination, person.line_exit)
        if choice.stays_aboard:
            person.chosen_exit = choice.line_exit
            push(people, queues.riding[choice.call], who)
        else:
            ledger.counts.alighted[stop] += 1
            person.alighted_at = calls.point[stop]
            _act(ledger, queues, who, choice, calls.arrival[stop])
        who = following


@rule
def _act(ledger: Ledger, queues: Queues, who: int, choice: Choice, now: int) -> None:
    """Carry out a choice, for someone who is on no platform."""
    person = ledger.people[who]
    person.walk += choice.walk
    if choice.call >= 0:
        person.reached_platform = now + choice.walk
        headcount.expect(queues.heads, queues.posts.calls.platform[choice.call], now + choice.walk)
        _wait_for(ledger, queues, who, choice.call, choice.line_exit)
    else:
        finish(ledger, who, ARRIVED if choice.call == ON_FOOT else STRANDED, now + choice.walk)


@rule
def _wait_for(ledger: Ledger, queues: Queues, who: int, call: int, line_exit: int) -> None:
    ledger.people[who].chosen_exit = line_exit
    push(ledger.people, queues.waiting[call], who)


@rule
def _situation(ledger: Ledger, who: int, place: int) -> Situation:
    person = ledger.people[who]
    destination, alighted_at = wide(person.destination), wide(person.alighted_at)
    return Situation(
        place, destination, alighted_at, wide(person.line_exit), False, NONE, True, 1.0
    )
