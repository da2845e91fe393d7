"""Choosing as if the timetable were sure: a look-up for each boarding point in reach.

For the papers' passenger on a punctual day this is the whole of choice. `choice` adds the rest.
"""

from sim.arrays import NONE
from sim.compiling import prefetch, rule, wide
from sim.routing.costs import (
    extra_for_boarding,
    extra_for_caution,
    extra_for_crush,
    extra_for_waiting,
    extra_for_walking,
)
from sim.routing.departures import first_after, takes_on
from sim.routing.footpaths import walk_time
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Knowledge, Situation
from sim.routing.labels import LAST_TIE, NEVER, dearer, label_of, step, tie_of, with_tie
from sim.routing.shown import delay_leaving
from sim.routing.table import column_of
from sim.routing.turns import may_change, may_leave_line, suits_exit


@rule
def by_timetable(known: Knowledge, who: Situation, now: int, live: bool) -> Choice:
    """If `live`, trains that are overdue count too, and at their times in the timetable."""
    best, walks, turns = on_foot(known, who, now), known.footpaths.to_points, known.turns
    if best.call == ON_FOOT and best.walk == 0:
        return best  # they are there
    label, walk, line_exit = best.label, 0, 0
    for way in range(walks.first[who.place], walks.first[who.place + 1]):
        point = walks.to[way]
        if who.may_alight and may_change(turns, who.alighted_at, point):
            departure = _first_to_catch(known, point, now, walks.time[way], live)
            for new_exit in range(turns.line_exits):
                if suits_exit(
                    turns, who.alighted_at, who.line_exit, point, new_exit, who.destination
                ):
                    column = column_of(known.table, who.destination, new_exit)
                    prefetch(known.table.ride, (departure, column))  # as a rule, it is read next
                    found = known.table.best[departure, column]
                    found = from_here(known, who, now, walks.time[way], departure, column, found)
                    if found < label:
                        label, walk, line_exit = found, walks.time[way], new_exit
    if label < best.label:
        call = known.departures.call[first_departure(known, label)]
        alight = where_to_get_off(known, call, who.destination, line_exit)
        best = Choice(call, walk, alight, line_exit, False, label)
    if who.aboard != NONE:
        stay = staying_aboard(known, who)
        overdue = 0 if live else max(now - known.calls.departure[who.aboard], 0)
        if dearer(stay.label, overdue) < best.label:
            best = stay
    return best


@rule
def _first_to_catch(known: Knowledge, point: int, now: int, walk: int, live: bool) -> int:
    departures, departure = known.departures, known.departures.upcoming[point]
    if (live and not walk) or departures.time[departure] >= now + walk:
        return int(departure)
    if not live:
        return first_after(departures, point, now + walk)
    while departures.time[departure] < now + walk:
        delay = delay_leaving(known.shown, departures.call[departure])
        if departures.time[departure] + delay >= now + walk:
            break
        departure += 1
    return int(departure)


@rule
def on_foot(known: Knowledge, who: Situation, now: int) -> Choice:
    """Walking to the destination, if that can be done."""
    walk = walk_time(known.footpaths.to_destinations, who.place, who.destination)
    if (
        walk != NONE
        and who.may_alight
        and may_leave_line(known.turns, who.alighted_at, who.line_exit, who.destination)
    ):
        label = label_of(now + walk + extra_for_walking(known.costs, walk, False))
        return Choice(ON_FOOT, walk, NONE, 0, False, label)
    return Choice(NO_JOURNEY, 0, NONE, 0, False, NEVER)


@rule
def staying_aboard(known: Knowledge, who: Situation) -> Choice:
    """It loses every tie, because people get off at the earlier stop."""
    departure, point = known.departures.of_call[who.aboard], known.calls.point[who.aboard]
    best = Choice(NO_JOURNEY, 0, NONE, 0, False, NEVER)
    for line_exit in range(known.turns.line_exits):
        if suits_exit(known.turns, who.place, who.line_exit, point, line_exit, who.destination):
            ride = known.table.ride[departure, column_of(known.table, who.destination, line_exit)]
            if with_tie(ride, LAST_TIE) < best.label:
                best = Choice(
                    who.aboard, 0, tie_of(ride), line_exit, True, with_tie(ride, LAST_TIE)
                )
    return best


@rule
def from_here(
    known: Knowledge, who: Situation, now: int, walk: int, departure: int, column: int, label: int
) -> int:
    """A departure's label, with the walk to it, the wait for it and the boarding added."""
    costs, departures = known.costs, known.departures
    if label >= NEVER:
        return NEVER
    boarding = extra_for_boarding(costs, who.alighted_at, departures.point[departure])
    label += step(boarding, int(who.alighted_at != NONE))
    if costs.plain:
        return label
    extra = extra_for_waiting(costs, now + walk, departures.time[departure])
    if who.caution != 1 and known.expectations.may_be_full[departures.point[departure]]:
        tried = first_departure(known, label)
        chance = known.expectations.denial[departures.call[tried]]
        if chance > 0:
            extra += extra_for_caution(who.caution, chance, known.table.denial[tried, column])
    return dearer(label, extra + extra_for_walking(costs, walk, who.waiting) if walk else extra)


@rule
def boarding_label(known: Knowledge, departure: int, column: int) -> int:
    """For someone on the platform who tries for this very train as it leaves."""
    call = known.departures.call[departure]
    if not takes_on(known.calls, call):
        return NEVER
    label = with_tie(known.table.ride[departure, column], known.departures.rank[departure])
    may_be_full = known.costs.learns and known.expectations.denial[call] > 0
    return dearer(label, wide(known.table.denial[departure, column])) if may_be_full else label


@rule
def cost_of_crush(known: Knowledge, board: int, alight: int) -> int:
    """As it is expected, between two calls of one train."""
    if not known.costs.learns:
        return 0
    crush = known.expectations.crush
    return extra_for_crush(known.costs, crush[alight]) - extra_for_crush(known.costs, crush[board])


@rule
def first_departure(known: Knowledge, label: int) -> int:
    """Of a journey whose label comes from the table's `best`."""
    return int(known.departures.in_order[tie_of(label)])


@rule
def where_to_get_off(known: Knowledge, call: int, destination: int, line_exit: int) -> int:
    """For someone who leaves on this call. With no journey, they think again at the next stop."""
    table = known.table
    label = table.ride[known.departures.of_call[call], column_of(table, destination, line_exit)]
    return tie_of(label) if label < NEVER else call + 1
