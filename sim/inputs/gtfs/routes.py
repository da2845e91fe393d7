"""A feed's routes: which are wanted, and which of them make one line."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.errors import InputError, listed, unknown
from sim.inputs.gtfs.columns import texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.model.feed import LINE, MODES
from sim.model.settings.timetable import TimetableSource
from sim.names import Names, folded


class Routes(NamedTuple):
    number: dict[str, int]  # for every route_id; NONE if it is filtered out
    names: Names
    titles: tuple[str, ...]
    types: tuple[int, ...]
    lines: Names
    line: Ints  # [route]


def read_routes(feed: Feed, source: TimetableSource) -> Routes:
    optional = ["route_short_name", "route_long_name", LINE]
    table = feed.table("routes.txt", ["route_id", "route_type"], optional)
    table = feed.without_repeats(table, "route_id")
    ids = texts(table, "route_id", may_be_blank=False)
    types = whole_numbers(table, "route_type").tolist()
    short, long, stated_line = (texts(table, role) for role in optional)

    def names_of(rows: list[int]) -> Names:
        aliases = ((name, n) for n, row in enumerate(rows) for name in (short[row], long[row]))
        return Names("route", (ids[row] for row in rows), (pair for pair in aliases if pair[0]))

    rows = list(range(len(ids)))
    if source.routes is not None:
        rows = names_of(rows).find_all(source.routes, "timetable.routes")
    if source.modes is not None:
        wanted = set[int]().union(*map(_route_types, source.modes))
        modes = sorted({mode_of(types[row]) for row in rows})
        rows = [row for row in rows if types[row] in wanted]
        if modes and not rows:
            raise InputError(f"timetable.modes: no route has them. Choose from {listed(modes)}.")
    if not rows:
        raise InputError("timetable.routes: is empty. Name some, or remove the key.")
    names = names_of(rows)
    line_names = _line_names(source, names, [stated_line[row] or ids[row] for row in rows])
    line_number = {name: index for index, name in enumerate(dict.fromkeys(line_names))}
    aliases = [
        (alias, line_number[line])
        for row, line in zip(rows, line_names, strict=True)
        for alias in (short[row], long[row])
        if alias and line == ids[row]
    ]
    return Routes(
        number=dict.fromkeys(ids, NONE) | {name: index for index, name in enumerate(names)},
        names=names,
        titles=tuple(short[row] or long[row] or ids[row] for row in rows),
        types=tuple(types[row] for row in rows),
        lines=Names("line", line_number, aliases),
        line=np.array([line_number[name] for name in line_names]),
    )


def mode_of(route_type: int) -> str:
    return next((mode for mode, types in MODES.items() if route_type in types), str(route_type))


def _route_types(mode: str) -> set[int]:
    if mode.isdecimal():
        return {int(mode)}
    name = folded(mode).replace("subway", "metro")
    if name not in MODES:
        raise InputError(f"timetable.modes: {unknown('mode', mode, MODES)}")
    return MODES[name]


def _line_names(source: TimetableSource, routes: Names, otherwise: list[str]) -> list[str]:
    corridor_of: dict[int, str] = {}
    for corridor, members in source.corridors.items():
        where = f"timetable.corridors.{corridor}"
        found = routes.find_all(members, where)
        for route in found:
            if corridor_of.setdefault(route, corridor) != corridor:
                raise InputError(
                    f'{where}: route "{routes[route]}" is also in "{corridor_of[route]}". '
                    "Keep it in one corridor."
                )
    for route, name in enumerate(routes):
        if name in source.corridors and route not in corridor_of:
            raise InputError(
                f"timetable.corridors.{name}: a route outside it has that id. Rename the corridor."
            )
    return [corridor_of.get(route, name) for route, name in enumerate(otherwise)]
