"""Groups of people as linked lists, and selection from a queue."""

from typing import Any

import numpy as np

from sim.arrays import NONE, Ints
from sim.compiling import long_rule, rule, wide
from sim.engines.fast.ledger import Ledger, People, fields

GROUP = np.dtype(fields(np.int32, "first", "last", "size"))


@rule
def join(people: People, group: Any, person: int) -> None:
    """The list ends in NONE. Groups are small, so there is no branch here to guess wrongly."""
    is_empty = -wide(group.size == 0)  # a mask
    people.next[group.last ^ (group.last ^ person) & is_empty] = person
    people.next[person] = NONE
    group.first ^= (group.first ^ person) & is_empty
    group.last = person
    group.size += 1


@rule
def break_up(group: Any) -> int:
    """Empty a group. Returns its first member, from whom `next` leads to the others."""
    first = wide(group.first) if group.size else NONE
    group.size = 0
    return first


@rule
def append(people: People, group: Any, other: Any) -> None:
    """Move all of one group to the end of another."""
    if group.size:
        if other.size:
            people.next[other.last] = group.first
        else:
            other.first = group.first
        other.last = group.last
        other.size += group.size
        group.size = 0


@rule
def line_up(ledger: Ledger, group: Any, room: int) -> None:
    """Empty a group into `ledger.queue`, with those for whom there is room at its head."""
    queue, size, who = ledger.queue, wide(group.size), break_up(group)
    people, places, in_order, ahead = ledger.people, ledger.places, True, NONE
    for place in range(size):
        queue[place] = who
        if room < size:  # the lower place boards first: by reaching the platform, then by number
            own = places[place] = wide(people.reached_platform[who]) << 32 | wide(
                ledger.number[who]
            )
            in_order, ahead = in_order & (own > ahead), own
        who = wide(people.next[who])
    if room and not in_order:
        _bring_first_forward(ledger, size, room)


@long_rule
def _bring_first_forward(ledger: Ledger, size: int, room: int) -> None:
    queue, places, spare = ledger.queue, ledger.places, ledger.spare
    for place in range(size):
        spare[place] = places[place]
    last_in, inside = _nth_lowest(spare, size, room - 1), 0
    for place in range(size):
        queue[inside] = spare[place - inside] = queue[place]
        inside += places[place] <= last_in
    for place in range(size - room):
        queue[room + place] = spare[place]


@rule
def _nth_lowest(values: Ints, count: int, nth: int) -> int:
    """Quickselect among the first `count` values, which are distinct, and are reordered."""
    low, high = 0, count - 1
    while low < high:
        # Queues are nearly in order, so the value standing at `nth` is nearly the answer. It is
        # never taken from an end of the range, which would make a reversed queue quadratic.
        margin = (high - low) >> 3
        chosen = min(max(nth, low + margin), high - margin)
        pivot, values[chosen] = values[chosen], values[high]
        split = low
        for index in range(low, high):
            value = values[index]
            values[index] = values[split]
            values[split] = value
            split += value < pivot
        values[high] = values[split]
        values[split] = pivot
        if split == nth:
            break
        low, high = (split + 1, high) if split < nth else (low, split - 1)
    return int(values[nth])
