"""What the gates recorded of listed passengers: when they left, and on which day."""

import numpy as np

from sim.arrays import NONE, Flags, Floats, Ints, SmallInts
from sim.errors import InputError
from sim.inputs.tables.table import Table
from sim.inputs.tables.times import read_times
from sim.model.demand import VERDICTS, Taps
from sim.model.settings.demand import DemandSource
from sim.units import DAY, HOUR, milliseconds

_MINUTE = 60_000
_ENOUGH_TO_TELL = 20  # trips, all on whole minutes
_FASTEST, _SLOWEST, _LONGEST_DELAY = 0.5, 2, HOUR  # the first two are times the running time


def read_taps(
    table: Table, source: DemandSource, running: Floats, goes_nowhere: Flags, day: SmallInts
) -> Taps | None:
    """`running` is in seconds. An exit_time that cannot be read stops nobody from travelling."""
    try:
        entry, exit_ = read_times(
            table, ["time" if table.has("time") else "start", "exit_time"], may_be_blank=True
        )
    except InputError as error:
        table.notes.append(f"{error} Until then, no observed times are used.")
        return None
    dated = (entry.day != NONE) & (exit_.day != NONE)
    length = exit_.time - entry.time + np.where(dated, exit_.day - entry.day, 0) * DAY * 1000
    length += (~dated & (length < -DAY * 500)) * DAY * 1000  # the clock has passed midnight
    left = exit_.time != NONE
    duration = np.where(left, length / 1000, np.nan)
    cut = _cut(table, source, np.concatenate([entry.time[left], exit_.time[left]]))
    reasons = {
        "no_exit": ~left,
        "same_station": goes_nowhere,
        "too_fast": (duration < 0) | (duration + cut / 1000 <= _FASTEST * running),
        "too_slow": duration > _SLOWEST * running + _LONGEST_DELAY,
    }
    verdict = np.select(list(reasons.values()), [*map(VERDICTS.index, reasons)]).astype(np.int8)
    return Taps(duration, running, day, verdict, cut)


def _cut(table: Table, source: DemandSource, times: Ints) -> int:
    interval = milliseconds(source.interval or 0)
    if interval and not (times % interval).any():
        return interval
    if len(times) < 2 * _ENOUGH_TO_TELL or (times % _MINUTE).any():
        return 0
    if source.interval is None:
        table.notes.append(
            f"{table.label}: its taps are cut to the minute, so everyone appears on the minute. "
            "Set demand.interval = 60 to spread them over it."
        )
    return _MINUTE
