"""The loop for the papers' passenger on a punctual day.

Only a full train can upset a plan, so the only events are the departures, in their known order.
After each, everyone that it has moved is sent straight on to the queue for their next train.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.engines.day import Day
from sim.engines.fast import headcount
from sim.engines.fast.containers import GROUP, break_up, join, line_up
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
    end_of_ride,
    first_marked,
    only_menu,
)
from sim.routing.signposts.signs import Signposts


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


def before_the_first(day: Day, by_origin: ByOrigin) -> Queues:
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
        queues.next_to_appear[origin] = end
        _enter(ledger, queues, queues.posts.footpaths.first_entrance + origin, first, end, gone)


@long_rule
def _enter(ledger: Ledger, queues: Queues, entrance: int, first: int, end: int, gone: int) -> None:
    posts, passengers, heads = queues.posts, ledger.passengers, queues.heads
    signs, open_sign = (
        posts.boardings,
        NONE if queues.has_gates else only_menu(posts, entrance, gone),
    )
    if open_sign != NONE:
        waiting = end - first
        for who in range(first, end):
            prefetch(ledger.people, who + end - first)
            appear(ledger, who)
            sign = first_marked(signs.marks, open_sign, posts.column[passengers.destination[who]])
            if signs.call[sign] == NONE:
                waiting -= 1
                finish(ledger, who, NO_ROUTE, passengers.start[who])
            else:
                heads.on_platform[signs.platform[sign]] += 1
                _wait_for(ledger, queues, who, signs.call[sign], signs.line_exit[sign])
        heads.at_station[posts.footpaths.station[entrance]] += waiting
        return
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
        _take_all(ledger, queues, break_up(queues.riding[call]), call, True)
    room = min(wanting, max(queues.capacity[train] - load, 0))
    queues.load[train] = load + room
    if wanting:
        counts.boarded[call] = room
        headcount.count(queues.heads, calls.platform[call], -room)
        if room == wanting:
            _take_all(ledger, queues, break_up(queues.waiting[call]), call, False)
        else:
            counts.denied[call] = wanting - room
            _take_the_first(ledger, queues, room, call)
            _deny(ledger, queues, room, wanting, rank, call)


@long_rule
def _take_all(ledger: Ledger, queues: Queues, who: int, call: int, stayed_aboard: bool) -> None:
    now = queues.posts.calls.departure[call]
    while who != NONE:
        following = wide(ledger.people[who].next)
        if stayed_aboard:
            ledger.people[who].reached_platform = now
        else:
            board(ledger, who, queues.posts.costs, queues.posts.calls.point[call], now)
        _ride(ledger, queues, who, call, stayed_aboard)
        who = following


@long_rule
def _take_the_first(ledger: Ledger, queues: Queues, room: int, call: int) -> None:
    point, now = queues.posts.calls.point[call], queues.posts.calls.departure[call]
    line_up(ledger, queues.waiting[call], room)
    for place in range(room):
        board(ledger, ledger.queue[place], queues.posts.costs, point, now)
        _ride(ledger, queues, ledger.queue[place], call, False)


@rule
def _ride(ledger: Ledger, queues: Queues, who: int, call: int, stayed_aboard: bool) -> None:
    """Nothing can happen to those on their last leg, so they ride on only in the count."""
    person, signs = ledger.people[who], queues.posts.alightings
    destination, line_exit = wide(person.destination), wide(person.chosen_exit)
    sign = end_of_ride(queues.posts, call, destination, line_exit)
    stop, arrival, person.line_exit = signs.stop[sign], signs.time[sign], line_exit
    begin_leg(ledger, who, call, stayed_aboard)
    end_leg(ledger, who, stop, arrival)
    if signs.ends[sign] == destination:
        ledger.counts.alighted[stop] += 1
        finish(ledger, who, ARRIVED, arrival)
    else:
        join(ledger.people, queues.riding[stop], who)


@long_rule
def _deny(ledger: Ledger, queues: Queues, first: int, end: int, rank: int, call: int) -> None:
    """Most will wait here for a later train, which takes only a look at the signs."""
    posts, signs, point = queues.posts, queues.posts.boardings, queues.posts.calls.point[call]
    platform, station = posts.calls.platform[call], posts.footpaths.station[point]
    open_sign = only_menu(posts, point, rank)
    for place in range(first, end):
        who = wide(ledger.queue[place])
        person = ledger.people[who]
        person.denied += 1
        is_free = len(posts.menus.alone) == 0 or person.alighted_at == NONE
        if open_sign != NONE and is_free and person.destination != station:
            sign = first_marked(signs.marks, open_sign, posts.column[person.destination])
            if signs.platform[sign] == platform:
                _wait_for(ledger, queues, who, signs.call[sign], signs.line_exit[sign])
                continue
        _think_again(ledger, queues, who, rank, call)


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
    calls, people, who = queues.posts.calls, ledger.people, break_up(queues.riding[stop])
    while who != NONE:
        person = people[who]
        following = wide(person.next)
        choice = after_ride(queues.posts, stop, person.destination, person.line_exit)
        if choice.stays_aboard:
            person.chosen_exit = choice.line_exit
            join(people, queues.riding[choice.call], who)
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
    join(ledger.people, queues.waiting[call], who)


@rule
def _situation(ledger: Ledger, who: int, place: int) -> Situation:
    person = ledger.people[who]
    destination, alighted_at = wide(person.destination), wide(person.alighted_at)
    return Situation(
        place, destination, alighted_at, wide(person.line_exit), False, NONE, True, 1.0
    )
