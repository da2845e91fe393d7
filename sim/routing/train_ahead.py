"""Nobody lets a train go that would bring them to one of their planned stops first.

Trains keep their order along a track, so this holds however late they are, while the expected times
are only guesses.
"""

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.routing.by_timetable import boarding_label, from_here, staying_aboard
from sim.routing.departures import has_gone, lets_off
from sim.routing.display import Display, expected_departure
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
from sim.routing.table import column_of
from sim.routing.turns import may_change, suits_exit


@long_rule
def lets_a_train_go(
    known: Knowledge, display: Display | None, who: Situation, now: int, choice: Choice, leaves: int
) -> bool:
    """`choice` has its label by the timetable, and its train is expected to leave at that time."""
    walks, leg = known.footpaths.to_points, first_leg(known, choice)
    for _ in range(MOST_LEGS):
        is_rival = who.aboard != NONE and _goes_its_way(known, known.calls.point[who.aboard], leg)
        if (
            is_rival
            and staying_aboard(known, who).label < _to_beat(known, choice)
            and _is_ahead(known, who, who.aboard, leg)
        ):
            return True
        for way in range(walks.first[who.place], walks.first[who.place + 1]):
            is_rival = walks.time[way] <= choice.walk and _goes_its_way(known, walks.to[way], leg)
            if is_rival and _one_leaves_first(known, display, who, now, way, choice, leaves, leg):
                return True
        runs_through = who.aboard != NONE and known.calls.point[who.aboard] != who.place
        if not (runs_through or may_meet_later(known, leg, who)):
            break
        leg = next_leg(known, leg, who.destination)
        if leg.board < 0:
            break
    return False


@rule
def _to_beat(known: Knowledge, choice: Choice) -> int:
    """A train that the timetable rates lower counts only for those who weigh waiting above riding.

    They would otherwise let it go for the sake of a longer ride to the same connection.
    """
    return NEVER if known.costs.wait > 1 else choice.label


@rule
def _goes_its_way(known: Knowledge, point: int, leg: PlannedLeg) -> bool:
    turns, own = known.turns, known.calls.point[leg.board]
    same_line = turns.line_direction[point] == turns.line_direction[own]
    return bool(same_line or turns.platform[point] == turns.platform[own])


@rule
def _one_leaves_first(
    known: Knowledge,
    display: Display | None,
    who: Situation,
    now: int,
    way: int,
    choice: Choice,
    leaves: int,
    leg: PlannedLeg,
) -> bool:
    """Whether a train that is ahead of this leg's can be caught at the end of that walk."""
    departures, turns, to_beat = known.departures, known.turns, _to_beat(known, choice)
    point, walk = known.footpaths.to_points.to[way], known.footpaths.to_points.time[way]
    if not may_change(turns, who.alighted_at, point):
        return False
    for line_exit in range(turns.line_exits):
        if not suits_exit(turns, who.alighted_at, who.line_exit, point, line_exit, who.destination):
            continue
        column, other = (
            column_of(known.table, who.destination, line_exit),
            departures.upcoming[point],
        )
        while departures.time[other] <= leaves:
            call = departures.call[other]
            if call != choice.call:
                if (
                    from_here(known, who, now, walk, other, column, known.table.best[other, column])
                    >= to_beat
                ):
                    break
                label = from_here(
                    known, who, now, walk, other, column, boarding_label(known, other, column)
                )
                if (
                    label < to_beat
                    and _goes_first(known, display, call, now, walk, choice, leaves)
                    and _is_ahead(known, who, call, leg)
                ):
                    return True
            other += 1
    return False


@rule
def _goes_first(
    known: Knowledge,
    display: Display | None,
    call: int,
    now: int,
    walk: int,
    choice: Choice,
    leaves: int,
) -> bool:
    """Whether it can be caught, and leaves before the chosen one. A late one has lost its turn."""
    departures, goes = known.departures, known.calls.departure[call]
    if display is not None:
        if has_gone(departures, call):
            return False
        goes = expected_departure(known, display, call, now) if display.live else goes
    rank, own_rank = (
        departures.rank[departures.of_call[call]],
        departures.rank[departures.of_call[choice.call]],
    )
    wins_tie = leaves > known.calls.departure[choice.call] or rank < own_rank
    return bool(goes >= now + walk and (goes < leaves or (goes == leaves and wins_tie)))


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
