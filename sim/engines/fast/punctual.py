"""The loop for a plain day: one that is punctual, and has only the papers' passenger.

Only a full train can upset a plan, so the only events are the departures, in their known order.
After each, everyone that it has moved is sent straight on to the queue for their next train.
"""

from sim.arrays import NONE
from sim.compiling import Kernel, long_rule, rule, wide
from sim.engines.fast import headcount
from sim.engines.fast.containers import append, join, line_up
from sim.engines.fast.ledger import Ledger, begin_leg, end_leg, legs_full, stop_waiting
from sim.engines.fast.queues import Queues, deny, let_in, let_off, next_for_all
from sim.routing.departures import END_OF_DAY, next_stop
from sim.routing.signposts.reading import first_marked
from sim.routing.signposts.signs import Signposts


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
            let_in(ledger, queues, origins.to[near], now, rank - 1)
        headcount.note_departure(heads, ledger.counts, rank, call)
        _depart(ledger, queues, rank, call, now)
        stop = next_stop(posts.calls, call)
        if stop != NONE and queues.riding[stop].size:
            let_off(ledger, queues, stop)
    for origin in range(len(queues.end)):
        let_in(ledger, queues, origin, END_OF_DAY, len(posts.in_order) - 1)
    return NONE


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
        counts.boarded[call], counts.denied[call] = room, wanting - room
        headcount.count(queues.heads, calls.platform[call], -room)
        later = next_for_all(queues, rank, call) if queues.is_lean and room < wanting else NONE
        if later != NONE or (queues.is_lean and room == wanting):
            _take_from_the_front(ledger, queues, room, call, later)
        else:
            line_up(ledger, queues.waiting[call], room)
            _take_on(ledger, queues, room, call, False)
            deny(ledger, queues, room, wanting, rank, call)


@long_rule
def _take_from_the_front(ledger: Ledger, queues: Queues, count: int, call: int, later: int) -> None:
    """As `_take_on`, with no lining up. Any who are left become the queue for the `later` call."""
    posts, queue = queues.posts, queues.waiting[call]
    first, now = posts.alightings.after[call, 0], posts.calls.departure[call]
    who, riders = wide(queue.first), 0
    for _ in range(count):
        following = wide(ledger.people.next[who])
        stop_waiting(ledger.people, who, now)
        riders, who = _ride(ledger, posts, who, first, riders), following
    _seat(ledger, queues, riders)
    if later != NONE:
        queue.first, queue.size = who, queue.size - count
        append(ledger.people, queue, queues.waiting[later])


@long_rule
def _take_on(ledger: Ledger, queues: Queues, count: int, call: int, stayed_aboard: bool) -> None:
    """The first of `ledger.queue`."""
    people, posts, after = ledger.people, queues.posts, queues.posts.alightings.after
    first, now, riders = after[call, 0], posts.calls.departure[call], 0
    if queues.is_lean and not stayed_aboard:
        for place in range(count):
            who = wide(ledger.queue[place])
            stop_waiting(people, who, now)
            riders = _ride(ledger, posts, who, first, riders)
    else:
        for place in range(count):
            who = wide(ledger.queue[place])
            if stayed_aboard:
                people.reached_platform[who] = now
            stop_waiting(people, who, now)
            line_exit = people.line_exit[who] = people.chosen_exit[who]
            riders = _ride(ledger, posts, who, after[call, line_exit], riders)
            begin_leg(ledger, who, call, stayed_aboard)
            end_leg(ledger, who, people.next[who], people.end[who])
    _seat(ledger, queues, riders)


@rule
def _ride(ledger: Ledger, posts: Signposts, who: int, first: int, riders: int) -> int:
    """Find where this person gets off, and record that as their end. A later leg overwrites it.

    Everyone is written to `ledger.spare[riders]`, but the count moves on only for those who go
    further, which spares a branch. Until `_seat`, their `next` is their stop and not a person.
    """
    signs, people, destination = posts.alightings, ledger.people, ledger.people.destination[who]
    sign = first_marked(signs.marks, first, posts.column[destination])
    stop, arrival, is_there = signs.stop[sign], signs.time[sign], signs.ends[sign] == destination
    ledger.counts.alighted[stop] += is_there
    ledger.spare[riders], people.next[who], people.end[who] = who, stop, arrival
    return riders + (not is_there)


@rule
def _seat(ledger: Ledger, queues: Queues, riders: int) -> None:
    for rider in range(riders):
        who = ledger.spare[rider]
        join(ledger.people, queues.riding[ledger.people.next[who]], who)
