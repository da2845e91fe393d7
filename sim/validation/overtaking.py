"""Trains that overtake, for which passengers let an earlier train go."""

from dataclasses import replace

import numpy as np

from sim.model.scenario import Scenario
from sim.planning.schedule import schedule
from sim.validation.case import Assumption, in_each_scenario


def _without_overtakers(scenario: Scenario) -> Scenario | None:
    plan = scenario.plan
    if not (plan.published or plan.infrastructure.has_loop.any()):
        return None
    timetable, calls, trips = schedule(plan), plan.calls, plan.trips
    active = plan.decisions.active.copy()
    for line_direction in np.unique(trips.line_direction):
        own = np.flatnonzero((trips.line_direction[calls.train] == line_direction) & timetable.runs)
        trains, row = np.unique(calls.train[own], return_inverse=True)
        stations, column = np.unique(calls.station[own], return_inverse=True)
        arrives, leaves = np.full((2, len(trains), len(stations)), np.nan)
        arrives[row, column], leaves[row, column] = timetable.arrival[own], timetable.departure[own]
        for number, train in enumerate(trains):
            route = column[row == number]
            was_ahead = np.logical_or.accumulate(leaves[:, route] < leaves[number, route], axis=1)
            is_behind = arrives[:, route] > arrives[number, route]
            active[train] &= not (was_ahead[:, :-1] & is_behind[:, 1:]).any()
    if (active == plan.decisions.active).all():
        return None
    return replace(scenario, plan=replace(plan, decisions=plan.decisions._replace(active=active)))


OVERTAKING = Assumption(
    "overtaking",
    "People let a train go for a later one that overtakes it. Off: such trains do not run.",
    in_each_scenario(_without_overtakers),
)
