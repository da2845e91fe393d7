"""Laying the track: which way through each station, and which link, each call uses."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from sim.arrays import NONE, Ints, number_rows
from sim.errors import InputError
from sim.model.settings import Settings
from sim.model.timetable import Calls, Infrastructure
from sim.planning.draft import Draft, DraftTrips, LaidTrack, line_settings
from sim.planning.links import fewest_blocks
from sim.planning.parting import part_where_overbooked
from sim.planning.published import published_times
from sim.planning.sharing import Usage, find_usages, share_links


def lay_track(settings: Settings, draft: Draft, modes: Sequence[str | None] | None = None) -> Draft:
    """Lines that share a link share the tracks at its ends, unless the input names platforms there.

    Where passengers share those platforms too, each is named after those who use it. They keep
    them where the trains are parted for want of room, so that no headway changes a punctual day.
    """
    trips, times = draft.trips, None
    if draft.position is None:
        own, example = trips.numbered_platforms()
        times = published_times(settings, draft)
    else:
        down = trips.direction[trips.train] == 1
        in_running_order = np.where(down, -draft.position, draft.position)
        own, example = number_rows(trips.line_direction[trips.train], in_running_order)
    sharing = share_links(settings, trips, find_usages(trips, own, modes), times)
    link = np.full(len(own), NONE)
    for number, usages in enumerate(sharing.links):
        for usage in usages:
            link[usage.calls] = number
    everywhere = settings.timetable is not None and settings.timetable.share_platforms
    platform = _joined(len(example), sharing.links if everywhere else sharing.stated)
    laid = LaidTrack(_joined(len(example), sharing.links)[own], link, sharing.findings)
    if times is not None:
        laid = part_where_overbooked(settings, draft, laid, times)
    return replace(draft, trips=_with_shared_platforms(trips, platform, own, example), laid=laid)


def build_infrastructure(
    settings: Settings, draft: Draft, calls: Calls, blocks: Ints
) -> Infrastructure:
    """`blocks` is by call."""
    trips, tracks = draft.trips, calls.track.max() + 1
    has_loop = np.zeros(tracks, np.bool_)
    for line, own in enumerate(line_settings(settings, trips.lines)):
        where = f"timetable.lines.{trips.lines[line]}" if settings.timetable else f"lines[{line}]"
        for name in own.passing:
            here = calls.station == trips.stations.find(name, f"{where}.passing")
            here &= trips.line[calls.train] == line
            if not here.any():
                raise InputError(f'{where}.passing: no train of it comes to "{name}". Remove it.')
            has_loop[calls.track[here]] = True
    level = np.zeros(tracks, np.int64) if draft.position is None else _levels(calls, tracks)
    one_way_in = np.zeros(tracks, np.int64)
    one_way_in[calls.track] = calls.link
    merges = np.bincount(
        calls.track, (calls.link != one_way_in[calls.track]) | (calls.link == NONE)
    )
    return Infrastructure(has_loop, merges > 0, level, fewest_blocks(calls.link, blocks))


def _joined(count: int, links: list[list[Usage]]) -> Ints:
    """For each track, the lowest of those that these links make one with it."""
    lowest = np.arange(count)
    for usages in (usages for usages in links if len(usages) > 1):
        for end in (0, 1):
            ends = lowest[[usage.tracks[end] for usage in usages if not usage.platforms[end]]]
            lowest[np.isin(lowest, ends)] = ends.min(initial=count)
    return lowest


def _with_shared_platforms(trips: DraftTrips, joined: Ints, own: Ints, example: Ints) -> DraftTrips:
    """`own` is each call's track before any are `joined`, and `example` a call on each."""
    users: dict[int, set[str]] = defaultdict(set)
    for track, train in zip(joined.tolist(), trips.train[example], strict=True):
        users[track].add(
            f"{trips.lines[trips.line[train]]} {trips.directions[trips.direction[train]]}"
        )
    names, code = list(trips.platforms), np.full(len(joined), NONE)
    for track in (track for track in users if len(users[track]) > 1):
        name = " + ".join(sorted(users[track]))
        names += [name] * (name not in names)
        code[track] = names.index(name)
    code = code[joined[own]]
    return trips._replace(
        platforms=tuple(names), platform=np.where(code == NONE, trips.platform, code)
    )


def _levels(calls: Calls, tracks: int) -> Ints:
    arrivals = np.unique(calls.link, return_index=True)[1][1:]
    start, end = calls.track[arrivals - 1], calls.track[arrivals]
    try:
        return _ranks(start, end, tracks)
    except CycleError:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        leads_to = coo_array((np.ones(len(start)), (start, end)), shape=(tracks, tracks))
        count, circuit = connected_components(leads_to, connection="strong")
        level: Ints = _ranks(circuit[start], circuit[end], count)[circuit]
        return level


def _ranks(start: Ints, end: Ints, count: int) -> Ints:
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
    for earlier, later in zip(start.tolist(), end.tolist(), strict=True):
        if earlier != later:
            sorter.add(later, earlier)
    return np.argsort(list(sorter.static_order()))
