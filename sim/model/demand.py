"""Who wants to travel: as the input states it, and drawn as single passengers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Floats, SmallInts

if TYPE_CHECKING:
    import pyarrow as pa

Classes = NDArray[np.int8]
Factors = NDArray[np.float32]


# Why an observed trip is set aside, if it is. The first is for those that are not.
VERDICTS = ("possible", "no_exit", "same_station", "too_fast", "too_slow")


class Taps(NamedTuple):
    """What the gates recorded of each listed passenger."""

    duration: Floats  # in seconds; NaN where there is no exit
    running: Floats  # the all-stop running time of the trip, in seconds
    day: SmallInts  # numbered, where trips of several days are run as one
    verdict: NDArray[np.int8]  # of VERDICTS
    cut: int  # the milliseconds to which both times were cut, or 0


class Unmatched(NamedTuple):
    """A name in the demand that is no station's, or that of several."""

    name: str
    passengers: float  # to or from it
    likeliest: str  # or ""
    sure: bool  # the likeliest is as good as certain


@dataclass(frozen=True, eq=False)
class Demand:
    """Rows of `count` people who appear between `start` and `end`.

    A listed passenger is a row of one whose interval has no length. Origins and destinations are
    numbered as in `Network.stations_and_zones`.
    """

    origin: SmallInts
    destination: SmallInts
    start: SmallInts
    end: SmallInts
    count: Floats
    names: "pa.Array | None" = None
    passenger_class: Classes | None = None  # NONE where it is left to the shares
    counted: bool = True  # the rows are counts, and not single people
    skipped_rows: int = 0  # for their unknown stations
    skipped_passengers: float = 0
    unmatched: tuple[Unmatched, ...] = ()
    taps: Taps | None = None
    carried: "Mapping[str, pa.Array]" = field(default_factory=dict)  # into the results


class Passengers(NamedTuple):
    """One draw of the demand, in the order of its rows."""

    row: SmallInts
    origin: SmallInts
    destination: SmallInts
    start: SmallInts
    enter: SmallInts  # when the gates let them in
    passenger_class: Classes
    pace: Factors  # their walking time over that of their class
    caution: Factors  # their odds of being denied, as they see them, over those of their class
    hidden_wait: SmallInts  # by which they put off their start, to come for their train
