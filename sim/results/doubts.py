"""What deserves a second look in a scenario or its run, in words."""

from collections.abc import Iterator

import numpy as np

from sim.model.demand import Passengers
from sim.model.scenario import Scenario
from sim.model.timetable import Timetable
from sim.planning.vehicles import broken_blocks
from sim.results.outcome import SETTLED, Learning
from sim.results.runaway import overbooked
from sim.units import HOUR, clock

_MANY_DISRUPTIONS = 1000
_LONG_BEFORE = HOUR * 1000
_SHORTEST, _FASTEST = 15, 50  # seconds, and metres a second


def doubts(scenario: Scenario, timetable: Timetable, passengers: Passengers) -> list[str]:
    """Those that can be known before the run."""
    return [
        *broken_blocks(scenario.plan, timetable),
        *overbooked(scenario, timetable),
        *_free_changes(scenario),
        *_many_disruptions(scenario),
        *_odd_units(scenario),
        *_after_the_last_train(timetable, passengers),
        *_early_birds(scenario, timetable, passengers),
    ]


def unsettled(learning: Learning | None) -> list[str]:
    if learning is None or learning.settled:
        return []
    how_far = (
        "that is too few to tell whether it would"
        if learning.change is None
        else f"the mean perceived time was still moving by {learning.change:.2%}, "
        f"and {SETTLED:.1%} counts as settled"
    )
    return [
        f"Learning had not settled by day {learning.days}: {how_far}. "
        "Raise passengers.learning_days."
    ]


def _many_disruptions(scenario: Scenario) -> list[str]:
    stated = [item.announced for item in scenario.incidents]
    if stated.count(None) + len(set(stated) - {None}) < _MANY_DISRUPTIONS:
        return []
    return [
        f"There are {len(scenario.incidents):,} disruptions, and each announcement makes a "
        "forecast, which is slow for so many. Give those that are known together the same "
        "`announced` time, or use [noise] for small delays."
    ]


def _free_changes(scenario: Scenario) -> list[str]:
    """Unless the scenario says that it means them to be."""
    settings, network = scenario.settings, scenario.network
    if "walk" in settings.transfers.model_fields_set or all(
        "transfer_penalty" in own.model_fields_set for own in settings.passengers.by_class
    ):
        return []
    points, walks = network.points, network.walks
    start = np.repeat(np.arange(len(points.line)), np.diff(walks.first)[: len(points.line)])
    end, instant = walks.to[: len(start)], walks.time[: len(start)] == 0
    instant &= (points.line[start] != points.line[end]) & (
        points.platform[start] != points.platform[end]
    )
    if not instant.any():
        return []
    station = scenario.station_labels[points.station[start[instant][0]]]
    return [
        f'Changing lines is free and instant, as at "{station}", so people will change to save '
        "a second. Set transfers.walk or passengers.transfer_penalty, if only to 0, or "
        'passengers.preset = "typical".'
    ]


def _odd_units(scenario: Scenario) -> Iterator[str]:
    """Minutes read as seconds, and km/h as metres a second."""
    for line in scenario.settings.lines:
        if line.run_times and 0 < max(line.run_times) <= _SHORTEST:
            yield (
                f'No run time of "{line.name}" is over {max(line.run_times):g} s. A bare number is '
                'in seconds, so write minutes as "2 min".'
            )
        headways = [service.headway for service in line.services if service.headway]
        if headways and max(headways) <= _SHORTEST:
            yield (
                f'No headway of "{line.name}" is over {max(headways):g} s. A bare number is in '
                'seconds, so write minutes as "5 min".'
            )
        speed = line.over(scenario.settings.trains).max_speed or 0
        if line.distances and speed >= _FASTEST and max(line.distances) < speed**2:
            yield (
                f'The max_speed of "{line.name}" is {speed:g} m/s, or {speed * 3.6:.0f} km/h, '
                f'which its stations are too close for. Write "{speed:g} km/h" if that was meant.'
            )


def _after_the_last_train(timetable: Timetable, passengers: Passengers) -> list[str]:
    last = timetable.departure[timetable.runs].max(initial=0)
    if not len(passengers.start) or passengers.start.min() <= last or last > 2 * _LONG_BEFORE:
        return []
    return [
        f"Everyone appears after the last train, at {clock(last)}. A bare number is in seconds "
        'from midnight, so write 755 as "07:55", or set timetable.time_unit = "clock".'
    ]


def _early_birds(scenario: Scenario, timetable: Timetable, passengers: Passengers) -> list[str]:
    """Warn of people who appear long before any train stops at their station."""
    calls = np.flatnonzero(timetable.stops & timetable.runs)
    never = np.iinfo(np.int32).max
    names, zones = scenario.station_labels, scenario.network.zone_walks
    first_train = np.full(len(names), never)
    np.minimum.at(first_train, scenario.plan.calls.station[calls], timetable.departure[calls])
    zone = np.repeat(np.arange(len(scenario.network.stations), len(names)), np.diff(zones.first))
    np.minimum.at(first_train, zone, first_train[zones.to])
    first_train[first_train == never] = 0
    early = passengers.start < first_train[passengers.origin] - _LONG_BEFORE
    found = np.flatnonzero(early & (passengers.origin != passengers.destination))
    if not len(found):
        return []
    who = found[passengers.start[found].argmin()]
    origin = passengers.origin[who]
    return [
        f"{len(found):,} of the passengers appear more than an hour before the first train at "
        f'their station, the earliest at {clock(passengers.start[who])} at "'
        f'{names[origin]}" (first train {clock(first_train[origin])}). '
        "Their waits count. If they travel after midnight, write 24:30 for 00:30, "
        "or see demand.day_starts."
    ]
