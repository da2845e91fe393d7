"""Which vehicle runs which trip, and so how many a timetable needs."""

import numpy as np

from sim.arrays import NONE, Flags, Ints, starts_of_runs
from sim.compiling import Kernel
from sim.model.scenario import Scenario
from sim.model.timetable import Plan, Timetable
from sim.planning.draft import line_settings
from sim.planning.vehicles import link_trips
from sim.units import clock


def previous_trips(plan: Plan, timetable: Timetable) -> Ints:
    """For each train, the one whose vehicle it takes over, or NONE for one from the depot.

    Unless it is linked to a trip, it takes the vehicle of its line that has been ready at its
    station for longest. Such vehicles never run empty to another station.
    """
    trips, next_trip = plan.trips, link_trips(plan, timetable).next_trip
    previous = np.full(len(next_trip), NONE)
    previous[next_trip[next_trip != NONE]] = np.flatnonzero(next_trip != NONE)
    active = timetable.runs[trips.first[:-1]]
    ending, beginning = (np.flatnonzero(active & (link == NONE)) for link in (next_trip, previous))
    ends, starts = trips.first[ending + 1] - 1, trips.first[beginning]
    train = np.concatenate([ending, beginning])
    ready = timetable.arrival[ends] + trips.turnaround[ending]
    time = np.concatenate([ready, timetable.departure[starts]])
    line, station = trips.line[train], plan.calls.station[np.concatenate([ends, starts])]
    order = np.lexsort((time, station, line))
    new_terminal = starts_of_runs(line[order], station[order])
    match = _first_in_first_out.for_work(len(train))
    match(train[order], order >= len(ending), new_terminal, previous)
    return previous


def fleet_by_line(plan: Plan, timetable: Timetable) -> Ints:
    trips = plan.trips
    from_depot = previous_trips(plan, timetable) == NONE
    active = timetable.runs[trips.first[:-1]]
    return np.bincount(trips.line[from_depot & active], minlength=trips.line.max() + 1)


def fleet_shortages(scenario: Scenario, timetable: Timetable) -> list[str]:
    """Explain each line whose timetable needs more train sets than its `fleet`."""
    plan, network = scenario.plan, scenario.network
    trips, explanations = plan.trips, []
    new_set = (previous_trips(plan, timetable) == NONE) & timetable.runs[trips.first[:-1]]
    for line, own in enumerate(line_settings(scenario.settings, network.lines)):
        trains = np.flatnonzero(new_set & (trips.line == line))
        if own.fleet is not None and len(trains) > own.fleet:
            train = trains[np.argsort(timetable.departure[trips.first[trains]])][own.fleet]
            call = trips.first[train]
            explanations.append(
                f'Line "{scenario.line_labels[line]}" needs {len(trains)} train sets and has '
                f'{own.fleet}. None is ready for {plan.trains[train]}, which leaves "'
                f'{scenario.station_labels[plan.calls.station[call]]}" at '
                f"{clock(timetable.departure[call])}, given a turnaround of "
                f"{trips.turnaround[train] / 1000:g} s. Widen the headway, shorten the turnaround "
                "or add sets. A run goes ahead with as many as it needs."
            )
    return explanations


@Kernel
def _first_in_first_out(train: Ints, leaves: Flags, new_terminal: Flags, previous: Ints) -> None:
    oldest = 0
    for event in range(len(train)):
        if new_terminal[event]:
            oldest = event
        if leaves[event]:
            while oldest < event and leaves[oldest]:
                oldest += 1
            if oldest < event:
                previous[train[event]] = train[oldest]
                oldest += 1
