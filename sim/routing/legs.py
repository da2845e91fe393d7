"""Following a planned journey through the table, a leg at a time."""

from typing import NamedTuple

from sim.arrays import NONE
from sim.compiling import long_rule, rule, wide
from sim.routing.by_timetable import by_timetable, where_to_get_off
from sim.routing.departures import lets_off
from sim.routing.footpaths import walk_time
from sim.routing.knowledge import Choice, Knowledge, Situation, riding_to
from sim.routing.labels import changes_of
from sim.routing.table import column_of

MOST_LEGS = 32  # that are looked at. Runs of zero seconds could otherwise lead round in a circle.


class PlannedLeg(NamedTuple):
    board: int  # calls; `board` is negative after the last leg
    alight: int
    departure: int  # where the table has this leg
    line_exit: int
    walked: int  # before it, in all
    boardings: int  # this one included. Staying aboard is none.


@rule
def first_leg(known: Knowledge, choice: Choice) -> PlannedLeg:
    return leg_of(known, choice, 0, 0)


@rule
def leg_of(known: Knowledge, choice: Choice, walked: int, boardings: int) -> PlannedLeg:
    departure = known.departures.of_call[choice.call] if choice.call >= 0 else NONE
    boardings += not choice.stays_aboard
    walked += choice.walk
    return PlannedLeg(choice.call, choice.alight, departure, choice.line_exit, walked, boardings)


@rule
def next_leg(known: Knowledge, leg: PlannedLeg, destination: int) -> PlannedLeg:
    """If the leg ends on time."""
    return leg_of(known, after_leg(known, leg, destination, 0), leg.walked, leg.boardings)


@rule
def may_meet_later(known: Knowledge, leg: PlannedLeg, who: Situation) -> bool:
    """False only if no later leg is on a line that serves a platform within this person's reach."""
    table, column = known.table, column_of(known.table, who.destination, leg.line_exit)
    if known.costs.avoids_detours:
        return bool(
            table.later_lines[leg.departure, column] & known.footpaths.lines_in_reach[who.place]
        )
    return not is_last_leg(known, leg, who.destination)


@rule
def is_last_leg(known: Knowledge, leg: PlannedLeg, destination: int) -> bool:
    label = known.table.ride[leg.departure, column_of(known.table, destination, leg.line_exit)]
    return changes_of(label) == 0 and not may_run_through(known, leg)


@rule
def may_run_through(known: Knowledge, leg: PlannedLeg) -> bool:
    onward = known.calls.onward[leg.alight]
    return bool(onward != NONE and onward != leg.alight)


@long_rule
def after_leg(known: Knowledge, leg: PlannedLeg, destination: int, delay: int) -> Choice:
    """What the timetable says to do when the leg ends this late. Only a delay gives it a label."""
    calls, table = known.calls, known.table
    point, onward = calls.point[leg.alight], calls.onward[leg.alight]
    if delay or not known.costs.avoids_detours:
        may_alight = lets_off(calls, leg.alight)
        who = riding_to(point, destination, leg.line_exit, onward, may_alight, 1.0)
        return by_timetable(known, who, calls.arrival[leg.alight] + delay, False)
    column = column_of(table, destination, leg.line_exit)
    call = wide(table.then[leg.departure, column])
    line_exit = wide(table.then_exit[leg.departure, column])
    if call == NONE:
        return Choice(NONE, 0, NONE, 0, False, 0)
    walk = 0 if call == onward else walk_time(known.footpaths.to_points, point, calls.point[call])
    alight = where_to_get_off(known, call, destination, line_exit)
    return Choice(call, walk, alight, line_exit, call == onward, 0)


@rule
def waiting_from(known: Knowledge, leg: PlannedLeg, destination: int) -> int:
    """All the waiting that comes after this leg has begun."""
    table = known.table
    return wide(table.waiting[leg.departure, column_of(table, destination, leg.line_exit)])
