"""The disruptions that slow, keep or shut any train that comes to a call between two times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints, offsets, stable_order
from sim.compiling import rule
from sim.engines.instant import TOO_LATE
from sim.model.incident import Incident, calls_of

SHUT, SLOW, BLOCKED, HELD = range(4)
_WINDOWS = {
    "closed_station": SHUT,
    "skip": SHUT,
    "slow_zone": SLOW,
    "blocked_section": BLOCKED,
    "hold": HELD,
}


class Windows(NamedTuple):
    heard_by: int  # those announced after this time are left out, as a forecast must
    kind: Ints
    start: Ints
    end: Ints
    announced: Ints
    amount: Floats  # the factor of one that is SLOW, the time that it is HELD, or else its end
    first: Ints  # [call]: where its windows begin in `at_call`
    at_call: Ints


def lay_windows(incidents: Sequence[Incident], calls: int) -> Windows:
    timed = [incident for incident in incidents if not incident.cuts]
    rows = [
        (_WINDOWS[own.kind], own.start or 0, own.end or TOO_LATE, own.announced) for own in timed
    ]
    kind, start, end, announced = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    amount = np.where((kind == SLOW) | (kind == HELD), [float(own.amount) for own in timed], end)
    touched = calls_of(timed)
    window = np.repeat(np.arange(len(timed)), [len(incident.calls) for incident in timed])
    first, at_call = offsets(np.bincount(touched, minlength=calls)), window[stable_order(touched)]
    return Windows(TOO_LATE, kind, start, end, announced, amount, first, at_call)


@rule
def in_force(windows: Windows, call: int, kind: int, time: int) -> float:
    """The amount of those of this kind, or 0 if there is none. Holds add up, and others do not."""
    amount = 0.0
    for place in range(windows.first[call], windows.first[call + 1]):
        own = windows.at_call[place]
        if (
            windows.kind[own] == kind
            and windows.start[own] <= time < windows.end[own]
            and windows.announced[own] <= windows.heard_by
        ):
            amount = max(amount, windows.amount[own] + amount * (kind == HELD))
    return amount
