"""The scan for the papers' passenger, who makes no detour and to whom all minutes are alike.

A row of the table is then a minimum of other rows, taken many columns at a time.
"""

from sim.arrays import NONE, Ints
from sim.compiling import Kernel, rule
from sim.routing.costs import extra_for_boarding
from sim.routing.departures import first_after, lets_off, next_stop, takes_on
from sim.routing.knowledge import Knowledge
from sim.routing.labels import NEVER, label_of, step, with_tie
from sim.routing.table import column_of, prepare
from sim.routing.turns import commits_to_exit, may_change, may_leave_line, may_ride, suits_exit


@Kernel
def plain_scan(known: Knowledge, first_rank: int, last_rank: int) -> None:
    departures, calls, table = known.departures, known.calls, known.table
    ride, best = table.ride, table.best
    columns = len(table.destinations) * known.turns.line_exits
    for rank in range(last_rank, first_rank - 1, -1):
        departure = departures.in_order[rank]
        call = departures.call[departure]
        prepare(table, departures.in_order[max(rank - 4, 0)])
        stop = next_stop(calls, call)
        if stop != NONE and calls.onward[stop] == stop:
            onward = departures.of_call[stop]
            for column in range(columns):
                ride[departure, column] = ride[onward, column]
        else:
            for column in range(columns):
                ride[departure, column] = NEVER
            if stop != NONE and calls.onward[stop] != NONE:
                _go_on(known, departure, stop, ride, departures.of_call[calls.onward[stop]], 0)
        if stop != NONE and lets_off(calls, stop):
            _finish(known, departure, stop)
            _change(known, departure, stop)
        if stop != NONE and commits_to_exit(known.turns):
            _forbid_overshoot(known, departure, stop)

        tie = rank if takes_on(calls, call) else NEVER
        for column in range(columns):
            boarding = with_tie(ride[departure, column], tie)
            best[departure, column] = min(best[departure + 1, column], boarding)
        departures.upcoming[departures.point[departure]] = departure


@rule
def _finish(known: Knowledge, departure: int, stop: int) -> None:
    walks, table, point = known.footpaths.to_destinations, known.table, known.calls.point[stop]
    for way in range(walks.first[point], walks.first[point + 1]):
        destination = walks.to[way]
        if table.number[destination] != NONE:
            label = with_tie(label_of(known.calls.arrival[stop] + walks.time[way]), stop)
            for line_exit in range(known.turns.line_exits):
                if may_leave_line(known.turns, point, line_exit, destination):
                    cell = departure, column_of(table, destination, line_exit)
                    table.ride[cell] = min(table.ride[cell], label)


@rule
def _change(known: Knowledge, departure: int, stop: int) -> None:
    walks, point = known.footpaths.to_points, known.calls.point[stop]
    for way in range(walks.first[point], walks.first[point + 1]):
        other = walks.to[way]
        if may_change(known.turns, point, other):
            caught = first_after(
                known.departures, other, known.calls.arrival[stop] + walks.time[way]
            )
            change = step(extra_for_boarding(known.costs, point, other), 1)
            _go_on(known, departure, stop, known.table.best, caught, change)


@rule
def _go_on(known: Knowledge, departure: int, stop: int, labels: Ints, row: int, extra: int) -> None:
    """Better the rides from `departure` by ending them at `stop`, and going on by that row."""
    table, turns = known.table, known.turns
    ride = table.ride
    if not commits_to_exit(turns):
        for column in range(len(table.destinations)):
            ride[departure, column] = min(
                ride[departure, column], with_tie(labels[row, column] + extra, stop)
            )
        return
    point, other = known.calls.point[stop], known.departures.point[row]
    for line_exit in range(turns.line_exits):
        for new_exit in range(turns.line_exits):
            for destination in table.destinations:
                if suits_exit(turns, point, line_exit, other, new_exit, destination):
                    label = labels[row, column_of(table, destination, new_exit)] + extra
                    cell = departure, column_of(table, destination, line_exit)
                    ride[cell] = min(ride[cell], with_tie(label, stop))


@rule
def _forbid_overshoot(known: Knowledge, departure: int, stop: int) -> None:
    point, next_point = known.departures.point[departure], known.calls.point[stop]
    for line_exit in range(known.turns.line_exits):
        for destination in known.table.destinations:
            if not may_ride(known.turns, point, next_point, line_exit, destination):
                known.table.ride[departure, column_of(known.table, destination, line_exit)] = NEVER
