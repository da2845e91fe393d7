"""The limits on a timetable that `skipstop optimise equilibrium` writes, and how it searches."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.settings.fields import (
    Count,
    Duration,
    Name,
    NameList,
    PositiveCount,
    PositiveDuration,
    Section,
    Share,
    Time,
)

TrackNames = Annotated[NameList, Field(min_length=1)]


class LineLimits(Section):
    """Stated for every line, or for one. A line's own values come first."""

    start: Time | None = None
    end: Time | None = None
    min_interval: Duration | None = None
    max_dwell: Duration | None = None
    run_times: dict[Name, dict[Name, Duration]] = {}  # from, to
    tracks: dict[Name, TrackNames] = {}  # by station
    passing_tracks: dict[Name, TrackNames] = {}


class Timetabling(LineLimits):
    lines: dict[Name, LineLimits] = {}
    search: Literal["decomposition", "branch-and-bound"] = "decomposition"
    restarts: Count = 4
    perturbations: Count = 20
    trains_at_once: PositiveCount = 3
    tolerance: Share = 1e-4
    gap: Share = 1e-4
    solver_time_limit: PositiveDuration = 30
