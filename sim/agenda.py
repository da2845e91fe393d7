"""Which of many items comes next, when each has one key that may change. It is a tournament."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Ints
from sim.compiling import rule

UNSCHEDULED = 2**63 - 1


class Agenda(NamedTuple):
    """By match. Match 1 is the final, match n is fed by 2n and 2n + 1, and the items come last."""

    key: Ints
    winner: Ints


def empty_agenda(items: int) -> Agenda:
    size = 1 << max(items - 1, 1).bit_length()
    return Agenda(np.full(2 * size, UNSCHEDULED), np.zeros(2 * size, np.int64))


@rule
def put(agenda: Agenda, item: int, key: int) -> None:
    match = len(agenda.key) // 2 + item
    while match:
        agenda.key[match], agenda.winner[match] = key, item
        rival_key, rival = agenda.key[match ^ 1], agenda.winner[match ^ 1]
        loses = rival_key - (match & 1) < key  # a tie goes to the lower
        key, item = (rival_key if loses else key), (rival if loses else item)
        match >>= 1


@rule
def first_item(agenda: Agenda) -> int:
    """The one with the least key, and of those the lowest. Some item must have a key."""
    return int(agenda.winner[1])


@rule
def first_key(agenda: Agenda) -> int:
    return int(agenda.key[1])
