"""Filling the journey table, by one pass over the departures from the last to the first.

This is the Connection Scan family. At a train's next stop its riders choose as any passenger does,
from the part of the table that is already filled. `plain_scan` is a short cut to the same table.

From one day of learning to the next, few journeys change, and only those that might are worked out.
"""

from typing import NamedTuple

from sim.arrays import NONE, Flags, Ints
from sim.compiling import Kernel, long_rule, rule, wide
from sim.routing.by_timetable import boarding_label, cost_of_crush
from sim.routing.choice import best_option
from sim.routing.costs import (
    extra_for_boarding,
    extra_for_denial,
    extra_for_detour,
    extra_for_waiting,
    extra_for_walking,
)
from sim.routing.departures import lets_off, next_stop
from sim.routing.detours import direct_waiting
from sim.routing.footpaths import line_bit
from sim.routing.knowledge import Choice, Knowledge, Situation, riding_to
from sim.routing.labels import NEVER, cost_of, dearer, with_tie
from sim.routing.legs import PlannedLeg
from sim.routing.table import JourneyTable, column_of, prepare
from sim.routing.turns import may_ride


class Scan(NamedTuple):
    """One scan, for some destinations that lie together."""

    first_rank: int
    last_rank: int
    destinations: Ints
    stale: Flags  # [departure]: its journeys must be worked out, even if no later one has changed
    number: int  # 0 if all are stale, so that changes need not be noted
    # [point, destination]: the least cost, old or new, of the journeys from it that this scan has
    # changed. Waiting is counted from time 0, so that one number serves whenever someone comes.
    changed: Ints
    least: Ints  # [destination]: room for `_find_least`


@Kernel
def scan(known: Knowledge, this: Scan) -> None:
    """As it goes, `upcoming` holds the first departure at each point after the one in hand."""
    departures, table = known.departures, known.table
    for rank in range(this.last_rank, this.first_rank - 1, -1):
        departure = departures.in_order[rank]
        prepare(table, departures.in_order[max(rank - 2, 0)])
        call, point = departures.call[departure], departures.point[departure]
        stop = next_stop(known.calls, call)
        gap = extra_for_waiting(
            known.costs, departures.time[departure], departures.time[departure + 1]
        )
        is_stale = this.stale[departure] or (
            known.costs.learns and known.expectations.denial[call] > 0
        )
        if stop != NONE and not is_stale:
            _find_least(known, this, departure, stop)
        for own in range(len(this.destinations) * (is_stale or stop != NONE)):
            if is_stale or _needs_working_out(known, this, departure, stop, own):
                for line_exit in range(known.turns.line_exits):
                    _work_out(known, this, departure, stop, own, line_exit)
        for line_exit in range(known.turns.line_exits):
            first = column_of(table, this.destinations[0], line_exit)
            for column in range(first, first + len(this.destinations)):
                later = dearer(table.best[departure + 1, column], gap)
                table.best[departure, column] = min(later, boarding_label(known, departure, column))
        departures.upcoming[point] = departure


@rule
def _find_least(known: Knowledge, this: Scan, departure: int, stop: int) -> None:
    """For each destination, the least that it could cost to change here to a changed journey."""
    costs, walks, point = known.costs, known.footpaths.to_points, known.calls.point[stop]
    crush = cost_of_crush(known, known.departures.call[departure], stop)
    for own in range(len(this.least)):
        this.least[own] = NEVER
    for way in range(walks.first[point], walks.first[point + 1]):
        other, walk = walks.to[way], walks.time[way]
        extra = extra_for_boarding(costs, point, other) + extra_for_walking(costs, walk, False)
        extra += crush - extra_for_waiting(costs, 0, known.calls.arrival[stop] + walk)
        for own in range(len(this.least)):
            this.least[own] = min(this.least[own], this.changed[other, own] + extra)


@rule
def _needs_working_out(known: Knowledge, this: Scan, departure: int, stop: int, own: int) -> bool:
    """Only if the journey by staying aboard has changed, or one that was or is as good as this."""
    table, onward = known.table, known.calls.onward[stop]
    for line_exit in range(known.turns.line_exits):
        column = column_of(table, this.destinations[own], line_exit)
        if this.least[own] <= cost_of(table.ride[departure, column]) or (
            onward != NONE
            and table.changed_in[known.departures.of_call[onward], column] == this.number
        ):
            return True
    return False


@long_rule
def _work_out(
    known: Knowledge, this: Scan, departure: int, stop: int, own: int, line_exit: int
) -> None:
    table, departures, destination = known.table, known.departures, this.destinations[own]
    column = column_of(table, destination, line_exit)
    was = _entry(table, departure, column) if this.number else _entry(table, 0, 0)
    table.ride[departure, column], goes_on = NEVER, Choice(NONE, 0, NONE, 0, False, 0)
    if stop != NONE:
        goes_on = _ride(known, departure, stop, destination, line_exit)
    if known.costs.learns:
        table.denial[departure, column] = _cost_of_denial(known, departure, destination, column)
    if this.number and (
        was != _entry(table, departure, column) or _has_changed(known, this, goes_on, destination)
    ):
        table.changed_in[departure, column], point = this.number, departures.point[departure]
        least = cost_of(min(was[0], table.ride[departure, column]))
        least += extra_for_waiting(known.costs, 0, departures.time[departure])
        this.changed[point, own] = min(this.changed[point, own], least)


@rule
def _has_changed(known: Knowledge, this: Scan, choice: Choice, destination: int) -> bool:
    """Those who weigh a journey follow it to its end, so a change in any later leg counts."""
    if choice.call < 0:
        return False
    column = column_of(known.table, destination, choice.line_exit)
    return bool(
        known.table.changed_in[known.departures.of_call[choice.call], column] == this.number
    )


@rule
def _entry(
    table: JourneyTable, departure: int, column: int
) -> tuple[int, int, int, tuple[int, ...]]:
    cell = departure, column
    then = table.then[cell], table.then_exit[cell], table.later_lines[cell]
    return table.ride[cell], table.denial[cell], table.waiting[cell], then


@rule
def _ride(known: Knowledge, departure: int, stop: int, destination: int, line_exit: int) -> Choice:
    """Returns the choice at the next stop."""
    calls, table, call = known.calls, known.table, known.departures.call[departure]
    point, column = calls.point[stop], column_of(table, destination, line_exit)
    if not may_ride(known.turns, calls.point[call], point, line_exit, destination):
        return Choice(NONE, 0, NONE, 0, False, NEVER)
    who = riding_to(point, destination, line_exit, calls.onward[stop], lets_off(calls, stop), 1.0)
    choice, label, waiting, _ = best_option(known, who, calls.arrival[stop])
    if label >= NEVER:
        return choice
    label = dearer(label, cost_of_crush(known, call, stop))
    stays = choice.stays_aboard and choice.call == stop
    alight = choice.alight if stays else stop
    table.ride[departure, column] = with_tie(label, alight)
    if known.costs.avoids_detours:
        table.waiting[departure, column] = waiting
        _note_later_legs(known, departure, column, destination, choice, stays)
        for passed in range(stop - 1, call, -1):
            _charge_for_coming_back(
                known, PlannedLeg(passed, alight, departure, line_exit, 0, 0), destination
            )
    return choice


@rule
def _note_later_legs(
    known: Knowledge, departure: int, column: int, destination: int, choice: Choice, stays: bool
) -> None:
    """`choice` is made at the next stop. If it `stays` on the same trip, the leg goes on."""
    table, then, then_exit, lines = known.table, NONE, 0, 0
    if choice.call >= 0:
        row = known.departures.of_call[choice.call]
        own = column_of(table, destination, choice.line_exit)
        then, then_exit, lines = choice.call, choice.line_exit, wide(table.later_lines[row, own])
        if stays:
            then, then_exit = wide(table.then[row, own]), wide(table.then_exit[row, own])
        else:
            lines |= line_bit(known.turns.line_direction[known.calls.point[choice.call]])
    table.then[departure, column], table.then_exit[departure, column] = then, then_exit
    table.later_lines[departure, column] = lines


@rule
def _cost_of_denial(known: Knowledge, departure: int, destination: int, column: int) -> int:
    """Whoever is denied takes the best journey that is left. So it is always worth trying first."""
    departures, ride = known.departures, known.table.ride[departure, column]
    chance = known.expectations.denial[departures.call[departure]]
    if chance == 0 or ride >= NEVER:
        return 0
    who = Situation(departures.point[departure], destination, NONE, 0, True, NONE, True, 1.0, NONE)
    otherwise = best_option(known, who, departures.time[departure]).label
    return extra_for_denial(chance, cost_of(otherwise) - cost_of(ride))


@rule
def _charge_for_coming_back(known: Knowledge, leg: PlannedLeg, destination: int) -> None:
    """A journey that passes a station and returns to it is a detour from there too."""
    table, point = known.table, known.calls.point[leg.board]
    who = riding_to(point, destination, leg.line_exit, NONE, False, 1.0)
    direct = direct_waiting(known, who, known.calls.arrival[leg.board], leg)
    if direct != NONE:
        cell = leg.departure, column_of(table, destination, leg.line_exit)
        avoided = max(direct - table.waiting[cell], 0)
        table.ride[cell] = dearer(table.ride[cell], extra_for_detour(known.costs, avoided))
        table.waiting[cell] += avoided
