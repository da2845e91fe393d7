"""What `skipstop check` looks for in a scenario that is valid as far as reading goes."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.conflicts import (
    HEADWAY,
    OVERTAKING,
    conflicts,
    overtaken_in_loops,
    unplanned_holds,
)
from sim.planning.fleet import fleet_by_line, fleet_shortages
from sim.planning.schedule import schedule
from sim.results.doubts import doubts
from sim.results.shared_track import shared_track_in_words
from sim.routing.reach import has_route
from sim.sampling import draw_passengers
from sim.units import clock


class Findings(NamedTuple):
    fleet: dict[str, int]  # train sets needed, by line
    shared_track: list[str]
    overtakings: list[str]  # in loops
    conflicts: list[str]
    no_route: list[str]
    shortages: list[str]
    warnings: list[str]

    @property
    def failed(self) -> bool:
        return bool(self.conflicts or self.no_route or self.shortages)


def check(scenario: Scenario) -> Findings:
    timetable = schedule(scenario.plan)
    fleet = fleet_by_line(scenario.plan, timetable).tolist()
    passengers = draw_passengers(scenario, scenario.settings.seed)
    return Findings(
        fleet=dict(zip(scenario.line_labels, fleet, strict=False)),
        shared_track=shared_track_in_words(scenario),
        overtakings=_overtakings(scenario, timetable),
        conflicts=(_too_close if scenario.plan.published else _holds)(scenario, timetable),
        no_route=_pairs_without_route(scenario, timetable),
        shortages=fleet_shortages(scenario, timetable),
        warnings=[
            *scenario.notes,
            *doubts(scenario, timetable, passengers),
        ],
    )


def _overtakings(scenario: Scenario, timetable: Timetable) -> list[str]:
    plan, stations = scenario.plan, scenario.station_labels
    overtaker, train = overtaken_in_loops(plan, timetable), plan.calls.train
    calls = np.flatnonzero(overtaker != NONE)
    return [
        f'{plan.trains[train[call]]} stands at "{stations[plan.calls.station[call]]}" from '
        f"{clock(timetable.arrival[call])} to {clock(timetable.departure[call])}, "
        f"while {plan.trains[train[overtaker[call]]]} overtakes it"
        for call in calls[np.argsort(timetable.arrival[calls], kind="stable")]
    ]


def _holds(scenario: Scenario, timetable: Timetable) -> list[str]:
    plan, stations = scenario.plan, scenario.station_labels
    calls = np.flatnonzero(unplanned_holds(plan, timetable))
    return [
        f"{plan.trains[plan.calls.train[call]]} is held {timetable.held[call] / 1000:g} s at "
        f'"{stations[plan.calls.station[call]]}", until {clock(timetable.departure[call])}, '
        "to stay behind the train ahead"
        for call in calls[np.argsort(timetable.departure[calls], kind="stable")]
    ]


def _too_close(scenario: Scenario, timetable: Timetable) -> list[str]:
    plan, stations, departure = scenario.plan, scenario.station_labels, timetable.departure
    train, station, found = plan.calls.train, plan.calls.station, []
    for call, ahead, kind, _ in zip(*conflicts(plan, timetable), strict=True):
        own, other = plan.trains[train[call]], plan.trains[train[ahead]]
        leaves = f'{own} leaves "{stations[station[call]]}" at {clock(departure[call])}'
        if kind == HEADWAY:
            fault = (
                f"{(departure[call] - departure[ahead]) / 1000:g} s after {other}; "
                f"the minimum is {plan.trips.min_headway[train[call]] / 1000:g} s"
            )
        else:
            verb = "overtakes" if kind == OVERTAKING else "is too close for the blocks to"
            fault = f'and {verb} {other} on the way to "{stations[station[call + 1]]}"'
        found.append(f"{leaves}, {fault}")
    return found


def _pairs_without_route(scenario: Scenario, timetable: Timetable) -> list[str]:
    """Of the pairs in the demand; or of all pairs, if the scenario has no demand section."""
    demand, stations = scenario.demand, scenario.station_labels
    source, count = scenario.settings.demand, len(stations)
    if source is None:
        pairs = np.arange(count * count)
        people: np.ndarray = np.zeros(len(pairs))
    else:
        codes = demand.origin.astype(np.int64) * count + demand.destination
        pairs, index = np.unique(codes, return_inverse=True)
        people = np.bincount(index, demand.count, len(pairs)) * source.scale
        pairs, people = pairs[people > 0], people[people > 0]
    origin, destination = np.divmod(pairs, count)
    cut_off = np.flatnonzero(~has_route(scenario, timetable, origin, destination))
    return [
        f'"{stations[origin[pair]]}" to "{stations[destination[pair]]}"'
        + (f" ({people[pair]:,.0f} in the demand)" if source else "")
        for pair in cut_off[np.argsort(-people[cut_off], kind="stable")]
    ]
