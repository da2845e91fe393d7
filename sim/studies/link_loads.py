"""How many ride over each link, under each plan of a comparison."""

import numpy as np
import pandas as pd

from sim.arrays import Flags, starts_of_runs
from sim.results.played import Played

COLUMNS = ["scenario", "from_station", "to_station", "passengers"]


def link_loads(played: Played, counted: Flags) -> "pd.Series[float]":
    """By the two stations, for all lines together."""
    legs, calls = played.outcome.legs, played.scenario.plan.calls
    own, size = counted[legs.passenger], len(calls.train)
    aboard = np.cumsum(
        np.bincount(legs.board[own], None, size) - np.bincount(legs.alight[own], None, size)
    )
    later = np.flatnonzero(~starts_of_runs(calls.train))
    names = np.array(list(played.scenario.network.stations), object)
    pairs, pair = np.unique(
        calls.station[later - 1] * len(names) + calls.station[later], return_inverse=True
    )
    index = pd.MultiIndex.from_arrays(
        [names[end] for end in np.divmod(pairs, len(names))], names=COLUMNS[1:3]
    )
    return pd.Series(np.bincount(pair, aboard[later - 1]), index, name="passengers")
