"""How long each trip would take on trains that stop everywhere, whatever the plan's patterns."""

import numpy as np

from sim.arrays import Floats, Ints, starts_of_runs
from sim.model.network import Network
from sim.model.settings import Settings
from sim.model.timetable import Plan
from sim.planning.layout import line_layouts


def all_stop_times(
    settings: Settings, network: Network, plan: Plan, origin: Ints, destination: Ints
) -> Ints:
    """Running time and dwells on the way along the quickest path; 0 where there is no path.

    Waits and changes count for nothing, and each station has one dwell: the median of its lines'.
    Gate walks count, and a zone is reached by its best station, with the walk.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    count = len(network.stations)
    start, end, run, dwell_at_end = _links(settings, network, plan)
    dwell = np.zeros(count)
    stations, typical = _medians(end, dwell_at_end)
    dwell[stations] = typical
    pairs, time = _medians(start * count + end, run)
    time = time + dwell[pairs % count]
    walks = np.setdiff1d(_walks(network), pairs)
    pairs, time = np.concatenate([pairs, walks]), np.concatenate([time, np.zeros(len(walks))])
    graph = csr_array((time, np.divmod(pairs, count)), shape=(count, count))
    origins, row = np.unique(origin, return_inverse=True)
    gates = [{station: 0} for station in range(count)]
    gates += map(network.zone_walks.starting_at, range(len(network.stations_and_zones) - count))
    used = sorted({station for end in origins for station in gates[end]})
    gate_to_gate = np.maximum(dijkstra(graph, indices=used) - dwell, 0)
    gate_to_gate += network.access[used, np.newaxis] + network.egress
    gate_to_gate[np.arange(len(used)), used] = 0
    riding = dict(zip(used, gate_to_gate, strict=True))
    times = np.empty((len(origins), len(gates)))
    for own, end in zip(times, origins, strict=True):
        own[:count] = np.min([riding[station] + walk for station, walk in gates[end].items()], 0)
    for zone in range(count, len(gates)):
        times[:, zone] = (times[:, list(gates[zone])] + list(gates[zone].values())).min(axis=1)
    total = times[row, destination]
    return np.where(np.isfinite(total), total, 0).round().astype(np.int64)


def _links(settings: Settings, network: Network, plan: Plan) -> tuple[Ints, ...]:
    """Start, end, run time and the dwell at the end, from the lines' layouts or else the trains."""
    if plan.published:
        calls = plan.calls
        later = np.flatnonzero(~starts_of_runs(calls.train))
        return calls.station[later - 1], calls.station[later], calls.run[later], calls.dwell[later]
    links = [
        (layout.station[start], layout.station[end], run, layout.dwell[end])
        for layout in line_layouts(settings, network.stations)
        for (start, end), run in layout.run.items()
    ]
    return tuple(np.array(links).T)


def _walks(network: Network) -> Ints:
    """Pairs of different stations that a walk joins, as start * stations + end."""
    walks, station = network.walks, network.points.station
    count = len(network.stations)
    start = np.repeat(np.concatenate([station, np.arange(count)]), np.diff(walks.first))
    end = station[walks.to]
    return np.unique((start * count + end)[start != end])


def _medians(group: Ints, values: Ints) -> tuple[Ints, Floats]:
    order = np.lexsort((values, group))
    groups, first, size = np.unique(group[order], return_index=True, return_counts=True)
    return groups, values[order][first + size // 2].astype(np.float64)
