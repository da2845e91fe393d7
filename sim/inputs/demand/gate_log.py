"""A log with a row for each tap, paired by card into a row for each trip."""

import numpy as np

from sim.arrays import NONE, Flags, Ints, SmallInts, starts_of_runs
from sim.errors import InputError, listed
from sim.inputs.tables.table import Table
from sim.inputs.tables.times import read_times
from sim.model.settings.demand import DemandSource
from sim.names import folded
from sim.units import DAY, milliseconds

_ENTRIES = ("in", "entry", "enter", "on", "tap in", "tap on", "check in")
_EXITS = ("out", "exit", "off", "tap out", "tap off", "check out")
_LONGEST_TRIP = 6 * 3_600_000


def is_gate_log(table: Table) -> bool:
    return table.has("station") and table.has("card") and not table.has("origin")


def refuse_unnamed_log(table: Table) -> None:
    """A card and one station, with no destination, is likely to be a log."""
    if any(map(table.has, ("card", "passenger"))) and any(map(table.has, ("station", "origin"))):
        raise InputError(
            f'{table.label}: no column "destination". It has {listed(filter(None, table.header))}. '
            "Map it with demand.columns.destination. Or, if there is a row for each tap, map "
            "demand.columns.card, station and tap, and not origin."
        )


def pair_taps(table: Table, source: DemandSource, day_role: str | int | None) -> Table:
    """An entry makes a trip with its card's next tap, if that is an exit. It keeps its own row."""
    table.require("time", "tap")
    is_entry, card = _entries(table, source), table.coded("card").codes
    (times,) = read_times(table, ["time"])
    dated = times.day != NONE
    small_hours = ~dated & (times.time < milliseconds(source.day_starts))
    time = times.time + (np.where(dated, times.day, 0) + small_hours) * DAY * 1000
    day = np.zeros_like(card)
    if day_role is not None and not dated.any():
        day = table.coded(day_role, may_be_blank=True).codes
    order = _in_order(card, day, time, is_entry)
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


def _in_order(card: SmallInts, day: SmallInts, time: Ints, is_entry: Flags) -> Ints:
    """Of a card's taps at one time, the exit comes first if a trip was under way."""
    order = np.lexsort((time, day, card))
    same_card = ~starts_of_runs(card[order], day[order])
    moments = starts_of_runs(card[order], day[order], time[order])
    moment = np.cumsum(moments) - 1
    under_way = (same_card & np.roll(is_entry[order], 1))[moments][moment]
    in_order: Ints = order[np.lexsort((is_entry[order] == under_way, moment))]
    return in_order


def _entries(table: Table, source: DemandSource) -> Flags:
    coded = table.coded("tap")
    kinds = [folded(value.replace("_", " ").replace("-", " ")) for value in coded.values]
    if source.entry_taps:
        stated = {folded(value) for value in source.entry_taps}
        return coded.spread((folded(value) in stated for value in coded.values), np.bool_)
    for code, kind in enumerate(kinds):
        if kind not in _ENTRIES + _EXITS:
            why = "ASSUMED: the first tap in the file is an entry"
            table.notes.guess("demand", "entry_taps", value=coded.values[:1], why=why)
            table.fail(
                coded.first_row(code),
                f'{table.name("tap")} "{coded.values[code]}" could be an entry or an exit. Say '
                f"which of {listed(coded.values)} are entries with demand.entry_taps.",
            )
    return coded.spread((kind in _ENTRIES for kind in kinds), np.bool_)
