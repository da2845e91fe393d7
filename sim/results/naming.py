"""The names and positions that a result keeps beside its ids."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sim.model.atlas import labels
from sim.model.scenario import Scenario

_IDS = {"stations": "station", "lines": "line", "trains": "train", "disrupted": "stated"}


def network_summary(scenario: Scenario, beside: Sequence[Scenario] = ()) -> dict[str, Any]:
    """Of the trains, it has those that this scenario names, or any `beside` it."""
    network, atlas = scenario.network, scenario.atlas
    places = ([None if math.isnan(own) else own for own in row] for row in atlas.position.tolist())
    stations = zip(network.stations, atlas.station_names, places, strict=True)
    return {
        "stations": [
            {"station": id_, "name": name, "lat": lat, "lon": lon}
            for id_, name, (lat, lon) in stations
        ],
        "lines": [
            {"line": id_, "name": name}
            for id_, name in zip(network.lines, atlas.line_names, strict=True)
        ],
        "shared_track": [
            {
                "from": network.stations[link.start],
                "to": network.stations[link.end],
                "lines": [network.lines[line] for line in link.lines],
            }
            for link in scenario.plan.sharing
            if link.finding in ("stated", "inferred")
        ],
        "trains": list(_named_trains(scenario, [scenario, *beside])),
        "disrupted": list(_disrupted(scenario)),
    }


def one_network(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    """With what is in any of them. The first to have a thing says what it is like."""
    networks = [network_summary(own, scenarios) for own in scenarios]
    merged: dict[str, dict[str, Any]] = {kind: {} for kind in _IDS}
    for network in networks:
        for kind, key in _IDS.items():
            for own in network[kind]:
                if own.get("has_walk") or own[key] not in merged[kind]:
                    merged[kind][own[key]] = own
    return {kind: list(rows.values()) for kind, rows in merged.items()}


def _named_trains(scenario: Scenario, naming: Sequence[Scenario]) -> Iterator[dict[str, Any]]:
    plan, network, names = scenario.plan, scenario.network, list[str]()
    for settings in (own.settings for own in naming):
        names += [own.train for own in settings.disruptions if hasattr(own, "train")]
        changes = settings.timetable.changes if settings.timetable else ()
        names += [name for own in changes for name in own.trains or ()]
    for name in dict.fromkeys(names):
        for train in plan.trains.matches(name)[:1]:
            yield {
                "train": name,
                "line": network.lines[plan.trips.line[train]],
                "from": network.stations[plan.calls.station[plan.trips.first[train]]],
                "departure_s": int(plan.decisions.departures[train]) / 1000,
            }


def _disrupted(scenario: Scenario) -> Iterator[dict[str, Any]]:
    network = scenario.network
    stated = (own.model_dump(by_alias=True) for own in scenario.settings.disruptions)
    if names := dict.fromkeys(name for own in stated for name in places_of(own)):
        joined = {station for ends in network.joined_stations() for station in ends}
        for name in names:
            for station in network.stations.matches(name)[:1]:
                id_ = network.stations[station]
                yield {"stated": name, "station": id_, "has_walk": station in joined}


def places_of(disruption: Mapping[str, Any]) -> list[str]:
    return [disruption[key] for key in ("station", "from", "to") if key in disruption]


class Naming:
    """What to call each id. A result of an early release has no names, and keeps its ids."""

    def __init__(self, summary: Mapping[str, Any], plan: Mapping[str, Any] | None = None) -> None:
        """One `plan` of a comparison knows best of its own disruptions."""
        self.network: Mapping[str, Any] = summary.get("network", {})
        self.stations, self.lines = self._of("station"), self._of("line")
        self.trains, self.disrupted = (
            {own[_IDS[kind]]: own for own in self.network.get(kind, ())}
            for kind in ("trains", "disrupted")
        )
        self.disrupted |= {own["stated"]: own for own in (plan or {}).get("disrupted", ())}

    def station(self, id_: str) -> str:
        """A disruption may have called it by an alias."""
        if id_ not in self.stations and id_ in self.disrupted:
            id_ = self.disrupted[id_]["station"]
        return self.stations.get(id_, id_)

    def line(self, id_: str) -> str:
        return self.lines.get(id_, id_)

    @property
    def positions(self) -> dict[str, tuple[float, float]]:
        """By label, where they are known."""
        return {
            self.station(own["station"]): (own["lat"], own["lon"])
            for own in self.network.get("stations", ())
            if own["lat"] is not None and own["lon"] is not None
        }

    def _of(self, kind: str) -> dict[str, str]:
        rows = self.network.get(f"{kind}s", ())
        ids = [own[kind] for own in rows]
        return dict(zip(ids, labels(ids, [own["name"] for own in rows]), strict=True))
