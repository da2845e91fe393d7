"""A log with a row for each tap, paired by card into a row for each trip."""

import numpy as np

from sim.arrays import NONE, Flags
from sim.errors import InputError, listed
from sim.inputs.tables.table import Table
from sim.inputs.tables.times import read_times
from sim.model.settings.demand import DemandSource
from sim.names import folded
from sim.units import DAY, milliseconds

LOG_ROLES = ("card", "station", "tap")
_ENTRIES = ("in", "entry", "enter", "on", "tap in", "tap on", "check in")
_EXITS = ("out", "exit", "off", "tap out", "tap off", "check out")
_LONGEST_TRIP = 6 * 3_600_000


def is_gate_log(table: Table) -> bool:
    return table.has("station") and table.has("card") and not table.has("origin")


def pair_taps(table: Table, source: DemandSource, day_role: str | None) -> Table:
    """An entry makes a trip with its card's next tap, if that is an exit. It keeps its own row."""
    table.require("time", "tap")
    is_entry, card = _entries(table, source), table.coded("card").codes
    (times,) = read_times(table, ["time"])
    dated = times.day != NONE
    small_hours = ~dated & (times.time < milliseconds(source.day_starts))
    time = times.time + (np.where(dated, times.day, 0) + small_hours) * DAY * 1000
    day = np.zeros_like(card)
    if day_role and not dated.any():
        day = table.coded(day_role, may_be_blank=True).codes
    order = np.lexsort((time, day, card))
    one, other = order[:-1], order[1:]
    paired = (
        is_entry[one] & ~is_entry[other] & (card[one] == card[other]) & (day[one] == day[other])
    )
    paired &= time[other] - time[one] <= _LONGEST_TRIP
    in_file_order = np.argsort(one[paired])
    entries, exits = one[paired][in_file_order], other[paired][in_file_order]
    if not len(entries):
        raise InputError(
            f"{table.label}: no card has an entry followed by an exit. Check the columns card and "
            "tap, and demand.entry_taps."
        )
    if len(table) > 2 * len(entries):
        alone = np.setdiff1d(np.arange(len(table)), [entries, exits])
        table.notes.append(
            f"{table.label}: {is_entry[alone].sum():,} entries with no exit and "
            f"{(~is_entry[alone]).sum():,} exits with no entry were left out, the first in row "
            f"{table.row_number(alone[0])}."
        )
    trips, ends = table.only(entries), table.only(exits)
    return trips.with_roles(
        origin=trips.column("station"),
        destination=ends.column("station"),
        exit_time=ends.column("time"),
    )


def _entries(table: Table, source: DemandSource) -> Flags:
    coded = table.coded("tap")
    kinds = [folded(value.replace("_", " ").replace("-", " ")) for value in coded.values]
    if source.entry_taps:
        stated = {folded(value) for value in source.entry_taps}
        return coded.spread((folded(value) in stated for value in coded.values), np.bool_)
    for code, kind in enumerate(kinds):
        if kind not in _ENTRIES + _EXITS:
            table.fail(
                coded.first_row(code),
                f'{table.name("tap")} "{coded.values[code]}" could be an entry or an exit. Say '
                f"which of {listed(coded.values)} are entries with demand.entry_taps.",
            )
    return coded.spread((kind in _ENTRIES for kind in kinds), np.bool_)
