"""Keeping someone who minds waiting from letting a train go, for a longer ride to the same place.

They take any train that would bring them to one of their planned stops first.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.routing.by_timetable import boarding_label, staying_aboard
from sim.routing.departures import first_after, has_gone, lets_off
from sim.routing.knowledge import Choice, Knowledge, Situation
from sim.routing.labels import NEVER
from sim.routing.legs import (
    MOST_LEGS,
    PlannedLeg,
    first_leg,
    may_meet_later,
    may_run_through,
    next_leg,
)
from sim.routing.shown import is_late
from sim.routing.table import column_of
from sim.routing.turns import may_change, suits_exit


@rule
def lets_a_train_go(known: Knowledge, who: Situation, now: int, choice: Choice) -> bool:
    walks, leg = known.footpaths.to_points, first_leg(known, choice)
    rank = known.departures.rank[leg.departure]
    for _ in range(MOST_LEGS):
        is_rival = who.aboard != NONE and _goes_its_way(known, known.calls.point[who.aboard], leg)
        if (
            is_rival
            and staying_aboard(known, who).label < NEVER
            and _is_ahead(known, who, who.aboard, leg)
        ):
            return True
        for way in range(walks.first[who.place], walks.first[who.place + 1]):
            point, walk = walks.to[way], walks.time[way]
            is_rival = walk <= choice.walk and _goes_its_way(known, point, leg)
            if is_rival and _one_leaves_first(known, who, point, now + walk, rank, leg):
                return True
        runs_through = who.aboard != NONE and known.calls.point[who.aboard] != who.place
        if not (runs_through or may_meet_later(known, leg, who)):
            break
        leg = next_leg(known, leg, who.destination)
        if leg.board < 0:
            break
    return False


@rule
def _goes_its_way(known: Knowledge, point: int, leg: PlannedLeg) -> bool:
    turns, own = known.turns, known.calls.point[leg.board]
    same_line = turns.line_direction[point] == turns.line_direction[own]
    return bool(same_line or turns.platform[point] == turns.platform[own])


@rule
def _one_leaves_first(
    known: Knowledge, who: Situation, point: int, reached: int, rank: int, leg: PlannedLeg
) -> bool:
    """Whether a train that is ahead of this leg's can be caught there, before that rank leaves."""
    departures, turns = known.departures, known.turns
    other = first_after(departures, point, reached)
    while 0 <= departures.rank[other] < rank and may_change(turns, who.alighted_at, point):
        call = departures.call[other]
        for line_exit in range(turns.line_exits):
            column = column_of(known.table, who.destination, line_exit)
            if (
                suits_exit(turns, who.alighted_at, who.line_exit, point, line_exit, who.destination)
                and boarding_label(known, other, column) < NEVER
                and not (
                    has_gone(departures, call) or is_late(known.shown, known.calls.train[call])
                )
                and _is_ahead(known, who, call, leg)
            ):
                return True
        other += 1
    return False


@long_rule
def _is_ahead(known: Knowledge, who: Situation, call: int, leg: PlannedLeg) -> bool:
    """Whether that train stops first where this leg's is left, or passes the destination."""
    gets_off = True
    if may_run_through(known, leg):
        following = next_leg(known, leg, who.destination)
        gets_off = following.board < 0 or following.boardings > leg.boardings
    for stop in range(leg.board + 1, leg.alight + 1):
        is_destination = known.footpaths.station[known.calls.point[stop]] == who.destination
        if (is_destination or (gets_off and stop == leg.alight)) and _stops_there_first(
            known, call, stop
        ):
            return True
    return False


@rule
def _stops_there_first(known: Knowledge, call: int, stop: int) -> bool:
    """Whether riders who leave on `call` can get off at the platform of `stop` ahead of it."""
    calls = known.calls
    while calls.onward[call] != NONE:
        call = calls.onward[call] + 1
        if call == stop or calls.arrival[call] > calls.arrival[stop]:
            return False
        if calls.platform[call] == calls.platform[stop] and lets_off(calls, call):
            return True
    return False
