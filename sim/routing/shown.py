"""What the displays show on a day when trains can be late. `engines.trains.display` keeps it."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Ints
from sim.compiling import rule
from sim.planning.events import arrival_of, departure_of


class Shown(NamedTuple):
    """Delays are beyond the times that have been published or announced."""

    live: bool  # if not, the trains are sure to keep those times
    delay: Ints  # [event]
    is_late: Flags  # [train]: it has a delay somewhere
    late_trains: Ints  # one number


def all_on_time(live: bool, calls: int = 0, trains: int = 0) -> Shown:
    delay, is_late = np.zeros(2 * calls * live, np.int64), np.zeros(trains * live, np.bool_)
    return Shown(live, delay, is_late, np.zeros(1, np.int64))


@rule
def any_late(shown: Shown) -> bool:
    return bool(shown.late_trains[0])


@rule
def is_late(shown: Shown, train: int) -> bool:
    return any_late(shown) and bool(shown.is_late[train])


@rule
def delay_leaving(shown: Shown, call: int) -> int:
    return int(shown.delay[departure_of(call)]) if any_late(shown) else 0


@rule
def delay_arriving(shown: Shown, call: int) -> int:
    return int(shown.delay[arrival_of(call)]) if any_late(shown) else 0
