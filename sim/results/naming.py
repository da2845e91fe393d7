"""The names and positions that a result keeps beside its ids."""

import math
from collections.abc import Mapping
from typing import Any

from sim.model.atlas import labels
from sim.model.scenario import Scenario


def network_summary(scenario: Scenario) -> dict[str, Any]:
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
    }


class Naming:
    """What to call each id. A result of an early release has no names, and keeps its ids."""

    def __init__(self, summary: Mapping[str, Any]) -> None:
        self.network: Mapping[str, Any] = summary.get("network", {})
        self.stations, self.lines = self._of("station"), self._of("line")

    def station(self, id_: str) -> str:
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
