"""The one rule that keeps trains apart. Planning, late running, `check` and the optimisers use it.

On one track through a station, a train leaves a headway after the one ahead has left. If it stops,
it may come in as soon as that one has gone. On a link, trains set out a headway apart and keep
their order. A train that has drawn into a loop has left the track of those that overtake it.

Where a link has blocks, it holds no more trains than that. A train also stays a block's running
time behind the one ahead, as it sets out and as it arrives.
"""

from typing import Any

from sim.arrays import NONE
from sim.compiling import long_rule, rule
from sim.model.timetable import Calls, Infrastructure, Timetable


@rule
def earliest_behind(clear: Any, headway: Any, stops: Any) -> tuple[Any, Any]:
    """When a train may arrive and leave, behind one that left at `clear`. Also for arrays."""
    return clear + headway - headway * stops, clear + headway


@rule
def in_turn(headway: int, ahead: int, call: int) -> int:
    """Trains that leave together go in the order of their calls, which must not swap these."""
    return max(headway, int(ahead > call))


@rule
def blocks_to(calls: Calls, infrastructure: Infrastructure, call: int) -> int:
    """Of the link by which this call is reached; 0 if it has none."""
    return 0 if calls.link[call] == NONE else int(infrastructure.blocks[calls.link[call]])


@rule
def block_time(run: int, blocks: int) -> int:
    return run // blocks if blocks else 0


@rule
def link_after(calls: Calls, call: int) -> int:
    """NONE where the train ends, because no link leads to the next train's first call."""
    return int(calls.link[call + 1]) if call + 1 < len(calls.link) else NONE


@long_rule
def delay_to_follow(
    calls: Calls,
    infrastructure: Infrastructure,
    timetable: Timetable,
    ahead: int,
    behind: int,
    headway: int,
) -> int:
    """How late one train must be to follow another without being held. It may be negative.

    That is from these two calls until the trains part, or until the next loop.
    """
    needed = timetable.departure[ahead] + headway - timetable.departure[behind]
    while link_after(calls, ahead) == link_after(calls, behind) != NONE:
        ahead, behind = ahead + 1, behind + 1
        draws_in = infrastructure.has_loop[calls.track[ahead]] and timetable.stops[ahead]
        clear = timetable.arrival[ahead] if draws_in else timetable.departure[ahead]
        arrives, leaves = earliest_behind(clear, headway, timetable.stops[behind])
        needed = max(
            needed, arrives - timetable.arrival[behind], leaves - timetable.departure[behind]
        )
        if draws_in:
            break
    return int(needed)
