"""The arrays that the compiled engine works on. It allocates nothing itself."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engines.day import Draw
from sim.engines.running.conditions import Conditions
from sim.engines.running.movement import Progress
from sim.model.arrays import Flags, Ints, SmallInts, offsets
from sim.model.timetable import Timetable
from sim.results.outcome import Counts, Fates, Legs, no_fates
from sim.routing.board import Board
from sim.routing.ways import Ways, platform_points

# Half a cache line holds all that is needed of someone who is waiting.
PERSON = np.dtype(
    [
        ("next", np.int32),  # in their group
        ("queued", np.int32),
        ("seniority", np.int32),
        ("wait", np.int32),
        ("walk", np.int32),
        ("denied", np.int32),
        ("came", np.int32),
        ("goal", np.int16),
        ("exit", np.uint8),
        ("next_exit", np.uint8),
    ],
    align=True,
)
LEG = np.dtype([(name, np.int32) for name in Legs._fields])
WALK = np.dtype([("slot", np.int32), ("since", np.int32)])
GROUP = np.dtype([("first", np.int32), ("last", np.int32), ("size", np.int32)])
TALLY = np.dtype([(name, np.int64) for name in ("events", "legs", "last_news", "news_to_spread")])
Records = NDArray[Any]


class Crowd(NamedTuple):
    """The riders by origin and then seniority, so that a platform's queue lies close in memory."""

    first: Ints  # [station]
    seniority: SmallInts
    goal: SmallInts
    start: SmallInts
    enter: SmallInts
    # [station]: people here may walk or queue on appearing, so they cannot be let in afterwards
    prompt: Flags
    platform_points: Ints


class Scratch(NamedTuple):
    """What is kept by rider. It needs no clearing between runs."""

    people: Records
    walks: Records
    last_leg: SmallInts
    events: Ints  # a binary heap
    queue: Ints
    fates: Fates


class World(NamedTuple):
    ways: Ways
    board: Board
    timetable: Timetable
    crowd: Crowd
    scratch: Scratch
    counts: Counts
    # by call
    train: Ints
    point: Ints
    dropoff: Flags
    known_stops: Flags
    riding: Records  # groups, by where they get off
    # by train
    first: Ints
    capacity: Ints
    load: Ints
    # by slot, point, platform and station
    waiting: Records
    upcoming: Ints
    on_platform: Ints
    at_station: Ints
    next_to_appear: Ints
    legs: Records  # empty if they are not wanted
    tally: Records  # one record
    late: bool


class Lateness(NamedTuple):
    """What trains need besides, when they can be late."""

    conditions: Conditions
    progress: Progress
    blocked: Flags  # [train]: it waits for another
    doors_open: Flags  # [train]


def gather_crowd(draw: Draw) -> Crowd:
    riders, ways = draw.riders, draw.ways
    stations = len(draw.scenario.network.stations)
    seniority = np.argsort(riders.origin.astype(np.int16), kind="stable").astype(np.int32)
    prompt = np.zeros(stations, np.bool_)
    prompt[riders.origin[riders.enter > riders.start]] = True
    link_station = np.repeat(ways.station, np.diff(ways.first_link))
    prompt[link_station[link_station != ways.station[ways.link_to]]] = True
    return Crowd(
        first=offsets(np.bincount(riders.origin, minlength=stations)),
        seniority=seniority,
        goal=riders.goal[seniority],
        start=riders.start[seniority],
        enter=riders.enter[seniority],
        prompt=prompt,
        platform_points=platform_points(ways),
    )


def make_scratch(draw: Draw) -> Scratch:
    count, scenario = len(draw.riders.start), draw.scenario
    others = len(scenario.plan.trains) + len(scenario.network.stations) + len(scenario.incidents)
    return Scratch(
        people=np.empty(count, PERSON),
        walks=np.empty(count, WALK),
        last_leg=np.empty(count, np.int32),
        events=np.empty(count + others, np.int64),
        queue=np.empty(count, np.int64),
        fates=no_fates(count),
    )
