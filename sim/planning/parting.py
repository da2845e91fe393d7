"""Parting lines that seem to share a link or a track, where their trains cannot all fit on it."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from sim.arrays import Ints, rows
from sim.model.settings import Settings
from sim.model.timetable import SharedLink
from sim.planning.bookings import Bookings, on_links, on_tracks, overbooked_hours
from sim.planning.draft import Draft, LaidTrack, line_trains
from sim.planning.links import fewest_blocks, link_times
from sim.planning.sharing import Times
from sim.units import milliseconds


def part_where_overbooked(
    settings: Settings, draft: Draft, laid: LaidTrack, times: Times
) -> LaidTrack:
    """What the scenario states stays, and so does whatever one line does by itself."""
    trips, (arrival, departure) = draft.trips, times
    line, station = trips.line[trips.train], trips.station
    by_line = line_trains(settings, trips.lines)
    headway = np.array([milliseconds(own.min_headway or 0) for own in by_line])[line]
    blocks = fewest_blocks(laid.link, link_times(settings, draft).blocks)
    in_common = Counter(
        pair
        for own in laid.sharing
        if own.finding in ("stated", "inferred")
        for pair in combinations(own.lines, 2)
    )
    track, link, findings = laid.track.copy(), laid.link.copy(), list(laid.sharing)
    # A link is named by the call after the one that books it.
    for way, step, bookings in (
        (link, 1, on_links(link, blocks, arrival, departure, headway)),
        (track, 0, on_tracks(trips.first, line, track, departure, headway)),
    ):
        for hour in overbooked_hours(bookings):
            ends = int(station[hour.call[0]]), int(station[hour.call[0] + step])
            on_it = way == hour.way[0]
            lines = tuple(np.unique(line[on_it]).tolist())
            own = rows(bookings, bookings.way == hour.way[0])
            groups = _groups(lines, list(_stated(laid, ends)), in_common, own, line[own.call])
            for group in groups[1:]:
                way[on_it & np.isin(line, group)] = way.max() + 1
            if len(groups) > 1:
                findings = _with_parted(findings, SharedLink(lines, *ends, "inferred"), groups)
    return LaidTrack(track, link, tuple(dict.fromkeys(findings)))


def _with_parted(
    findings: list[SharedLink], whole: SharedLink, groups: list[tuple[int, ...]]
) -> list[SharedLink]:
    """What was inferred of all these lines now holds only within each group."""
    parts = [whole._replace(lines=own) for own in groups if len(own) > 1 and whole in findings]
    return [
        *(own for own in findings if own != whole),
        *(own for own in parts if own._replace(finding="stated") not in findings),
        whole._replace(finding="capacity"),
    ]


def _stated(laid: LaidTrack, ends: tuple[int, int]) -> Iterator[tuple[int, int]]:
    """The pairs of lines that are stated to share this link, or any link at this station."""
    for own in laid.sharing:
        if own.finding == "stated" and {*ends} <= {own.start, own.end}:
            yield from combinations(own.lines, 2)


def _groups(
    lines: tuple[int, ...],
    stated: list[tuple[int, int]],
    in_common: Counter[tuple[int, int]],
    bookings: Bookings,
    line: Ints,
) -> list[tuple[int, ...]]:
    """Lines with the most links in common are the likeliest to share, and so are joined first.

    A line that is overbooked by itself may still share with one that runs at other hours.
    """

    def overbooked_by(group: tuple[int, ...]) -> int:
        hours = overbooked_hours(rows(bookings, np.isin(line, group)))
        return sum(int(hour.need.sum()) for hour in hours)

    group_of: dict[int, tuple[int, ...]] = {own: (own,) for own in lines}
    for pair in sorted(combinations(lines, 2), key=lambda p: (p not in stated, -in_common[p])):
        one, other = (group_of[own] for own in pair)
        both = tuple(sorted({*one, *other}))
        if pair in stated or overbooked_by(both) <= max(overbooked_by(one), overbooked_by(other)):
            group_of |= dict.fromkeys(both, both)
    return sorted(set(group_of.values()))
