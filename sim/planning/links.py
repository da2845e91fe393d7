"""What `links` and `run_factors` say of each link of each line."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from sim import limits
from sim.arrays import NONE, Ints, number_rows
from sim.errors import InputError
from sim.model.settings import Settings
from sim.model.settings.track import Link, OnLink, RunFactor
from sim.model.timetable import RunPeriods
from sim.names import Names
from sim.planning.draft import Draft, line_trains
from sim.units import milliseconds

Entry = TypeVar("Entry", bound=OnLink)
_Row = tuple[int, int, int, bool, float]  # of `RunPeriods`


class LinkTimes(NamedTuple):
    """As in `Calls`, for the link by which each call is reached."""

    run: Ints
    periods: Ints
    blocks: Ints
    run_periods: RunPeriods


class StatedLinks:
    """Where several entries say the same thing of a link, the last one counts."""

    def __init__(self, settings: Settings, stations: Names, lines: Names) -> None:
        self._untimed = {
            (number, frozenset(stations.find(name, "lines") for name in link))
            for number, line in enumerate(settings.lines)
            for stretch in (line, *line.branches.values())
            if stretch.run_times is None and stretch.distances is None
            for link in pairwise(stretch.stations)
        }
        self._between: dict[tuple[int, int], list[tuple[int, OnLink]]] = defaultdict(list)
        for link in (*settings.links, *settings.run_factors):
            key = _section(link)
            ends = stations.find(link.from_, f"{key}.from"), stations.find(link.to, f"{key}.to")
            line = NONE if link.line is None else lines.find(link.line, f"{key}.line")
            self._between[ends].append((line, link))

    def factors_of(self, line: int, start: int, end: int) -> list[RunFactor]:
        return self._stated(RunFactor, line, start, end)

    def of(self, line: int, start: int, end: int) -> list[Link]:
        """For a stretch with no run times of its own, those of the way back serve too."""
        own = self._stated(Link, line, start, end)
        if all_day(own) or (line, frozenset((start, end))) not in self._untimed:
            return own
        back = (link for link in self._stated(Link, line, end, start) if link.run_time is not None)
        return [*(link.model_copy(update={"blocks": None}) for link in back), *own]

    def refuse_strays(self, links: set[tuple[int, int, int]]) -> None:
        """Each entry must be one of these links, given as line, start and end."""
        links = links | {(NONE, start, end) for _, start, end in links}
        for ends, entries in self._between.items():
            for line, link in entries:
                if (line, *ends) not in links:
                    who = "no train runs" if line == NONE else f'no train of "{link.line}" runs'
                    raise InputError(
                        f'{_section(link)}: {who} straight from "{link.from_}" to "{link.to}". '
                        "Name two stations that are next to each other, in running order."
                    )

    def _stated(self, kind: type[Entry], line: int, start: int, end: int) -> list[Entry]:
        entries = self._between.get((start, end), ())
        return [link for own, link in entries if own in (NONE, line) and isinstance(link, kind)]


def _section(link: OnLink) -> str:
    return "links" if isinstance(link, Link) else "run_factors"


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
    rows: list[_Row] = []
    if settings.links or settings.run_factors:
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
            own = [_period(link, draft.dwell[calls]) for link in links if link.has_period]
            own += [(*_window(item), NONE, False, item.factor) for item in stated.factors_of(*key)]
            if own:
                periods[calls] = len(rows)
                rows += [*own[::-1], (NONE, NONE, NONE, False, 0)]
    table = np.array(rows, np.float64).reshape(-1, len(RunPeriods._fields)).T.copy()
    start, end, period_run = table[:3].astype(np.int64)
    return LinkTimes(
        run, periods, blocks, RunPeriods(start, end, period_run, table[3] > 0, table[4])
    )


def fewest_blocks(link: Ints, blocks: Ints) -> Ints:
    """From the blocks by call to those by link: the fewest that any of its lines states."""
    signalled = (blocks > 0) & (link != NONE)
    fewest = np.zeros(link.max() + 1, np.int64)
    fewest[link[signalled]] = blocks[signalled]
    np.minimum.at(fewest, link[signalled], blocks[signalled])
    return fewest


def _calls_by_link(draft: Draft) -> dict[tuple[int, int, int], Ints]:
    trips = draft.trips
    calls = np.delete(np.arange(len(trips.station)), trips.first[:-1])
    columns = trips.line[trips.train[calls]], trips.station[calls - 1], trips.station[calls]
    number, example = number_rows(*columns)
    groups = np.split(calls[np.argsort(number, kind="stable")], np.bincount(number).cumsum()[:-1])
    keys = zip(*(column[example].tolist() for column in columns), strict=True)
    return dict(zip(keys, groups, strict=True))


def _period(link: Link, dwell: Ints) -> _Row:
    run_time(link, dwell)  # for its error
    return *_window(link), milliseconds(link.run_time or 0), link.includes_dwell, 0


def _window(link: OnLink) -> tuple[int, int]:
    return milliseconds(link.start or 0), limits.LATEST if link.end is None else milliseconds(
        link.end
    )
