"""What a new scenario should say of a feed's stations and routes."""

import numpy as np

from sim.inputs.gtfs.stops import without_platform
from sim.model.feed import MODES
from sim.model.network import Network
from sim.model.scenario import Scenario
from sim.names import folded

_SHARED = 0.9  # of a route's stations, for it to be in another's corridor


def needs_merging(scenario: Scenario) -> bool:
    """A feed with parent stations has already said which stops belong together."""
    names = [folded(without_platform(name)) for name in scenario.atlas.station_names]
    source = scenario.settings.timetable
    has_parents = any(scenario.network.platforms) and source and len(source.feeds) == 1
    return not has_parents and len(set(names)) < len(names)


def separate_parts(network: Network) -> int:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    line, walks = network.points.line, network.walks
    start = np.repeat(line, np.diff(walks.first)[: len(line)])
    end, count = line[walks.to[: len(start)]], len(network.lines)
    meets = coo_array((np.ones(len(start)), (start, end)), shape=(count, count))
    _, part = connected_components(meets, directed=False)
    return len(np.unique(part[line]))


def corridors(scenario: Scenario) -> dict[str, list[str]]:
    """Each route of trains, with those of its type that hardly leave it."""
    network, catalogue = scenario.network, scenario.catalogue
    if catalogue is None or len(network.lines) < len(network.routes):
        return {}
    types = catalogue.route_types
    stations = {
        route: set(network.points.station[network.route == route].tolist())
        for route in np.unique(network.route).tolist()
        if types[route] not in MODES["bus"] | MODES["trolleybus"]
    }
    groups: dict[int, list[int]] = {}
    for route in sorted(stations, key=lambda route: -len(stations[route])):
        own = stations[route]
        trunks = (
            trunk
            for trunk in groups
            if types[trunk] == types[route] and len(own & stations[trunk]) >= _SHARED * len(own)
        )
        groups.setdefault(next(trunks, route), []).append(route)
    return {
        "+".join(catalogue.route_names[route] for route in group): [
            network.routes[route] for route in group
        ]
        for group in groups.values()
        if len(group) > 1
    }
