"""Which changes of train are allowed: forward, O-turn and D-turn.

A turn is an O-turn or a D-turn according to where the passenger leaves the line. So when only one
of them is allowed, a passenger who boards a line commits to a line exit, and journeys are planned
once for each. Line exit 0 is the destination; with both turns or neither, there is no other.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import limits
from sim.arrays import NONE, Flags, Ints, place_in_group
from sim.compiling import rule
from sim.model.network import AHEAD, BEHIND, HERE
from sim.model.scenario import Scenario

_MOST_LINE_EXITS = 255  # they are kept in a byte


class TurnRules(NamedTuple):
    # by boarding point
    station: Ints
    platform: Ints
    line: Ints
    line_direction: Ints
    fork: Flags
    side: NDArray[np.int8]
    exit_station: Ints  # [line, line exit]
    line_exits: int
    stations: int
    forward: bool
    o_turn: bool
    d_turn: bool


def find_turn_rules(scenario: Scenario, allow: Collection[str]) -> TurnRules:
    network = scenario.network
    o_turn, d_turn = "o_turn" in allow, "d_turn" in allow
    exit_station = np.full((len(network.lines), 1), NONE)
    if o_turn != d_turn:
        exit_station = _exit_stations(scenario)
    return TurnRules(
        station=network.points.station,
        platform=network.points.platform,
        line=network.points.line,
        line_direction=network.points.line_direction,
        fork=network.fork,
        side=network.side,
        exit_station=exit_station,
        line_exits=exit_station.shape[1],
        stations=len(network.stations),
        forward="forward" in allow,
        o_turn=o_turn,
        d_turn=d_turn,
    )


@rule
def leads_away(side: int) -> bool:
    """Setting off with the line exit on this side begins a D-turn."""
    return (side == BEHIND) | (side == HERE)


@rule
def overshoots(side_before: int, side_after: int) -> bool:
    """A ride that moves the line exit from one side to the other begins an O-turn."""
    return (side_before >= AHEAD) & (side_after == BEHIND)


@rule
def commits_to_exit(turns: TurnRules) -> bool:
    return turns.o_turn != turns.d_turn


def allows_every_change(turns: TurnRules) -> bool:
    return turns.forward and turns.o_turn and turns.d_turn


@rule
def may_change(turns: TurnRules, alighted_at: int, point: int) -> bool:
    """Whether someone may board at `point`, wherever they are going."""
    if alighted_at == NONE or turns.line[alighted_at] != turns.line[point]:
        return True
    if turns.line_direction[alighted_at] == turns.line_direction[point]:
        return turns.forward
    return bool(turns.o_turn or turns.d_turn or turns.fork[alighted_at])


@rule
def may_leave_line(turns: TurnRules, alighted_at: int, line_exit: int, destination: int) -> bool:
    if alighted_at == NONE or not commits_to_exit(turns):
        return True
    return bool(_exit_of(turns, alighted_at, line_exit, destination) == turns.station[alighted_at])


@rule
def suits_exit(
    turns: TurnRules, alighted_at: int, line_exit: int, point: int, new_exit: int, destination: int
) -> bool:
    """Whether someone committed to `line_exit` may go on from `point`, making for `new_exit`."""
    if not commits_to_exit(turns):
        return True
    if alighted_at != NONE and turns.line[alighted_at] == turns.line[point]:
        if new_exit != line_exit:
            return False
        if turns.line_direction[alighted_at] == turns.line_direction[point]:
            return True
    elif not may_leave_line(turns, alighted_at, line_exit, destination):
        return False
    station = _exit_of(turns, point, new_exit, destination)
    return station != NONE and (turns.d_turn or not leads_away(turns.side[point, station]))


@rule
def may_ride(
    turns: TurnRules, point: int, next_point: int, line_exit: int, destination: int
) -> bool:
    """Whether someone may ride from one stop to the next. Without O-turns, not past their exit."""
    if turns.o_turn or not turns.d_turn:
        return True
    station = _exit_of(turns, point, line_exit, destination)
    return station == NONE or not overshoots(
        turns.side[point, station], turns.side[next_point, station]
    )


@rule
def _exit_of(turns: TurnRules, point: int, line_exit: int, destination: int) -> int:
    if line_exit:
        return int(turns.exit_station[turns.line[point], line_exit])
    return destination if destination < turns.stations else NONE


def _exit_stations(scenario: Scenario) -> Ints:
    """From line exit 1 on: where a walk, a zone or a train that runs through leads off a line."""
    network, plan = scenario.network, scenario.plan
    points, walks = network.points, network.walks
    start = np.repeat(np.arange(len(points.line)), np.diff(walks.first)[: len(points.line)])
    end = walks.to[: len(start)]
    leads_off = np.isin(points.station, network.zone_walks.to)
    away = (points.line[start] != points.line[end]) | (points.station[start] != points.station[end])
    leads_off[start[away]] = True
    leads_off[plan.calls.point[plan.trips.first[1:][plan.trips.runs_through] - 1]] = True
    line, station = np.unique([points.line[leads_off], points.station[leads_off]], axis=1)
    counts = np.bincount(line, minlength=len(network.lines))
    limits.require_at_most(
        _MOST_LINE_EXITS, counts.max(), "interchanges on a line", "Allow both turns, or neither."
    )
    exit_station = np.full((len(network.lines), counts.max() + 1), NONE)
    exit_station[line, place_in_group(counts) + 1] = station
    return exit_station
