"""What `links` says of each link of each line: run times by direction and period, and blocks."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sim import limits
from sim.arrays import NONE, Ints, number_rows
from sim.errors import InputError
from sim.model.settings import Settings
from sim.model.settings.track import Link
from sim.model.timetable import RunPeriods
from sim.names import Names
from sim.planning.draft import Draft, line_trains
from sim.units import milliseconds


class LinkTimes(NamedTuple):
    """As in `Calls`, for the link by which each call is reached."""

    run: Ints
    periods: Ints
    blocks: Ints
    run_periods: RunPeriods


class StatedLinks:
    """Where several entries say the same thing of a link, the last one counts."""

    def __init__(self, settings: Settings, stations: Names, lines: Names) -> None:
        self._settings, self._stations, self._lines = settings, stations, lines
        self._between: dict[tuple[int, int], list[tuple[int, Link]]] = defaultdict(list)
        for link in settings.links:
            ends = stations.find(link.from_, "links.from"), stations.find(link.to, "links.to")
            line = NONE if link.line is None else lines.find(link.line, "links.line")
            self._between[ends].append((line, link))

    def of(self, line: int, start: int, end: int) -> list[Link]:
        """The way back serves too, for a line that has no other run time."""
        own, plan = self._stated(line, start, end), self._settings.lines
        if plan and not (plan[line].run_times or plan[line].distances) and not all_day(own):
            return self._stated(line, end, start) + own
        return own

    def refuse_strays(self, links: set[tuple[int, int, int]]) -> None:
        """Each entry must be one of these links, given as line, start and end."""
        links = links | {(NONE, start, end) for _, start, end in links}
        for ends, entries in self._between.items():
            for line, link in entries:
                if (line, *ends) not in links:
                    who = "no line runs" if line == NONE else f'"{link.line}" does not run'
                    raise InputError(
                        f'links: {who} straight from "{link.from_}" to "{link.to}". '
                        "Name two stations that are next to each other, in running order."
                    )

    def _stated(self, line: int, start: int, end: int) -> list[Link]:
        entries = self._between.get((start, end), ())
        return [link for own, link in entries if own in (NONE, line)]


def all_day(links: list[Link]) -> Link | None:
    """The one that gives the run time outside all periods."""
    usual = [link for link in links if link.run_time is not None and not link.has_period]
    return usual[-1] if usual else None


def run_time(link: Link, dwell: Ints | int) -> Ints:
    """From stop to stop, for trains that have this dwell where the link ends."""
    run: Ints = milliseconds(link.run_time or 0) - np.asarray(dwell) * link.includes_dwell
    if (run < 0).any():
        raise InputError(
            f'links: the {link.run_time:g} s from "{link.from_}" to "{link.to}" cannot include a '
            f"dwell of {np.max(dwell) / 1000:g} s. Shorten the dwell, or remove includes_dwell."
        )
    return run


def link_times(settings: Settings, draft: Draft) -> LinkTimes:
    trips = draft.trips
    line = trips.line[trips.train]
    blocks = np.array([own.blocks or 0 for own in line_trains(settings, trips.lines)])[line]
    run, periods = draft.run.copy(), np.full(len(line), NONE)
    rows: list[tuple[int, int, int, int]] = []
    if settings.links:
        stated = StatedLinks(settings, trips.stations, trips.lines)
        by_link = _calls_by_link(draft)
        if draft.position is None:  # a line plan's layout knows of links that no train uses
            stated.refuse_strays(set(by_link))
        for key, calls in by_link.items():
            links = stated.of(*key)
            if usual := all_day(links):
                run[calls] = run_time(usual, draft.dwell[calls])
            for link in (link for link in links if link.blocks):
                blocks[calls] = link.blocks
            if timed := [link for link in links[::-1] if link.has_period]:
                periods[calls] = len(rows)
                rows += [*(_period(link, draft.dwell[calls]) for link in timed), (0, 0, NONE, 0)]
    start, end, period_run, includes_dwell = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    return LinkTimes(run, periods, blocks, RunPeriods(start, end, period_run, includes_dwell > 0))


def _calls_by_link(draft: Draft) -> dict[tuple[int, int, int], Ints]:
    trips = draft.trips
    calls = np.delete(np.arange(len(trips.station)), trips.first[:-1])
    columns = trips.line[trips.train[calls]], trips.station[calls - 1], trips.station[calls]
    number, example = number_rows(*columns)
    groups = np.split(calls[np.argsort(number, kind="stable")], np.bincount(number).cumsum()[:-1])
    keys = zip(*(column[example].tolist() for column in columns), strict=True)
    return dict(zip(keys, groups, strict=True))


def _period(link: Link, dwell: Ints) -> tuple[int, int, int, int]:
    run_time(link, dwell)  # for its error
    end = limits.LATEST if link.end is None else milliseconds(link.end)
    return milliseconds(link.start or 0), end, milliseconds(link.run_time or 0), link.includes_dwell
