"""Other stops and departures, stated in a scenario's own terms."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from sim.model.scenario import Scenario
from sim.model.timetable import Decisions
from sim.optimise.rewriting import Document, Rewrite, as_it_stands
from sim.planning.branches import LineShape
from sim.planning.lines import train_names
from sim.units import short_clock


def with_decisions(scenario: Scenario, decisions: Decisions) -> Rewrite:
    """Other stops, departures and trains. A published train can lose stops but not gain them."""
    rewrite = as_it_stands(scenario)
    if not scenario.plan.published:
        return _replanned(rewrite, scenario, decisions)
    source = rewrite.document["timetable"]
    changes = [*source.get("changes", []), *_changes(scenario, decisions)]
    return rewrite.edited(timetable=source | {"changes": changes})


def _replanned(rewrite: Rewrite, scenario: Scenario, decisions: Decisions) -> Rewrite:
    """A service for each kind of run, which lists its departures and each one's pattern."""
    plan, network = scenario.plan, scenario.network
    lines, trips = [dict(line) for line in rewrite.document["lines"]], plan.trips
    changed = (decisions.departures != plan.decisions.departures) | ~decisions.active
    changed[plan.calls.train[decisions.stops != plan.decisions.stops]] = True
    order = np.lexsort((decisions.departures, trips.line_direction))
    order = order[decisions.active[order]]
    for line in np.unique(trips.line[changed]):
        patterns: dict[tuple[str, ...], str] = {}
        services: dict[tuple[str, ...], list[tuple[int, str]]] = defaultdict(list)
        shape = LineShape(scenario.settings.lines[line], "lines")
        for train in order[trips.line[order] == line]:
            calls = np.arange(trips.first[train], trips.first[train + 1])
            names = [network.stations[station] for station in plan.calls.station[calls]]
            skips = {
                name for name, stop in zip(names, decisions.stops[calls], strict=True) if not stop
            }
            skip = tuple(name for name in dict.fromkeys(shape.stations) if name in skips)
            pattern = patterns.setdefault(skip, f"P{len(patterns) + 1}") if skip else "all"
            run = network.directions[trips.line_direction[train]], names[0], names[-1]
            services[*run, *shape.branches_taken(names)].append(
                (decisions.departures[train], pattern)
            )
        lines[line].pop("bundles", None)
        lines[line]["patterns"] = {name: {"skip": list(skip)} for skip, name in patterns.items()}
        lines[line]["services"] = [_service(trains, *run) for run, trains in services.items()]
    new_names = train_names(
        (
            network.lines[trips.line[t]],
            network.directions[trips.line_direction[t]],
            decisions.departures[t],
        )
        for t in order
    )
    renamed = dict(zip(order.tolist(), new_names, strict=True))
    disruptions = []
    for item in rewrite.document.get("disruptions", []):
        if "train" not in item:
            disruptions.append(item)
        elif new_name := renamed.get(plan.trains.find(item["train"], "disruptions")):
            disruptions.append(item | {"train": new_name})
    return rewrite.edited(lines=lines, disruptions=disruptions or None)


def _service(
    trains: list[tuple[int, str]], direction: str, start: str, end: str, *via: str
) -> Document:
    times, patterns = zip(*trains, strict=True)
    service = {
        "direction": direction,
        "from": start,
        "to": end,
        **({"via": list(via)} if via else {}),
        "departures": [*map(short_clock, times)],
    }
    return service | ({"patterns": list(patterns)} if set(patterns) != {"all"} else {})


def _changes(scenario: Scenario, decisions: Decisions) -> Iterable[Document]:
    """One for all the trains that are changed in the same way."""
    plan, stations = scenario.plan, scenario.network.stations
    skipped = plan.decisions.stops & ~decisions.stops
    shifts, skips = defaultdict(list), defaultdict(list)
    for train in np.flatnonzero(decisions.active):
        calls = slice(*plan.trips.first[train : train + 2])
        shifts[int(decisions.departures[train] - plan.decisions.departures[train])].append(
            plan.trains[train]
        )
        skips[tuple(np.unique(plan.calls.station[calls][skipped[calls]]))].append(
            plan.trains[train]
        )
    if dropped := [plan.trains[train] for train in np.flatnonzero(~decisions.active)]:
        yield {"kind": "drop", "trains": dropped}
    for skip in filter(None, skips):
        pattern = {"skip": [stations[station] for station in skip]}
        yield {"kind": "pattern", "trains": skips[skip], "patterns": [pattern]}
    for shift in sorted(filter(None, shifts)):
        yield {"kind": "shift", "trains": shifts[shift], "by": shift / 1000}
