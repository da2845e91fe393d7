"""Which lines use the same link: as the scenario states, and as a published timetable shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from sim.arrays import Ints, number_rows
from sim.errors import InputError, listed
from sim.model.settings import Settings
from sim.model.settings.track import SharedTrack
from sim.model.timetable import SharedLink
from sim.planning.draft import DraftTrips
from sim.planning.sections import Between, every_way, shorter_way


@dataclass(frozen=True, eq=False)
class Usage:
    """The trains of one line direction that run from one track to another."""

    line: int
    direction: int
    mode: str
    stations: tuple[int, int]
    tracks: tuple[int, int]  # before any are shared
    platforms: tuple[str, str]  # "" where the input names none
    calls: Ints  # at which they arrive


Times = tuple[Ints, Ints]  # each call's arrival and departure


class Sharing(NamedTuple):
    links: list[list[Usage]]  # each link, as those who use it
    stated: list[list[Usage]]  # those whom the scenario itself puts on one link
    findings: tuple[SharedLink, ...]


def find_usages(trips: DraftTrips, track: Ints, modes: Sequence[str | None] | None) -> list[Usage]:
    """`modes` is by route. One with no mode runs on no track."""
    calls = np.delete(np.arange(len(track)), trips.first[:-1])
    train = trips.train[calls]
    number, _ = number_rows(trips.line_direction[train], track[calls - 1], track[calls])
    order, sizes = np.argsort(number, kind="stable"), np.bincount(number)
    usages = []
    for rows in np.split(order, sizes.cumsum()[:-1]):
        call, own = int(calls[rows[0]]), train[rows[0]]
        if mode := ("train" if modes is None else modes[trips.route[own]]):
            usages.append(
                Usage(
                    line=int(trips.line[own]),
                    direction=int(trips.direction[own]),
                    mode=mode,
                    stations=(int(trips.station[call - 1]), int(trips.station[call])),
                    tracks=(int(track[call - 1]), int(track[call])),
                    platforms=(
                        trips.platforms[trips.platform[call - 1]],
                        trips.platforms[trips.platform[call]],
                    ),
                    calls=calls[rows],
                )
            )
    return usages


def share_links(
    settings: Settings, trips: DraftTrips, usages: list[Usage], times: Times | None
) -> Sharing:
    """Nothing is inferred without published times."""
    together, apart = _statements(settings, trips, usages)
    infers = settings.timetable is not None and settings.timetable.infer_shared_track
    parallel: dict[tuple[int, int], list[Usage]] = defaultdict(list)
    for usage in usages:
        parallel[usage.stations].append(usage)
    sharing, findings = Sharing([], [], ()), []
    for stations, own in parallel.items():
        groups = _stated_groups(own, together[frozenset(stations)])
        sharing.stated.extend(list(group) for group in groups if len(group) > 1)
        findings += [_finding(group, "stated") for group in groups]
        if times is not None and len(groups) > 1:
            parted = apart[frozenset(stations)]
            groups = _inferred_groups(groups, parted, times, infers, findings)
        sharing.links.extend(groups)
    return sharing._replace(findings=tuple(dict.fromkeys(f for f in findings if len(f.lines) > 1)))


Lines = dict[Between, list[set[int]]]


def _statements(settings: Settings, trips: DraftTrips, usages: list[Usage]) -> tuple[Lines, Lines]:
    """The lines that are said to share each link, and those that are said not to."""
    together: Lines = defaultdict(list)
    apart: Lines = defaultdict(list)
    for number, stated in enumerate(settings.shared_track):
        where = f"shared_track[{number}]"
        lines = {trips.lines.find(name, f"{where}.lines") for name in stated.lines}
        if len(lines) < 2:
            raise InputError(f"{where}.lines: names one line twice. Name two that share track.")
        for link in _section(stated, lines, trips, usages, where):
            (together if stated.shared else apart)[link].append(lines)
    return together, apart


def _section(
    stated: SharedTrack, lines: set[int], trips: DraftTrips, usages: list[Usage], where: str
) -> set[Between]:
    users: dict[Between, set[int]] = defaultdict(set)
    for usage in (usage for usage in usages if usage.line in lines):
        users[frozenset(usage.stations)].add(usage.line)
    mend = "Each needs trains there, and must list every station, even those that it skips."
    if stated.from_ is None or stated.to is None:
        section = {link for link, own in users.items() if len(own) > 1}
        for line in lines - set().union(*(users[link] for link in section)):
            raise InputError(
                f'{where}: "{trips.lines[line]}" runs between no two stations that another of '
                f"these lines runs between. {mend}"
            )
        return section
    one = trips.stations.find(stated.from_, f"{where}.from")
    other = trips.stations.find(stated.to, f"{where}.to")
    common = {link for link, own in users.items() if own == lines}
    one_way = {
        (usage.stations[1], usage.stations[0]) if usage.direction else usage.stations
        for usage in usages
        if usage.line == min(lines) and frozenset(usage.stations) in common
    }
    section = every_way(one_way, one, other) or shorter_way(common, one, other, where)
    if not section:
        raise InputError(
            f'{where}: {listed(stated.lines)} do not all run from "{stated.from_}" to '
            f'"{stated.to}" through the same stations. {mend}'
        )
    return section


def _stated_groups(usages: list[Usage], together: list[set[int]]) -> list[list[Usage]]:
    groups = [[usage] for usage in usages]
    for lines in together:
        named = [group for group in groups if any(usage.line in lines for usage in group)]
        groups = [group for group in groups if group not in named]
        groups += [[usage for group in named for usage in group]] * bool(named)
    return groups


def _inferred_groups(
    groups: list[list[Usage]],
    apart: list[set[int]],
    times: Times,
    across_lines: bool,
    findings: list[SharedLink],
) -> list[list[Usage]]:
    """Each group joins the first from which nothing parts it."""

    def objections(one: list[Usage], other: list[Usage]) -> Iterator[SharedLink | None]:
        for pair in product(one, other):
            lines = {usage.line for usage in pair}
            is_ruled_out = not across_lines or any(lines <= stated for stated in apart)
            if pair[0].mode != pair[1].mode or (len(lines) > 1 and is_ruled_out):
                yield None
            elif _platforms_differ(*pair):
                yield _finding(pair, "platforms")
            elif _overtakes(times, *pair) or _overtakes(times, *pair[::-1]):
                yield _finding(pair, "overtaking")

    joined: list[list[Usage]] = []
    for group in groups:
        for other in joined:
            reasons = list(objections(group, other))
            findings += filter(None, reasons)
            if not reasons:
                other += group
                break
        else:
            joined.append(list(group))
    findings += [_finding(group, "inferred") for group in joined if group not in groups]
    return joined


def _platforms_differ(one: Usage, other: Usage) -> bool:
    """A platform in common at either end shows one track, even if they part at the other."""
    named = [pair for pair in zip(one.platforms, other.platforms, strict=True) if all(pair)]
    return bool(named) and all(mine != theirs for mine, theirs in named)


def _overtakes(times: Times, one: Usage, other: Usage) -> bool:
    """Whether a train of one sets out after a train of the other, and arrives before it."""
    arrival, departure = times
    order = other.calls[np.argsort(departure[other.calls - 1])]
    ahead = np.searchsorted(departure[order - 1], departure[one.calls - 1])
    last_arrival = np.maximum.accumulate(np.append(0, arrival[order]))
    return bool((last_arrival[ahead] > arrival[one.calls]).any())


def _finding(
    usages: Sequence[Usage], finding: Literal["stated", "inferred", "platforms", "overtaking"]
) -> SharedLink:
    return SharedLink(tuple(sorted({usage.line for usage in usages})), *usages[0].stations, finding)
