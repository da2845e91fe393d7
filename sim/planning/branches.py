"""The shape of a line with its branches, and the way that each service takes through it."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from sim.errors import InputError
from sim.model.settings.lines import Line, Service, Stretch
from sim.names import Names

MAIN = ""  # in place of a branch's name


class LineShape:
    """A position is a station's place on the line. A ring has two for the station where it closes.

    The main line's positions come first, in order. A branch joins the line where its first or last
    station is on it already, and has its own position for every other.
    """

    def __init__(self, line: Line, where: str) -> None:
        self.stretches: dict[str, Stretch] = {MAIN: line} | line.branches
        self.stations = list(line.stations)  # by position
        self.positions = {MAIN: list(range(len(line.stations)))}  # by stretch
        self.links = dict.fromkeys(pairwise(self.positions[MAIN]), MAIN)  # up, with their stretch
        for name, branch in line.branches.items():
            self._add(name, branch.stations, f"{where}.branches.{name}")
        self._leads_to: dict[int, list[int]] = {at: [] for at in range(len(self.stations))}
        for start, end in self.links:
            self._leads_to[start].append(end)
        try:
            self._backwards = list(TopologicalSorter(self._leads_to).static_order())
        except CycleError:
            raise InputError(
                f"{where}.branches: one runs against the line. "
                "List every branch's stations in the up direction."
            ) from None
        self.termini = set(self._leads_to) - (
            {start for start, _ in self.links} & {end for _, end in self.links}
        )

    def positions_of(self, name: str, where: str) -> list[int]:
        on_line = Names("station of this line", dict.fromkeys(self.stations))
        station = on_line[on_line.find(name, where)]
        return [position for position, other in enumerate(self.stations) if other == station]

    def route(self, service: Service, where: str) -> list[int]:
        """Its positions in the up direction. A one-way service runs from `from` to `to`."""
        main = self.stretches[MAIN].stations
        ends = [(service.from_, f"{where}.from"), (service.to, f"{where}.to")]
        (low, low_key), (high, high_key) = ends[::-1] if service.direction == "down" else ends
        starts = self._ends(low or main[0], low_key, on_main=0)
        finishes = self._ends(high or main[-1], high_key, on_main=-1)
        if starts == finishes:
            raise InputError(
                f'{where}: begins and ends at "{self.stations[starts[0]]}". Give both from and to.'
            )
        branches = Names("branch", list(self.stretches)[1:])
        via = {branches[branches.find(name, f"{where}.via")] for name in service.via}
        way = self._best_way(starts, finishes, via)
        if not way and service.direction != "both" and self._best_way(finishes, starts, via):
            raise InputError(
                f'{where}: from "{service.from_}" to "{service.to}" is not the '
                f"{service.direction} direction. Swap them, or change the direction."
            )
        way = way or self._best_way(finishes, starts, via)
        between = f'between "{self.stations[starts[0]]}" and "{self.stations[finishes[0]]}"'
        if not way:
            raise InputError(
                f"{where}: a train would have to reverse to run {between}. "
                "Check that each branch's stations are listed in the up direction."
            )
        if missed := via - {self.links[link] for link in pairwise(way)}:
            raise InputError(f'{where}.via: branch "{min(missed)}" is not on the way {between}.')
        return way

    def branches_taken(self, stations: Sequence[str]) -> list[str]:
        """The `via` of a service that calls at these stations."""
        run = {frozenset(pair) for pair in pairwise(stations)}
        taken = (
            name
            for (start, end), name in self.links.items()
            if name != MAIN and {self.stations[start], self.stations[end]} in run
        )
        return list(dict.fromkeys(taken))

    def _add(self, name: str, stations: Sequence[str], where: str) -> None:
        joins = [
            [at for at, other in enumerate(self.stations) if other == stations[end]]
            for end in (0, -1)
        ]
        if not any(joins):
            raise InputError(
                f"{where}: does not join the line. Begin or end it with a station of the main "
                "line, or of a branch above it."
            )
        positions = self.positions[name] = []
        for place, station in enumerate(stations):
            if place == 0 and joins[0]:
                positions.append(joins[0][0])
            elif place == len(stations) - 1 and joins[1]:
                positions.append(joins[1][-1])
            else:
                positions.append(len(self.stations))
                self.stations.append(station)
        known = {frozenset(self.stations[at] for at in link) for link in self.links}
        for one, other in pairwise(stations):
            if {one, other} in known:
                raise InputError(
                    f'{where}: the line already runs between "{one}" and "{other}". '
                    "List only the stations from where the branch parts from it."
                )
        self.links |= dict.fromkeys(pairwise(positions), name)

    def _ends(self, name: str, where: str, on_main: int) -> list[int]:
        """Of a station that the main line has twice, only the first or the last will do."""
        positions, size = self.positions_of(name, where), len(self.positions[MAIN])
        main = [position for position in positions if position < size]
        return [*([main[on_main]] if main else []), *positions[len(main) :]]

    def _best_way(self, starts: list[int], ends: list[int], via: set[str]) -> list[int]:
        """It takes the branches of `via`. Otherwise it avoids those that are listed last."""
        stretches = {name: number for number, name in enumerate(self.stretches)}
        best = {end: ((0, 0), end) for end in ends}  # the cost from a position, and its next step
        for at in self._backwards:
            for step in (step for step in self._leads_to[at] if step in best):
                (unwanted, cost), stretch = best[step][0], self.links[at, step]
                own = unwanted - (stretch in via), cost + len(self.links) ** stretches[stretch]
                best[at] = min(best.get(at, (own, step)), (own, step))
        possible = (start for start in starts if start in best and start not in ends)
        way = sorted(possible, key=lambda start: best[start][0])[:1]
        while way and best[way[-1]][1] != way[-1]:
            way.append(best[way[-1]][1])
        return way
