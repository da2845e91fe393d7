"""The demand of a new scenario: the keys that a file of it needs, or else made-up trips."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from sim.errors import InputError
from sim.inputs.demand import read_demand
from sim.inputs.demand.stations import UnmatchedError, alias_table
from sim.inputs.files import Files
from sim.inputs.notes import Guess
from sim.inputs.overrides import override
from sim.inputs.validation import validate_section
from sim.model.demand import Unmatched
from sim.model.scenario import Scenario
from sim.model.settings.demand import DemandSource
from sim.units import HOUR, clock

_TEMPLATE_ROWS = 20
_DATE = ("timetable", "date")

_STAMPED = Guess("entry", 'its times are of entry; write "exit" if they were taken at the exit')
_SETTLE_THE_STAMP = {"demand.stamped", "demand.profile"}


class Reading(NamedTuple):
    guesses: dict[tuple[str, ...], Guess]  # by their keys within [demand]
    unmatched: list[Unmatched]
    date: datetime.date | None
    passengers: float
    warnings: list[str]


def how_to_read(
    paths: list[Path], scenario: Scenario, overrides: Mapping[str, Any], day: datetime.date | None
) -> Reading:
    """Read it again and again, each time with what the last reading found that it needs."""
    guesses: dict[tuple[str, ...], Guess] = {}
    unmatched: dict[str, Unmatched] = {}
    timetable = scenario.settings.timetable
    assert timetable is not None
    with TemporaryDirectory() as folder:
        aliases = Path(folder, "aliases.csv")
        while True:
            document: dict[str, Any] = {"demand": {"file": paths}}
            for (*sections, key), guess in guesses.items():
                own = document["demand"]
                (own.setdefault(sections[0], {}) if sections else own)[key] = guess.value
            if aliases.exists():
                document["demand"]["aliases"] = {"file": aliases}
            for key in (key for key in overrides if key.startswith("demand.")):
                override(document, key, overrides[key])
            update = {
                "demand": validate_section(DemandSource, document["demand"], "demand"),
                "timetable": timetable.model_copy(update={"date": day or timetable.date}),
            }
            settings, files, failure = (
                scenario.settings.model_copy(update=update),
                Files(Path()),
                None,
            )
            try:
                found = read_demand(
                    files, settings, scenario.network, scenario.plan, scenario.atlas.station_names
                )
            except InputError as error:
                failure = error
            made = {key[1:]: own for key, own in files.notes.guesses.items() if key != _DATE}
            new = {key: own for key, own in made.items() if key not in guesses}
            guesses |= new
            if isinstance(failure, UnmatchedError) and not aliases.exists():
                # Names from days that are left out stay in, for when another day is chosen.
                unmatched = {name: own._replace(passengers=0) for name, own in unmatched.items()}
                unmatched |= {own.name: own for own in failure.names}
                if not new:
                    aliases.write_text(alias_table(unmatched.values()), encoding="utf-8")
            elif not new and failure:
                raise failure
            elif not new:
                date = files.notes.guesses.get(_DATE, Guess(None, "")).value
                if ("profile",) not in guesses and not {*overrides} & _SETTLE_THE_STAMP:
                    guesses["stamped",] = _STAMPED
                names = sorted(unmatched.values(), key=lambda own: -own.passengers)
                return Reading(guesses, names, date, float(found.count.sum()), list(files.notes))


def made_up_trips(scenario: Scenario) -> list[tuple[str, str, str, str, int]]:
    """For each line and direction, trips from end to end in the hour before a morning train."""
    plan, stations, titles = scenario.plan, scenario.network.stations, scenario.atlas.station_names
    departures, calls = plan.decisions.departures, plan.calls
    rows = []
    for line_direction in np.unique(plan.trips.line_direction)[:_TEMPLATE_ROWS]:
        trains = np.flatnonzero(plan.trips.line_direction == line_direction)
        train = trains[np.abs(departures[trains] - 8 * HOUR * 1000).argmin()]
        first, end = plan.trips.first[train : train + 2]
        origin = calls.station[first]
        stops = plan.decisions.stops[first:end] & calls.dropoff[first:end]
        others = [station for station in calls.station[first:end][stops] if station != origin]
        if others:
            leaves = departures[train] // 60_000 * 60_000
            band = clock(max(leaves - HOUR * 1000, 0)), clock(leaves)
            one, other = (stations.called(own, titles[own]) for own in (origin, others[-1]))
            rows.append((one, other, *band, 100))
    return rows
