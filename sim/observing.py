"""What can be seen of a run that is paused. It is all in the past, so it gives nothing away."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sim.arrays import NONE, Ints, number_rows
from sim.engines.fast import SignalledRun
from sim.engines.trains.movement import lateness
from sim.model.network import Network
from sim.model.timetable import UNLIMITED
from sim.units import HOUR

if TYPE_CHECKING:
    import pandas as pd


def passenger_hours(run: SignalledRun, now: int) -> float:
    appeared = run.state.crowds.tally[0]["appeared"]
    start, end = run.ledger.passengers.start[:appeared], run.ledger.people.end[:appeared]
    so_far = np.where(end == NONE, now, np.minimum(end, now)) - start
    return int(so_far.sum(dtype=np.int64)) / (1000 * HOUR)


def trains(run: SignalledRun, now: int) -> "pd.DataFrame":
    import pandas as pd

    scenario, conditions = run.operation.day.scenario, run.operation.conditions
    plan, progress = scenario.plan, run.operation.progress
    arrival, call = progress.positions.arrival, progress.positions.call
    own = np.flatnonzero((arrival[plan.trips.first[:-1]] != NONE) & (call < conditions.end))
    capacity = plan.trips.capacity[own]
    columns = {
        "train": [plan.trains[train] for train in own.tolist()],
        **_places(scenario.network, plan.calls.point[call[own]]),
        "at_station": arrival[call[own]] != NONE,
        "late_s": np.array([lateness(conditions, progress, train, now) for train in own.tolist()])
        / 1000,
        "load": run.state.crowds.load[own],
        "capacity": np.where(capacity == UNLIMITED, np.nan, capacity),
    }
    return pd.DataFrame(columns).astype(
        dict.fromkeys(("train", "line", "direction", "station"), str)
    )


def queues(run: SignalledRun) -> "pd.DataFrame":
    import pandas as pd

    scenario, crowds = run.operation.day.scenario, run.state.crowds
    network, points = scenario.network, scenario.network.points
    row, example = number_rows(points.station, points.line_direction, points.platform)
    wanting = crowds.waiting["size"] + crowds.set_aside["size"]
    waiting = np.bincount(row[scenario.plan.calls.point], wanting, len(example)).astype(np.int64)
    platform = [network.platforms[own] or None for own in points.platform[example].tolist()]
    frame = pd.DataFrame(_places(network, example) | {"platform": platform, "waiting": waiting})
    return frame[["station", "platform", "line", "direction", "waiting"]]


def _places(network: Network, point: Ints) -> dict[str, Any]:
    points = network.points
    return {
        "line": [network.lines[own] for own in points.line[point].tolist()],
        "direction": [network.directions[own] for own in points.line_direction[point].tolist()],
        "station": [network.stations[own] for own in points.station[point].tolist()],
    }
