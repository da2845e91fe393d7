"""A line plan's stations and links, with their dwells and run times, whatever trains use them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sim import limits
from sim.arrays import Ints
from sim.errors import InputError
from sim.model.settings import Settings
from sim.model.settings.lines import Stretch
from sim.model.settings.trains import Trains
from sim.names import Names
from sim.planning.branches import MAIN, LineShape
from sim.planning.draft import station_dwells
from sim.planning.kinematics import seconds_to_reach
from sim.planning.links import StatedLinks, all_day, run_time
from sim.units import milliseconds


class Layout(NamedTuple):
    """One line, by the positions of its shape."""

    shape: LineShape
    station: Ints
    dwell: Ints
    run: dict[tuple[int, int], int]  # from stop to stop, in each direction
    metres: dict[tuple[int, int], float]  # in the up direction; NaN if not known


def line_layouts(settings: Settings, stations: Names) -> list[Layout]:
    stated = StatedLinks(settings, stations, Names("line", (line.name for line in settings.lines)))
    layouts = [_layout(settings, index, stations, stated) for index in range(len(settings.lines))]
    stated.refuse_strays(
        {
            (index, layout.station[start], layout.station[end])
            for index, layout in enumerate(layouts)
            for start, end in layout.run
        }
    )
    return layouts


def _layout(settings: Settings, index: int, stations: Names, stated: StatedLinks) -> Layout:
    line, where = settings.lines[index], f"lines[{index}]"
    trains, shape = line.over(settings.trains), LineShape(line, where)
    station = np.array([stations.find(name, where) for name in shape.stations])
    usual = np.full(len(station), milliseconds(trains.dwell))
    layout = Layout(shape, station, station_dwells(settings, stations, station, usual), {}, {})
    listed: set[int] = set()  # a junction keeps the dwell of the stretch that had it first
    for name, stretch in shape.stretches.items():
        for position, dwell in zip(shape.positions[name], stretch.dwells or (), strict=False):
            if position not in listed:
                layout.dwell[position] = milliseconds(dwell)
        listed.update(shape.positions[name])
    for name, stretch in shape.stretches.items():
        here = where if name == MAIN else f"{where}.branches.{name}"
        own = _own_links(stretch, trains, here)
        for link, (seconds, metres) in zip(pairwise(shape.positions[name]), own, strict=True):
            layout.metres[link] = metres
            for start, end in (link, link[::-1]):
                links = stated.of(index, station[start], station[end])
                between = f'from "{shape.stations[start]}" to "{shape.stations[end]}"'
                if line.distances and any(link.run_time is not None for link in links):
                    raise InputError(
                        f"links: gives a run time {between}, but {where} has distances. Keep one."
                    )
                if usual_link := all_day(links):
                    layout.run[start, end] = int(run_time(usual_link, layout.dwell[end]))
                elif seconds is not None:
                    layout.run[start, end] = milliseconds(seconds)
                else:
                    raise InputError(
                        f"{here}: needs either distances (metres) or run_times (seconds). Give "
                        f"one, or give links a run time {between} that holds all day."
                    )
    shortest = min(layout.run.values()) / 1000
    if line.distances is None and trains.stop_loss > shortest:
        raise InputError(
            f"{where}: stop_loss ({trains.stop_loss:g} s) is longer than the shortest run "
            f"time ({shortest:g} s), so skipping would turn time back. Lower it."
        )
    limits.require_in_time(sum(layout.run.values()) // 2 + layout.dwell.sum())
    return layout


def _own_links(
    stretch: Stretch, trains: Trains, where: str
) -> Iterator[tuple[float | None, float]]:
    """The seconds and the metres of each, as far as the stretch itself states them."""
    if stretch.distances is None:
        runs = stretch.run_times or [None] * (len(stretch.stations) - 1)
        return ((seconds, np.nan) for seconds in runs)
    if trains.max_speed is None or trains.acceleration is None or trains.braking is None:
        raise InputError(
            f"{where}: distances need max_speed, acceleration and braking. "
            "Add them to [trains], or give run_times instead."
        )
    motion = trains.max_speed, trains.acceleration, trains.braking
    return ((seconds_to_reach(metres, metres, *motion), metres) for metres in stretch.distances)
