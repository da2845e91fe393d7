"""Which of many items comes next, when each has one key that may change. It is a tournament."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.compiling import rule

UNSCHEDULED = 2**63 - 1


class Agenda(NamedTuple):
    key: Ints  # [item]
    winner: Ints  # [match]: match 1 is the final, and match n is fed by 2n and 2n + 1


def empty_agenda(items: int) -> Agenda:
    size = 1 << max(items - 1, 1).bit_length()
    rounds = [np.arange(0, size, size >> number) for number in range(size.bit_length())]
    return Agenda(np.full(size, UNSCHEDULED), np.concatenate([[NONE], *rounds]))


@rule
def put(agenda: Agenda, item: int, key: int) -> None:
    agenda.key[item], match = key, len(agenda.key) + item
    while match > 1:
        match >>= 1
        left, right = agenda.winner[2 * match], agenda.winner[2 * match + 1]
        agenda.winner[match] = left if agenda.key[left] <= agenda.key[right] else right


@rule
def first_item(agenda: Agenda) -> int:
    """The one with the least key, and of those the lowest."""
    return int(agenda.winner[1])


@rule
def first_key(agenda: Agenda) -> int:
    return int(agenda.key[agenda.winner[1]])
