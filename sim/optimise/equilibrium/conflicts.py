"""What trains must take turns at (constraints 6 to 12, 14 and 15), all in one form.

The paper keeps a train out of a station for a headway after the one ahead has left. That is our own
rule for a train that passes, so a timetable that meets the paper's meets ours.
"""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from sim.optimise.equilibrium.line_plan import LinePlan
from sim.optimise.equilibrium.objectives import EventTimes
from sim.optimise.equilibrium.tracks import Tracks
from sim.planning.headway import earliest_behind


class Occupation(NamedTuple):
    """Each of `begins` comes a headway after the matching one of `ends` of the turn before."""

    train: int
    begins: tuple[int, ...]  # events
    ends: tuple[int, ...]
    headway: int
    track: tuple[int, int] | None = None  # a call and a track, if it counts only on that one


def queues_of(plan: LinePlan, tracks: Tracks) -> list[list[Occupation]]:
    """The turns at each link, each station track and each service's first station."""
    queues: dict[object, list[Occupation]] = defaultdict(list)
    station, trips = plan.scenario.plan.calls.station, plan.scenario.plan.trips
    for service in plan.services:
        for train in service.trains:
            calls = plan.calls(train)
            to_arrive, to_leave = earliest_behind(0, int(trips.min_headway[train]), stops=False)
            if service.min_interval:
                leaves = (2 * calls[0] + 1,)
                queues[service].append(Occupation(train, leaves, leaves, service.min_interval))
            for call in calls[:-1]:
                # One order for both ends of a link, so trains overtake at stations only.
                ends = 2 * call + 1, 2 * call + 2
                queues[station[call], station[call + 1]].append(
                    Occupation(train, ends, ends, to_leave)
                )
            for call in calls:
                for track in range(len(tracks.names[call])):
                    turn = Occupation(train, (2 * call,), (2 * call + 1,), to_arrive, (call, track))
                    queues[tracks.platform[call, track]].append(turn)
    return [turns for turns in queues.values() if len(turns) > 1]


def clashing(queues: list[list[Occupation]], times: EventTimes) -> set[int]:
    """The trains that are too close to another."""
    at, track = times.at.tolist(), times.track.tolist()

    def follows(ahead: Occupation, behind: Occupation) -> bool:
        headway = max(ahead.headway, behind.headway)
        events = zip(ahead.ends, behind.begins, strict=True)
        return all(at[end] + headway <= at[begin] for end, begin in events)

    found: set[int] = set()
    for queue in queues:
        taken = [turn for turn in queue if not turn.track or track[turn.track[0]] == turn.track[1]]
        for one, other in combinations(taken, 2):
            if one.train != other.train and not (follows(one, other) or follows(other, one)):
                found |= {one.train, other.train}
    return found
