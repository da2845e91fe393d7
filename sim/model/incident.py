"""A disruption, with its names turned into the calls that it touches."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sim.arrays import Ints


class Incident(NamedTuple):
    kind: str
    calls: Ints  # held, dropped or skipped; for a section, those that the trains enter it from
    announced: int | None  # None: when it begins
    start: int | None = None  # None: when the train is due at `begins_at`
    end: int = 0
    amount: float = 0  # a hold's duration, or a slow zone's factor

    @property
    def cuts(self) -> bool:
        """Whether its calls are not made at all."""
        return self.kind in ("cancel", "short_turn")

    @property
    def begins_at(self) -> int:
        """For one that names a train: the call where it takes effect."""
        return int(self.calls[0] - (self.kind == "short_turn"))


def calls_of(incidents: Iterable[Incident]) -> Ints:
    return np.concatenate([np.zeros(0, np.int64), *(incident.calls for incident in incidents)])
