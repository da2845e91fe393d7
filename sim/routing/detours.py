"""Keeping weights from sending people about to pass the time.

Where a minute of waiting is dearer than one of riding, the cheapest way to meet a train is to go
round in a circle until it comes. So a detour is charged the waiting that it avoids. A journey is a
detour if it comes back to this station, or if it takes more changes or more walking to reach one
of its trains than going straight to that train does.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.routing.by_timetable import staying_aboard
from sim.routing.departures import takes_on
from sim.routing.knowledge import Knowledge, Situation
from sim.routing.legs import (
    MOST_LEGS,
    PlannedLeg,
    first_leg,
    may_meet_later,
    next_leg,
    waiting_from,
)


@long_rule
def direct_waiting(known: Knowledge, who: Situation, now: int, leg: PlannedLeg) -> int:
    """If the journey that begins with this leg is a detour, all the waiting of the direct way.

    NONE if it is no detour.
    """
    walks, line_direction = known.footpaths.to_points, known.turns.line_direction
    most = _by_changing_later(known, who, leg)
    for _ in range(MOST_LEGS):
        own = line_direction[known.calls.point[leg.board]]
        for way in range(walks.first[who.place], walks.first[who.place + 1]):
            if line_direction[walks.to[way]] == own:
                most = max(
                    most, _by_waiting_at(known, who, now, walks.to[way], walks.time[way], leg)
                )
        if not may_meet_later(known, leg, who):
            break
        leg = next_leg(known, leg, who.destination)
    return most


@rule
def _by_waiting_at(
    known: Knowledge, who: Situation, now: int, point: int, walk: int, leg: PlannedLeg
) -> int:
    """The waiting of someone who walks to this point for that train, if that is more direct."""
    calls, station = known.calls, known.footpaths.station
    train, most = calls.train[leg.board], NONE
    is_here = station[point] == station[who.place]
    is_plainer = who.may_alight and (
        walk < leg.walked or (walk == leg.walked and leg.boardings > 1)
    )
    once = not calls.revisits[train]
    if once and point == calls.point[leg.board]:
        first = last = leg.board
    else:
        first, last = leg.board, leg.alight
        while (
            is_plainer and first > calls.first[train] and calls.departure[first - 1] >= now + walk
        ):
            first -= 1
    for call in range(first, last + 1):
        if calls.point[call] == point:
            wait = (
                (calls.departure[call] if call < leg.alight else calls.arrival[call]) - now - walk
            )
            comes_back = is_here and call > leg.board
            could_board = is_plainer and wait >= 0 and call < leg.alight and takes_on(calls, call)
            if comes_back or could_board:
                most = max(most, max(wait, 0) + waiting_from(known, leg, who.destination))
            if once:
                break
    return most


@rule
def _by_changing_later(known: Knowledge, who: Situation, leg: PlannedLeg) -> int:
    """For a rider, the direct way to another train may be a shorter walk from a later stop."""
    if who.aboard == NONE or leg.walked == 0:
        return NONE
    stay = staying_aboard(known, who)
    if stay.call < 0:
        return NONE
    ride = first_leg(known, stay)
    if not may_meet_later(known, ride, who):
        return NONE
    later, train = next_leg(known, ride, who.destination), known.calls.train
    if later.board >= 0 and train[later.board] == train[leg.board] and later.walked < leg.walked:
        return waiting_from(known, ride, who.destination)
    return NONE
