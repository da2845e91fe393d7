"""A first scenario for a feed, with made-up demand to replace."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomlkit

from sim.errors import InputError
from sim.inputs.document import rebased
from sim.inputs.gtfs.stops import NAMESAKE_METRES
from sim.inputs.overrides import override
from sim.inputs.scenario import build
from sim.model.feed import MODES
from sim.model.network import Network
from sim.model.scenario import Scenario
from sim.names import folded
from sim.units import HOUR, clock, parse_date

_SHARED = 0.9  # of a route's stations, for it to be in another's corridor
_TEMPLATE_ROWS = 20
_TEXT = """\
format = 1

[timetable]
{source}share_platforms = true  # lines on one track share its platforms and queues
{merge}{corridors}
[trains]
# capacity = 1000  # passengers a train; unlimited if absent
# stop_loss = 30  # seconds that a skip saves besides the dwell

[transfers]
# walk = "2 min"  # to change platform, where the feed does not say

[passengers]
preset = "typical"  # published values; remove it for people who mind only when they arrive

[demand]
file = "demand.csv"  # made up; stations.csv lists the ids and names that it may use
"""


class Starter(NamedTuple):
    name: str
    source: dict[str, Any]  # the keys that name the feed and its day
    merge_by_name: bool
    corridors: dict[str, list[str]]
    scenario: Scenario

    def scenario_text(self, folder: Path) -> str:
        merge = corridors = ""
        if self.merge_by_name:
            merge = f"merge_by_name = true  # stops of one name within {NAMESAKE_METRES} m\n"
        if self.corridors:
            corridors = (
                "\n[timetable.corridors]  # these routes share their stations, so each list is "
                f"one line\n{tomlkit.dumps(self.corridors)}"
            )
        source = tomlkit.dumps(rebased(self.source, Path(), folder))
        return _TEXT.format(source=source, merge=merge, corridors=corridors)

    def warnings(self) -> list[str]:
        parts = _separate_parts(self.scenario.network)
        advice = (
            f"the lines form {parts:,} networks that no station or walk joins. Where people can "
            "change between them, add timetable.merge or transfers.walks."
        )
        return [*self.scenario.notes, *([advice] if parts > 1 else [])]

    def tables(self) -> dict[str, str]:
        stations = zip(self.scenario.network.stations, _titles(self.scenario), strict=True)
        header = ("origin", "destination", "start", "end", "count")
        return {
            "demand.csv": _csv([header, *_template(self.scenario)]),
            "stations.csv": _csv([("station", "name"), *stations]),
        }


def starter(feed: Path, date: str | None, overrides: Mapping[str, Any]) -> Starter:
    """Reads the feed as the new scenario will, so that what is wrong is said before any writing."""
    source: dict[str, Any] = {"gtfs": str(feed)}
    try:
        source |= {} if date is None else {"date": parse_date(date)}
    except ValueError as error:
        raise InputError(f"--date: {error}") from None

    def read(wanted: Mapping[str, Any], **keys: Any) -> Scenario:
        document = {"timetable": source | keys}
        for key, value in wanted.items():
            if not key.startswith("demand"):  # its file is yet to be written
                override(document, key, value)
        try:
            return build(**document)
        except InputError as error:
            raise InputError(str(error).replace("timetable.date:", "--date:")) from None

    filters = ("timetable.routes", "timetable.modes", "timetable.encoding", "timetable.date")
    filtered = {key: value for key, value in overrides.items() if key in filters}
    plain = read(filtered)
    # A feed with parent stations has already said which stops belong together.
    merge = not any(plain.network.platforms) and _has_namesakes(plain)
    merged = read(filtered, merge_by_name=True) if merge else plain
    has_own = any(key.startswith(("timetable.corridors", "timetable.lines")) for key in overrides)
    corridors = {} if has_own else _corridors(merged)
    scenario = read(overrides, merge_by_name=merge, corridors=dict(corridors))
    day = scenario.settings.timetable and scenario.settings.timetable.date
    return Starter(f"{feed.resolve().stem}-{day}", source, merge, corridors, scenario)


def _titles(scenario: Scenario) -> tuple[str, ...]:
    return scenario.catalogue.station_names if scenario.catalogue else ()


def _has_namesakes(scenario: Scenario) -> bool:
    return len(set(map(folded, _titles(scenario)))) < len(_titles(scenario))


def _separate_parts(network: Network) -> int:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    line, walks = network.points.line, network.walks
    start = np.repeat(line, np.diff(walks.first)[: len(line)])
    end, count = line[walks.to[: len(start)]], len(network.lines)
    meets = coo_array((np.ones(len(start)), (start, end)), shape=(count, count))
    _, part = connected_components(meets, directed=False)
    return len(np.unique(part[line]))


def _corridors(scenario: Scenario) -> dict[str, list[str]]:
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


def _template(scenario: Scenario) -> list[tuple[str, str, str, str, int]]:
    """For each line and direction, trips from end to end in the hour before a morning train."""
    plan, stations, titles = scenario.plan, scenario.network.stations, _titles(scenario)
    departures, calls = plan.decisions.departures, plan.calls

    def called(station: int) -> str:
        is_clear = stations.matches(titles[station]) == [station]
        return titles[station] if is_clear else stations[station]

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
            rows.append((called(origin), called(others[-1]), *band, 100))
    return rows


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    mark = "" if text.getvalue().isascii() else "\ufeff"  # or spreadsheets garble the names
    return mark + text.getvalue()
