"""Filling the journey table, by one pass over the departures from the last to the first.

This is the Connection Scan family. At a train's next stop its riders choose as any passenger does,
from the part of the table that is already filled. `plain_scan` is a short cut to the same table.
"""

from sim.arrays import NONE, Ints
from sim.jit import Kernel, rule, wide
from sim.routing.by_timetable import boarding_label, cost_of_crush
from sim.routing.choice import best_option
from sim.routing.costs import extra_for_denial, extra_for_detour, extra_for_waiting
from sim.routing.departures import lets_off, next_stop
from sim.routing.detours import direct_waiting
from sim.routing.footpaths import line_bit
from sim.routing.knowledge import Choice, Knowledge, Situation
from sim.routing.labels import NEVER, cost_of, dearer, with_tie
from sim.routing.legs import PlannedLeg
from sim.routing.table import column_of
from sim.routing.turns import may_ride


@Kernel
def scan(known: Knowledge, first_rank: int, destinations: Ints) -> None:
    """For these destinations, back to the departure of that rank.

    As it goes, `upcoming` holds the first departure at each point after the one in hand.
    """
    departures, table = known.departures, known.table
    for rank in range(len(departures.in_order) - 1, first_rank - 1, -1):
        departure = departures.in_order[rank]
        call = departures.call[departure]
        stop = next_stop(known.calls, call)
        gap = extra_for_waiting(
            known.costs, departures.time[departure], departures.time[departure + 1]
        )
        for line_exit in range(known.turns.line_exits):
            for destination in destinations:
                column = column_of(table, destination, line_exit)
                table.ride[departure, column] = NEVER
                if stop != NONE:
                    _ride(known, departure, stop, destination, line_exit)
                if known.costs.learns:
                    table.denial[departure, column] = _cost_of_denial(
                        known, departure, destination, column
                    )
                later = dearer(table.best[departure + 1, column], gap)
                table.best[departure, column] = min(later, boarding_label(known, departure, column))
        departures.upcoming[departures.point[departure]] = departure


@rule
def _ride(known: Knowledge, departure: int, stop: int, destination: int, line_exit: int) -> None:
    calls, table, call = known.calls, known.table, known.departures.call[departure]
    point, column = calls.point[stop], column_of(table, destination, line_exit)
    if not may_ride(known.turns, calls.point[call], point, line_exit, destination):
        return
    who = Situation(
        point, destination, point, line_exit, False, calls.onward[stop], lets_off(calls, stop), 1.0
    )
    choice, label, waiting = best_option(known, None, who, calls.arrival[stop])
    if label >= NEVER:
        return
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


@rule
def _note_later_legs(
    known: Knowledge, departure: int, column: int, destination: int, choice: Choice, stays: bool
) -> None:
    """`choice` is made at the next stop. If it `stays` on the same trip, the leg goes on."""
    table, then, then_exit, lines = known.table, NONE, 0, 0
    if choice.call >= 0:
        row, own = (
            known.departures.of_call[choice.call],
            column_of(table, destination, choice.line_exit),
        )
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
    who = Situation(departures.point[departure], destination, NONE, 0, True, NONE, True, 1.0)
    otherwise = best_option(known, None, who, departures.time[departure]).label
    return extra_for_denial(chance, cost_of(otherwise) - cost_of(ride))


@rule
def _charge_for_coming_back(known: Knowledge, leg: PlannedLeg, destination: int) -> None:
    """A journey that passes a station and returns to it is a detour from there too."""
    table, point = known.table, known.calls.point[leg.board]
    who = Situation(point, destination, point, leg.line_exit, False, NONE, False, 1.0)
    direct = direct_waiting(known, who, known.calls.arrival[leg.board], leg)
    if direct != NONE:
        cell = leg.departure, column_of(table, destination, leg.line_exit)
        avoided = max(direct - table.waiting[cell], 0)
        table.ride[cell] = dearer(table.ride[cell], extra_for_detour(known.costs, avoided))
        table.waiting[cell] += avoided
