"""Finding the calls that each disruption, and the holding control, applies to."""

from collections.abc import Iterable

import numpy as np

from sim import limits
from sim.arrays import NONE, Flags, Ints, starts_of_runs
from sim.errors import InputError
from sim.model.incident import Incident
from sim.model.network import AHEAD, APART, BEHIND, HERE, Network
from sim.model.settings import running
from sim.model.timetable import Plan, Timetable
from sim.names import Names
from sim.planning.sections import shorter_way
from sim.units import milliseconds


def locate(disruption: running.Disruption, network: Network, plan: Plan, where: str) -> Incident:
    announced = None if disruption.announced is None else milliseconds(disruption.announced)
    if isinstance(disruption, running.ClosedStation | running.OnSection):
        touched = _on_lines(network, plan, disruption.line, f"{where}.line")
        if isinstance(disruption, running.ClosedStation):
            station = network.stations.find(disruption.station, f"{where}.station")
            touched &= plan.calls.station == station
        else:
            touched &= _enters_section(disruption, network, plan, where)
            touched = _on_the_same_links(plan, touched)
        if not touched.any():
            raise InputError(f"{where}: no train runs there. Check the stations and the line.")
        return Incident(
            disruption.kind,
            np.flatnonzero(touched),
            announced,
            start=milliseconds(disruption.start),
            end=milliseconds(disruption.end),
            amount=disruption.factor if isinstance(disruption, running.SlowZone) else 0,
        )

    train = plan.trains.find(disruption.train, f"{where}.train")
    calls = np.arange(plan.trips.first[train], plan.trips.first[train + 1])
    amount = 0
    if isinstance(disruption, running.Hold):
        calls = _stop_at(disruption.station, calls, network, plan, f"{where}.station")
        amount = milliseconds(disruption.duration)
    elif isinstance(disruption, running.ShortTurn):
        ends_at = _stop_at(disruption.station, calls[1:-1], network, plan, f"{where}.station")
        calls = calls[calls > ends_at[0]]
    elif isinstance(disruption, running.Skip):
        stops = [
            _stop_at(name, calls[:-1], network, plan, f"{where}.stations")
            for name in disruption.stations
        ]
        calls = np.unique(stops)
    return Incident(disruption.kind, calls, announced, amount=amount)


def timed(incident: Incident, timetable: Timetable, now: int) -> Incident:
    """With the times at which it is announced and, if that matters, begins. None is before `now`.

    A train that is to be cut short is, as soon as either comes.
    """
    begins = incident.start
    if begins is None:
        begins = int(timetable.arrival[incident.begins_at])
    announced = max(begins if incident.announced is None else incident.announced, now)
    start = None if incident.kind in ("hold", "skip") else max(begins, now)
    if incident.cuts:
        start = min(max(begins, now), announced)
    return incident._replace(announced=announced, start=start)


def holding_calls(holding: running.Holding | None, network: Network, plan: Plan) -> Flags:
    """The calls at which a train may be held to even the headway."""
    holds = np.full(len(plan.calls.train), holding is not None)
    holds[plan.trips.first[1:] - 1] = False
    if holding and holding.stations is not None:
        stations = [network.stations.find(name, "holding.stations") for name in holding.stations]
        holds &= np.isin(plan.calls.station, stations)
    if holding and holding.lines is not None:
        lines = [network.lines.find(name, "holding.lines") for name in holding.lines]
        holds &= np.isin(plan.trips.line[plan.calls.train], lines)
    return holds


def _on_lines(network: Network, plan: Plan, line: str | None, where: str) -> Flags:
    if line is None:
        return np.ones(len(plan.calls.train), np.bool_)
    on_line: Flags = plan.trips.line[plan.calls.train] == network.lines.find(line, where)
    return on_line


def _enters_section(section: running.OnSection, network: Network, plan: Plan, where: str) -> Flags:
    """The calls from which a train runs over any part of the section."""
    one = network.stations.find(section.from_, f"{where}.from")
    other = network.stations.find(section.to, f"{where}.to")
    if one == other:
        raise InputError(f"{where}: from and to are the same station. Name the section's two ends.")
    point, station = plan.calls.point, plan.calls.station
    enters = np.zeros(len(point), np.bool_)
    for start, end in ((one, other), (other, one)):
        enters |= _overlaps(network, plan, start, end)
    goes_on = ~np.roll(starts_of_runs(plan.calls.train), -1)
    ends = np.sort([station, np.roll(station, -1)], axis=0)
    line = plan.trips.line[plan.calls.train]
    for ring in _rings(plan):
        on_ring = (line == ring) & goes_on
        if np.isin([one, other], ends[:, on_ring]).all():
            links, link = np.unique(ends[:, on_ring], axis=1, return_inverse=True)
            own = [frozenset(pair) for pair in links.T.tolist()]
            way = shorter_way(own, one, other, where)
            enters[on_ring] = np.array([each in way for each in own])[link.ravel()]
    enters &= goes_on
    if section.direction is not None:
        names = Names("direction", dict.fromkeys(network.directions))
        wanted = names[names.find(section.direction, f"{where}.direction")]
        enters &= (np.array(network.directions) == wanted)[network.points.line_direction[point]]
    return enters


def _overlaps(network: Network, plan: Plan, start: int, end: int) -> Flags:
    """The calls from which a train runs between these two, and not along a branch beside them."""
    point, station = plan.calls.point, plan.calls.station
    start_from_here, end_from_next = (
        network.side[point, start],
        network.side[np.roll(point, -1), end],
    )
    overlaps: Flags = (network.side[point, end] == AHEAD) & (
        network.side[np.roll(point, -1), start] == BEHIND
    )
    if plan.published:  # where a train may run through stations without a call
        overlaps &= (start_from_here != APART) & (end_from_next != APART)
        return overlaps
    overlaps &= np.isin(start_from_here, (BEHIND, HERE)) & np.isin(end_from_next, (AHEAD, HERE))
    direct = overlaps & (station == start) & (np.roll(station, -1) == end)
    line = plan.trips.line[plan.calls.train]
    overlaps &= direct | ~np.isin(line, line[direct])
    return overlaps


def _on_the_same_links(plan: Plan, leaving: Flags) -> Flags:
    """With those of other lines that leave over any of the same links."""
    link = np.roll(plan.calls.link, -1)
    return leaving | np.isin(link, link[leaving & (link != NONE)])


def _rings(plan: Plan) -> Ints:
    """The lines on which some train comes back to a station."""
    visits, count = np.unique(
        plan.calls.train * limits.STATIONS + plan.calls.station, return_counts=True
    )
    return np.unique(plan.trips.line[visits[count > 1] // limits.STATIONS])


def _stop_at(name: str, calls: Ints, network: Network, plan: Plan, where: str) -> Ints:
    """The first of these calls that is a stop at this station, as an array of one."""
    station = network.stations.find(name, where)
    found: Ints = calls[(plan.calls.station[calls] == station) & plan.decisions.stops[calls]]
    if not len(found):
        raise InputError(
            f'{where}: this train has no stop at "{name}" that will do. Name one of its stops: '
            "not its last for a skip, and neither its first nor its last for a short turn."
        )
    return found[:1]


def named_stops(incidents: Iterable[Incident]) -> Ints:
    """The calls that a disruption of one train names. A search may not take them away."""
    named = [
        [own.begins_at] if own.kind == "short_turn" else own.calls
        for own in incidents
        if own.kind in ("hold", "short_turn", "skip")
    ]
    return np.concatenate([np.zeros(0, np.int64), *named])
