"""What a passenger decides. Every train in reach is an option, and the lowest label wins.

An option's label starts from the table's. It then rises by the delays on the display, by the charge
for a detour, and by LAST_RESORT if it is one that nobody takes while there is another.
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
from sim.routing.departures import first_after, has_gone
from sim.routing.detours import direct_waiting
from sim.routing.display import Display, expected_departure
from sim.routing.knowledge import NO_JOURNEY, Choice, Knowledge, Situation
from sim.routing.labels import NEVER, dearer, tie_of
from sim.routing.legs import first_leg, waiting_from
from sim.routing.table import column_of
from sim.routing.train_ahead import lets_a_train_go
from sim.routing.turns import may_change, suits_exit

LAST_RESORT = 2**30  # 12 days
_FIRST_RING = 5 * 60_000


class Span(NamedTuple):
    """Of labels."""

    start: int
    end: int


class Verdict(NamedTuple):
    choice: Choice
    label: int  # by which it ranks: the choice's own, with any LAST_RESORT
    waiting: int  # in all, with what a detour is charged


@rule
def choose(known: Knowledge, display: Display | None, who: Situation, now: int) -> Choice:
    """With no display, the passenger must be the papers', and the trains on time."""
    if display is None:
        return by_timetable(known, who, now)
    return best_option(known, display, who, now).choice


@long_rule
def best_option(known: Knowledge, display: Display | None, who: Situation, now: int) -> Verdict:
    """The timetable's favourite is weighed first, because few others can then come close."""
    walks, turns = known.footpaths.to_points, known.turns
    favourite = by_timetable(known, who, now)
    if favourite.call >= 0:
        best = weigh(known, display, who, now, favourite)
    else:
        best = Verdict(favourite, favourite.label, 0)
    if best.label == favourite.label and not _is_live(display):
        return best
    walking = on_foot(known, who, now)
    best = _better(best, Verdict(walking, walking.label, 0))
    if who.aboard != NONE and not favourite.stays_aboard:
        stay = staying_aboard(known, who)
        if stay.label < best.label:
            best = _better(best, weigh(known, display, who, now, stay))
    # Rivals are tried in widening rings, or one hopeless platform's whole day would be weighed.
    tried, ring = -NEVER, _FIRST_RING  # an overdue train's label can be negative
    while tried < best.label:
        span = Span(
            tried, dearer(min(favourite.label, best.label), ring) if ring < LAST_RESORT else NEVER
        )
        for way in range(walks.first[who.place], walks.first[who.place + 1]):
            point = walks.to[way]
            if who.may_alight and may_change(turns, who.alighted_at, point):
                for line_exit in range(turns.line_exits):
                    if suits_exit(
                        turns, who.alighted_at, who.line_exit, point, line_exit, who.destination
                    ):
                        best = _try_trains(
                            known, display, who, now, way, line_exit, favourite, best, span
                        )
        tried, ring = span.end, 3 * ring
    return best


@rule
def _try_trains(
    known: Knowledge,
    display: Display | None,
    who: Situation,
    now: int,
    way: int,
    line_exit: int,
    favourite: Choice,
    best: Verdict,
    span: Span,
) -> Verdict:
    """Weigh the trains at one point in turn, for as long as the table shows that one could win."""
    walks, table = known.footpaths.to_points, known.table
    walk, column = walks.time[way], column_of(table, who.destination, line_exit)
    departure = first_after(known.departures, walks.to[way], 0 if _is_live(display) else now + walk)
    while from_here(known, who, now, walk, departure, column, table.best[departure, column]) < min(
        best.label, span.end
    ):
        choice = boarding(known, who, now, walk, departure, line_exit)
        is_new = choice.label != favourite.label or line_exit != favourite.line_exit
        if is_new and span.start <= choice.label < min(best.label, span.end):
            best = _better(best, weigh(known, display, who, now, choice))
        departure += 1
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


@long_rule
def weigh(
    known: Knowledge, display: Display | None, who: Situation, now: int, choice: Choice
) -> Verdict:
    leg, reached = first_leg(known, choice), now + choice.walk
    due = leaves = known.departures.time[leg.departure]
    extra = doubts = waiting = 0
    if display is not None:  # Numba drops a branch only if this test stands alone
        if has_gone(known.departures, choice.call):  # out of its turn, so it is still listed
            return Verdict(Choice(NO_JOURNEY, 0, NONE, 0, False, NEVER), NEVER, 0)
        if display.live:
            leaves = expected_departure(known, display, choice.call, now)
            if leaves < reached:
                if due >= now:
                    return Verdict(choice, NEVER, 0)
                doubts, leaves = 1, reached  # it is overdue, and may be kept longer still
            delays = cost_of_delays(known, display, who, now, leg, leaves)
            extra, doubts = max(delays, 0), doubts + (delays == NONE)
    if known.costs.avoids_detours:
        waiting = waiting_from(known, leg, who.destination)
        if not choice.stays_aboard:
            waiting += max(due - reached, 0)
        elif (
            known.costs.wait > 1
            and choice.call == known.calls.first[known.calls.train[choice.call]]
        ):
            # Sitting out a layover is no better a way to pass the time than waiting is.
            waiting += max(due - now, 0)
            extra += extra_for_waiting(known.costs, min(now, due), due)
        direct = direct_waiting(known, who, now, leg)
        if direct != NONE:
            extra += extra_for_detour(known.costs, max(direct - waiting, 0))
            waiting = max(waiting, direct)
    if not choice.stays_aboard and (known.costs.wait > 1 or _is_live(display)):
        doubts += lets_a_train_go(known, display, who, now, choice, leaves)
    label = dearer(choice.label, extra)
    weighed = Choice(
        choice.call, choice.walk, choice.alight, choice.line_exit, choice.stays_aboard, label
    )
    return Verdict(weighed, dearer(label, doubts * LAST_RESORT), waiting)


@rule
def _is_live(display: Display | None) -> bool:
    if display is None:
        return False
    return display.live


@rule
def _better(one: Verdict, other: Verdict) -> Verdict:
    return other if other.label < one.label else one
