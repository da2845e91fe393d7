"""What a passenger decides. Every train in reach is an option, and the lowest label wins.

An option's label starts from the table's, and can only rise: by the delays on the display, and for
someone with weights, by what keeps them from passing the time.
"""

from typing import NamedTuple

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.routing.by_timetable import (
    boarding_label,
    by_timetable,
    from_here,
    on_foot,
    staying_aboard,
)
from sim.routing.costs import extra_for_detour, extra_for_waiting
from sim.routing.delays import cost_of_delays
from sim.routing.departures import END_OF_DAY, first_after
from sim.routing.detours import direct_waiting
from sim.routing.knowledge import NO_JOURNEY, Choice, Knowledge, Situation
from sim.routing.labels import LAST_RESORT, NEVER, cost_of, dearer, tie_of
from sim.routing.legs import first_leg, is_last_leg, may_meet_later, waiting_from
from sim.routing.shown import any_late
from sim.routing.table import column_of
from sim.routing.train_ahead import lets_a_train_go
from sim.routing.turns import may_change, suits_exit

_FIRST_RING = 5 * 60_000


class Verdict(NamedTuple):
    choice: Choice  # with its label by the timetable
    label: int  # by which it ranks
    waiting: int  # in all, with what a detour is charged
    unopposed: bool  # it is the timetable's favourite, and nothing was added to its label


@long_rule
def best_option(known: Knowledge, who: Situation, now: int) -> Verdict:
    """As a rule nothing speaks against the timetable's favourite, and then it cannot be beaten."""
    favourite = by_timetable(known, who, now, known.shown.live)
    best = Verdict(favourite, favourite.label, 0, False)
    if favourite.call >= 0:
        best = weigh(known, who, now, favourite)
    if best.label == favourite.label and not (favourite.call == NO_JOURNEY and known.shown.live):
        return Verdict(favourite, best.label, best.waiting, True)
    return _best_of_all(known, who, now, favourite, best)


@rule
def holds_until(known: Knowledge, who: Situation, now: int, best: Verdict) -> int:
    """Until when all who come here, bound for the same place, would take the same train.

    That is unless it goes, or the displays change. As time passes its rivals only drop out, so it
    is enough that nothing spoke against it, and that people's caution and timing cannot either.
    """
    choice, walks, departures = best.choice, known.footpaths.to_points, known.departures
    if choice.call < 0 or not best.unopposed:
        return NONE
    if any_late(known.shown) and not is_last_leg(known, first_leg(known, choice), who.destination):
        return NONE
    # No train that leaves later than this could be anyone's best.
    latest = now + (cost_of(best.label) - now) / min(known.costs.wait, known.costs.walk, 1.0)
    for way in range(walks.first[who.place], walks.first[who.place + 1] * (not known.costs.plain)):
        if walks.time[way] != choice.walk:
            return NONE
        departure = departures.upcoming[walks.to[way]]
        may_be_full = known.expectations.may_be_full[walks.to[way]]
        while may_be_full and departures.time[departure] < min(latest + 1, END_OF_DAY):
            if known.expectations.denial[departures.call[departure]] > 0:
                return NONE
            departure += 1
    return int(known.calls.departure[choice.call] - choice.walk)


@rule
def weigh(known: Knowledge, who: Situation, now: int, choice: Choice) -> Verdict:
    extra = cost_of_delays(known, who, now, choice) if known.shown.live else 0
    if extra == NEVER:
        return Verdict(Choice(NO_JOURNEY, 0, NONE, 0, False, NEVER), NEVER, 0, False)
    waiting = 0
    if known.costs.avoids_detours:
        charge, waiting = _for_passing_the_time(known, who, now, choice)
        extra += charge
    return Verdict(choice, dearer(choice.label, extra), waiting, False)


@long_rule
def _for_passing_the_time(
    known: Knowledge, who: Situation, now: int, choice: Choice
) -> tuple[int, int]:
    """The charge, and all the waiting that the journey then counts as."""
    costs, calls, leg = known.costs, known.calls, first_leg(known, choice)
    charge, waiting = 0, waiting_from(known, leg, who.destination)
    due, point = known.departures.time[leg.departure], calls.point[choice.call]
    # Most journeys have nothing more to do with any line here, and then little need be asked.
    is_straight = not (
        known.footpaths.has_twins[who.place]
        or calls.revisits[calls.train[choice.call]]
        or may_meet_later(known, leg, who)
    )
    if not choice.stays_aboard:
        waiting += max(due - now - choice.walk, 0)
        is_next = first_after(known.departures, point, now + choice.walk) == leg.departure
        if is_straight and who.aboard == NONE and is_next:
            return charge, waiting
        if costs.wait > 1 and lets_a_train_go(known, who, now, choice):
            charge = LAST_RESORT
    elif costs.wait > 1 and choice.call == calls.first[calls.train[choice.call]]:
        # Sitting out a layover is no better a way to pass the time than waiting is.
        waiting += max(due - now, 0)
        charge = extra_for_waiting(costs, min(now, due), due)
    if is_straight and choice.stays_aboard and point == who.place:
        return charge, waiting
    direct = direct_waiting(known, who, now, leg)
    if direct == NONE:
        return charge, waiting
    return charge + extra_for_detour(costs, max(direct - waiting, 0)), max(waiting, direct)


@long_rule
def _best_of_all(
    known: Knowledge, who: Situation, now: int, favourite: Choice, best: Verdict
) -> Verdict:
    walks, turns, walking = known.footpaths.to_points, known.turns, on_foot(known, who, now)
    best = _better(best, Verdict(walking, walking.label, 0, False))
    if who.aboard != NONE and not favourite.stays_aboard:
        stay = staying_aboard(known, who)
        if stay.label < best.label:
            best = _better(best, weigh(known, who, now, stay))
    # Rivals are tried in widening rings, or one hopeless platform's whole day would be weighed.
    tried, ring = -NEVER, _FIRST_RING  # an overdue train's label can be negative
    while tried < best.label:
        end = dearer(min(favourite.label, best.label), ring) if ring < LAST_RESORT else NEVER
        for way in range(walks.first[who.place], walks.first[who.place + 1]):
            point = walks.to[way]
            if who.may_alight and may_change(turns, who.alighted_at, point):
                for line_exit in range(turns.line_exits):
                    if suits_exit(
                        turns, who.alighted_at, who.line_exit, point, line_exit, who.destination
                    ):
                        best = _try_trains(known, who, now, way, line_exit, best, tried, end)
        tried, ring = end, 3 * ring
    return best


@rule
def _try_trains(
    known: Knowledge, who: Situation, now: int, way: int, to: int, best: Verdict, low: int, end: int
) -> Verdict:
    """Weigh the trains at one point in turn, for as long as the table shows that one could win.

    That is for the line exit `to`, and the labels from `low` up to `end`.
    """
    walks, table = known.footpaths.to_points, known.table
    walk, column = walks.time[way], column_of(table, who.destination, to)
    row = first_after(known.departures, walks.to[way], 0 if known.shown.live else now + walk)
    end = min(end, best.label)
    while from_here(known, who, now, walk, row, column, table.best[row, column]) < end:
        choice = boarding(known, who, now, walk, row, to)
        if low <= choice.label < end and choice != best.choice:
            best = _better(best, weigh(known, who, now, choice))
        row, end = row + 1, min(end, best.label)
    return best


@rule
def boarding(
    known: Knowledge, who: Situation, now: int, walk: int, departure: int, line_exit: int
) -> Choice:
    """Taking this very train, with its label by the timetable."""
    column = column_of(known.table, who.destination, line_exit)
    label = from_here(
        known, who, now, walk, departure, column, boarding_label(known, departure, column)
    )
    alight = tie_of(known.table.ride[departure, column])
    return Choice(known.departures.call[departure], walk, alight, line_exit, False, label)


@rule
def _better(one: Verdict, other: Verdict) -> Verdict:
    return other if other.label < one.label else one
