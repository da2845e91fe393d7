"""summary.json: a run's figures, what deserves a second look, and what it takes to repeat it."""

import platform
from importlib.metadata import version
from typing import Any

import numpy as np

from sim.arrays import Ints
from sim.model.demand import Passengers
from sim.model.scenario import Scenario
from sim.model.settings import FORMAT
from sim.planning.fleet import fleet_shortages
from sim.results.doubts import doubts, unsettled
from sim.results.naming import network_summary
from sim.results.observed import observed_figures
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED, Outcome
from sim.results.played import Played
from sim.results.runaway import runaway
from sim.routing.strategy import STRATEGIES

_WORST = 5


def summarise(played: Played) -> dict[str, Any]:
    scenario, passengers, outcome = played.scenario, played.passengers, played.outcome
    taken = np.zeros(len(STRATEGIES), np.int64)
    for _, part in played.slices():
        taken += np.bincount(
            part.strategy[part.outcome.journeys.status == ARRIVED], None, len(taken)
        )
    return {
        "format": FORMAT,
        "kind": "run",
        "name": scenario.name,
        **played.passenger_figures(),
        **played.run_figures(),
        "skipped_rows": scenario.demand.skipped_rows,
        "skipped_passengers": scenario.demand.skipped_passengers,
        "strategies": dict(zip(STRATEGIES, taken.tolist(), strict=True)),
        "worst_stations": _worst_stations(scenario, passengers, outcome),
        "classes": _classes(played),
        **observed_figures(played),
        "warnings": [
            *scenario.notes,
            *fleet_shortages(scenario, played.timetable),
            *doubts(scenario, played.timetable, passengers),
            *runaway(scenario, played.timetable, outcome.movements),
            *unsettled(played.learning),
        ],
        "engine": played.engine,
        **provenance(scenario, played.seed),
    }


def _classes(played: Played) -> list[dict[str, Any]]:
    classes = []
    for number, own in enumerate(played.scenario.settings.passengers.classes):
        members = played.passengers.passenger_class == number
        figures = played.passenger_figures(members)
        figures["denied_boardings"] = int(played.outcome.journeys.denied[members].sum())
        del figures["peak_crowding"]
        classes.append({"name": own.name} | figures)
    return classes


def provenance(scenario: Scenario, seed: int) -> dict[str, Any]:
    libraries = {name: version(name) for name in ("skipstop", "simpy", "numba", "numpy", "pyarrow")}
    return {
        "seed": seed,
        "versions": libraries | {"python": platform.python_version()},
        "scenario": scenario.settings.model_dump(
            mode="json", exclude_none=True, exclude={"optimise", "calibrate"}
        )
        | {"seed": seed},
        "input_hashes": dict(scenario.input_hashes),
        "network": network_summary(scenario),
    }


def _worst_stations(
    scenario: Scenario, passengers: Passengers, outcome: Outcome
) -> list[dict[str, Any]]:
    """The origins with the longest mean wait, after any from which nobody arrived."""
    stations, journeys = scenario.network.stations_and_zones, outcome.journeys

    def by_origin(values: Any) -> Ints:
        return np.bincount(passengers.origin, values, len(stations)).astype(np.int64)

    has_arrived = journeys.status == ARRIVED
    arrived, denied = by_origin(has_arrived), by_origin(journeys.denied)
    unserved = by_origin(np.isin(journeys.status, (NO_ROUTE, STRANDED)))
    mean_wait = by_origin(journeys.wait * has_arrived) / np.maximum(arrived, 1) / 1000
    worst = np.lexsort((-mean_wait, -unserved * (arrived == 0)))[:_WORST]
    return [
        {
            "station": stations[station],
            "arrived": int(arrived[station]),
            "unserved": int(unserved[station]),
            "denied": int(denied[station]),
            "mean_wait_s": float(mean_wait[station]) if arrived[station] else None,
        }
        for station in worst
        if arrived[station] or unserved[station]
    ]
