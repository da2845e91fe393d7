"""Confining figures to some of the passengers: by time, line, station or class."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Flags
from sim.model.scenario import Scenario
from sim.model.settings.scope import Scope
from sim.names import Names
from sim.results.description import in_hours
from sim.results.naming import Naming
from sim.results.played import Played
from sim.units import milliseconds

Codes = NDArray[np.integer]


class Travel(NamedTuple):
    """A run's people and their legs, as numbers of these names."""

    stations: Names
    lines: Names
    classes: Names
    wished_start: Codes
    ends: tuple[Codes, Codes]
    passenger_class: Codes
    rider: Codes  # by leg
    line: Codes
    leg_ends: tuple[Codes, Codes]


def travel_of(played: Played) -> Travel:
    scenario, people, legs = played.scenario, played.passengers, played.outcome.legs
    calls = scenario.plan.calls
    return Travel(
        *_names(scenario),
        people.start - people.hidden_wait,
        (people.origin, people.destination),
        people.passenger_class,
        legs.passenger,
        scenario.plan.trips.line[calls.train[legs.board]],
        (calls.station[legs.board], calls.station[legs.alight]),
    )


def require_known(scope: Scope, scenario: Scenario) -> None:
    for key, names in zip(("stations", "lines", "classes"), _names(scenario), strict=True):
        names.find_all(getattr(scope, key), f"only.{key}")


def within(scope: Scope, *runs: Travel) -> Flags:
    """The runs have the same people. Using a line or a station in any one of them is enough."""
    first = runs[0]
    chosen: Flags = np.ones(len(first.wished_start), np.bool_)
    if scope.start is not None:
        chosen &= first.wished_start >= milliseconds(scope.start)
    if scope.end is not None:
        chosen &= first.wished_start < milliseconds(scope.end)
    if scope.classes:
        chosen &= np.isin(
            first.passenger_class, first.classes.find_all(scope.classes, "only.classes")
        )
    for key, wanted in (("lines", scope.lines), ("stations", scope.stations)):
        for name in wanted:
            if not any(getattr(run, key).matches(name) for run in runs):
                getattr(first, key).find(name, f"only.{key}")
        uses = np.full(len(chosen), not wanted)
        for run in runs if wanted else ():
            codes = [code for name in wanted for code in getattr(run, key).matches(name)]
            for column in [run.line] if key == "lines" else run.leg_ends:
                uses[run.rider[np.isin(column, codes)]] = True
            for column in () if key == "lines" else run.ends:
                uses |= np.isin(column, codes)
        chosen &= uses
    return chosen


def scope_in_words(stated: Mapping[str, Any], names: Naming) -> list[str]:
    """`stated` is a `Scope` as a summary keeps it."""
    clauses = [
        *[f"set out{in_hours(stated)}"] * bool(in_hours(stated)),
        *(
            f"{verb} {' or '.join(map(name, stated[key]))}"
            for key, verb, name in (
                ("lines", "ride", names.line),
                ("stations", "start, change or end at", names.station),
                ("classes", "are of the class", str),
            )
            if stated.get(key)
        ),
    ]
    return [f"Only those are counted who {', and who '.join(clauses)}."] if clauses else []


def _names(scenario: Scenario) -> tuple[Names, Names, Names]:
    return (
        _also(scenario.network.stations_and_zones, scenario.station_labels),
        _also(scenario.network.lines, scenario.line_labels),
        Names("class", (own.name for own in scenario.settings.passengers.classes)),
    )


def _also(ids: Names, labels: list[str]) -> Names:
    return Names(ids.kind, ids, [*ids.spellings, *zip(labels, range(len(ids)), strict=True)])
