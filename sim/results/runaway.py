"""Warnings of delay that feeds on itself: where it is bound to, and where it did."""

import numpy as np

from sim.arrays import NONE, Ints, rows
from sim.errors import listed
from sim.model.scenario import Scenario
from sim.model.settings.running import Noise
from sim.model.timetable import Timetable
from sim.planning.bookings import on_links, on_tracks, overbooked_hours
from sim.planning.fleet import previous_trips
from sim.results.outcome import Movements
from sim.results.words import counted
from sim.units import HOUR, milliseconds, short_clock

_MINUTE = 60_000
_UNEXPLAINED = 15 * _MINUTE
_MANY_TRAINS = 5  # fewer may just have been unlucky
_BAD_LUCK = 5  # times the usual size of a random delay; one incident in 150 is longer


def overbooked(scenario: Scenario, timetable: Timetable) -> list[str]:
    """Trains that keep to time run as published, so it matters only if they can be late."""
    if not scenario.settings.may_run_late:
        return []
    return _parted(scenario) + _past_capacity(scenario, timetable)


def _parted(scenario: Scenario) -> list[str]:
    parted = [own for own in scenario.plan.sharing if own.finding == "capacity"]
    if not parted:
        return []
    lines = listed(scenario.line_labels[line] for line in parted[0].lines)
    more = counted(len(parted) - 1, "other place", "other places")
    elsewhere = f" The same goes for {more}." if len(parted) > 1 else ""
    return [
        f'{lines} seem to share track at "{scenario.station_labels[parted[0].start]}", but one '
        "track cannot fit all their trains. They are kept apart there, so a delay to one does "
        f"not hold up another.{elsewhere} If they do share it, say so with "
        "[[shared_track]], and check min_headway and blocks. `skipstop check` lists the places."
    ]


def _past_capacity(scenario: Scenario, timetable: Timetable) -> list[str]:
    plan, names = scenario.plan, scenario.station_labels
    calls, trips, departure = plan.calls, plan.trips, timetable.departure
    line, headway = trips.line[calls.train], trips.min_headway[calls.train]
    links = on_links(calls.link, plan.infrastructure.blocks, timetable.arrival, departure, headway)
    tracks = on_tracks(trips.first, line, calls.track, departure, headway)
    found = [
        (words, hour)
        for words, own in (('track through "{}"', tracks), ('link from "{}" to "{}"', links))
        for hour in overbooked_hours(rows(own, timetable.runs[own.call]))
    ]
    if not found:
        return []
    words, hour = max(found, key=lambda own: own[1].need.sum())
    place = words.format(*(names[own] for own in calls.station[hour.call[0] :][:2]))
    lines = [scenario.line_labels[own] for own in np.unique(line[hour.call])]
    need = hour.need / 1000
    cure = "Lower min_headway" if (hour.need == headway[hour.call]).all() else "Raise blocks"
    cure += ", let fewer lines share it" * (len(lines) > 1)
    more = counted(len(found) - 1, "other track or link is", "other tracks and links are")
    return [
        f"The {place} is booked past its capacity, so late trains cannot catch up there. In the "
        f"hour from {short_clock(hour.time[0])}, the trains of {listed(lines)} need {len(need)} x "
        f"{need.mean():.4g} s = {need.sum():,.0f} s, and an hour has {HOUR:,} s. {cure}, or run "
        "fewer trains." + f" {more} overbooked too." * (len(found) > 1)
    ]


def runaway(scenario: Scenario, timetable: Timetable, movements: Movements) -> list[str]:
    """Many trains were far later than all the disruptions until then could have made them."""
    if not scenario.settings.may_run_late:
        return []
    plan = scenario.plan
    train, first = plan.calls.train, plan.trips.first
    delay = np.where(movements.ran, movements.arrival - timetable.arrival, 0)
    explained = _explained(scenario, timetable, movements.arrival)
    late = np.unique(train[delay > explained + _UNEXPLAINED])
    if len(late) < _MANY_TRAINS:
        return []
    # A station answers for the queue outside it, but not for the delay that a vehicle brings.
    leaves_late = np.where(movements.ran, movements.departure - timetable.departure, 0)
    before, previous = np.roll(leaves_late, 1), previous_trips(plan, timetable)
    before[first[:-1]] = np.where(previous == NONE, 0, delay[first[previous + 1] - 1])
    gain = np.maximum(leaves_late - before, 0) * np.isin(train, late)
    by_station = np.bincount(plan.calls.station, gain)
    station = by_station.argmax()
    lines = np.unique(plan.trips.line[train[(plan.calls.station == station) & (gain > 0)]])
    return [
        f"Delay builds up beyond what any disruption explains: {len(late):,} trains run far "
        f"behind time, by up to {delay.max() / _MINUTE:,.0f} min. They lose most time at or just "
        f'outside "{scenario.station_labels[station]}" ({by_station[station] / gain.sum():.0%} of '
        f"it), on {listed(scenario.line_labels[line] for line in lines)}. Check min_headway, "
        "blocks, dwell and shared track there, and that trains.recovery lets trains catch up."
    ]


def _explained(scenario: Scenario, timetable: Timetable, times: Ints) -> Ints:
    """The delay, at each of these times, of an unlucky train that met every disruption so far."""
    noise, calls = scenario.settings.noise or Noise(), scenario.plan.calls
    incident = milliseconds(noise.incident_length) * bool(noise.incidents)
    costs = [(0, round(_BAD_LUCK * (incident + noise.run_time * calls.run.max())))]
    for own in scenario.incidents:
        if own.kind == "hold":
            costs.append((timetable.arrival[own.calls[0]], round(own.amount)))
        elif own.start is not None and own.kind == "blocked_section":
            costs.append((own.start, own.end - own.start))
        elif own.start is not None and own.kind == "slow_zone":
            run = timetable.arrival[own.calls + 1] - timetable.departure[own.calls]
            longest = np.bincount(calls.train[own.calls], run).max()
            costs.append((own.start, round(longest * (own.amount - 1))))
    start, cost = np.array(sorted(costs)).T
    explained: Ints = cost.cumsum()[start[1:].searchsorted(times, "right")]
    return explained
