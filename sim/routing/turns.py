"""Which changes of train are allowed: forward, O-turn and D-turn.

A turn is an O-turn or a D-turn according to where the passenger leaves the line. So when only one
of them is allowed, a passenger who boards a line commits to a line exit, and journeys are planned
once for each. Line exit 0 is the destination; with both turns or neither, there is no other.

A ring, a branch or a walk can lead to an exit that lies behind, with no turn. Such a line has a
last exit, `anywhere`, for those who ride as if neither turn were allowed. So allowing one turn
takes no journey away.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import NONE, Flags, Ints
from sim.compiling import rule
from sim.model.network import AHEAD, APART, BEHIND, HERE
from sim.model.scenario import Scenario
from sim.planning.line_exits import exits_and_forks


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
    anywhere: int  # the number after the last station's, and APART from every point
    forward: bool
    o_turn: bool
    d_turn: bool


def find_turn_rules(scenario: Scenario, allow: Collection[str]) -> TurnRules:
    network = scenario.network
    o_turn, d_turn = "o_turn" in allow, "d_turn" in allow
    exit_station, fork, side = np.full((len(network.lines), 1), NONE), network.fork, network.side
    if o_turn != d_turn:
        exit_station, fork = exits_and_forks(network, scenario.plan)
        side = np.pad(side, ((0, 0), (0, 1)), constant_values=APART)
    return TurnRules(
        station=network.points.station,
        platform=network.points.platform,
        line=network.points.line,
        line_direction=network.points.line_direction,
        fork=fork,
        side=side,
        exit_station=exit_station,
        line_exits=exit_station.shape[1],
        anywhere=len(network.stations),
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
    station = _exit_of(turns, alighted_at, line_exit, destination)
    return bool((station == turns.station[alighted_at]) | (station == turns.anywhere))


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
        if turns.exit_station[turns.line[point], new_exit] == turns.anywhere:
            return bool(turns.fork[alighted_at])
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
    return destination if destination < turns.anywhere else NONE
