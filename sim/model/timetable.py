"""The trains: what is fixed about them, what a planner decides, and the times that follow."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from sim.arrays import Flags, Floats, Ints
from sim.names import Names

UNLIMITED = 2**31 - 1


class Calls(NamedTuple):
    """A call is a train at a station, stopping or not. A train's calls lie together, in order."""

    train: Ints
    point: Ints
    station: Ints
    track: Ints  # through the station; calls on one track keep the headway from each other
    link: Ints  # by which it comes; NONE at a train's first call, and for a bus or a ferry
    run: Ints  # from the call before, if the train stops at both
    periods: Ints  # its first row of `RunPeriods`, or NONE if `run` holds all day
    metres: Floats  # from the train's first call; NaN where distances are not known
    dwell: Ints  # if it stops
    pause: Ints  # if it does not; a file may have a train stand with its doors shut
    pickup: Flags
    dropoff: Flags


class Trips(NamedTuple):
    """What is known of each train's trip."""

    first: Ints  # its first call; one more entry closes the last train
    line: Ints
    line_direction: Ints
    capacity: Ints
    seats: Ints  # UNLIMITED where none are stated
    min_headway: Ints
    stop_loss: Ints
    max_speed: Floats  # 0 where run times are given
    acceleration: Floats
    braking: Floats
    recovery: Floats
    turnaround: Ints  # 0 where none is stated
    next_trip: Ints  # which its vehicle runs next, where the input says so
    runs_through: Flags  # riders may stay aboard for that trip
    ends_lap: Flags  # it ends where a ring closes, and the input gives it no next trip
    begins_lap: Flags


class Infrastructure(NamedTuple):
    # by track
    has_loop: Flags  # a train can stand there while another overtakes it
    merges: Flags  # trains come to it in more than one way
    level: Ints  # higher than that of every track that leads to it, unless it leads back there
    # by link
    blocks: Ints  # 0 where there is no signalling


class RunPeriods(NamedTuple):
    """Run times and factors for those who set out between two times.

    The first row of each kind that applies counts, and a row whose start is NONE ends a list.
    """

    start: Ints
    end: Ints
    run: Ints  # NONE in a row that gives a factor
    includes_dwell: Flags
    factor: Floats  # 0 in a row that gives a run time


class SharedLink(NamedTuple):
    """What was decided for lines that run between the same two stations.

    Where `start` is `end`, it is about their track through that station.
    """

    lines: tuple[int, ...]
    start: int
    end: int
    # All but the first two keep the lines apart.
    finding: Literal["stated", "inferred", "platforms", "overtaking", "capacity"]


class Decisions(NamedTuple):
    """What an optimiser may change."""

    stops: Flags  # [call]
    departures: Ints  # [train], from the first call, before any hold
    active: Flags  # [train]


@dataclass(frozen=True, eq=False)
class Plan:
    trains: Names
    trips: Trips
    calls: Calls
    infrastructure: Infrastructure
    run_periods: RunPeriods
    sharing: tuple[SharedLink, ...]
    decisions: Decisions
    published: bool  # from a file, so that it runs as it stands and is never held


class Timetable(NamedTuple):
    """The published times of every call."""

    arrival: Ints
    departure: Ints
    stops: Flags
    runs: Flags  # the train is active
    held: Ints  # the part of the dwell that is there for the headway
