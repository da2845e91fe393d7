"""The stations that the demand names, by their aliases first, and the names that match none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from sim.arrays import Floats, Ints
from sim.errors import InputError
from sim.inputs.demand.likeness import Likeness
from sim.inputs.files import Files
from sim.inputs.tables.opening import open_table
from sim.inputs.tables.table import Table
from sim.model.demand import Unmatched
from sim.model.settings import Settings
from sim.model.settings.sources import Source
from sim.names import Names, folded
from sim.spreadsheets import csv_text, marked

_MOST_GUESSED = 500  # names; each is set beside every station


class UnmatchedError(InputError):
    def __init__(self, message: str, names: Sequence[Unmatched] = ()) -> None:
        super().__init__(message)
        self.names = names


class StationFinder:
    """A name that matches no one station gets a negative number of its own."""

    def __init__(
        self, files: Files, settings: Settings, names: Names, titles: Sequence[str]
    ) -> None:
        self.names, self._titles = names, titles
        self._aliases: dict[str, int | None] = {
            folded(alias): names.find(name, "stations")
            for name, own in settings.stations.items()
            for alias in own.aliases
        }
        if settings.demand and settings.demand.aliases:
            self._aliases |= _read_aliases(files, settings.demand.aliases, names)
        self._unmatched: dict[str, tuple[int, str]] = {}  # with its number and its first place
        self._passengers: dict[int, float] = defaultdict(float)
        self._named: set[int] = set()

    def knows(self, name: str) -> bool:
        return folded(name) in self._aliases or bool(self.names.matches(name))

    def is_aliased(self, station: int) -> bool:
        return station in self._aliases.values()

    def find(self, name: str, where: str) -> int:
        if (station := self._station(name)) is not None:
            self._named.add(station)
            return station
        return self._unmatched.setdefault(name, (-1 - len(self._unmatched), where))[0]

    def of_column(self, table: Table, role: str | int) -> Ints:
        coded = table.coded(role)
        first_rows = np.zeros(len(coded.values), np.int64)
        first_rows[coded.codes[::-1]] = np.arange(len(table))[::-1]
        found = map(self.find, coded.values, map(table.where, first_rows.tolist()))
        return coded.spread(found, np.int64)

    def tally(self, origin: Ints, destination: Ints, count: Floats) -> None:
        for end, own in (
            (origin, origin < 0),
            (destination, (destination < 0) & (destination != origin)),
        ):
            for number, people in enumerate(np.bincount(-1 - end[own], count[own]).tolist()):
                self._passengers[-1 - number] += people

    def unmatched(self, skip: bool, scale: float) -> tuple[Unmatched, ...]:
        """The busiest first. They are an error, unless they may be skipped or were left blank."""
        busiest = sorted(
            self._unmatched, key=lambda name: -self._passengers[self._unmatched[name][0]]
        )
        likeness = Likeness(self.names, self._named) if busiest else None
        found = []
        for rank, name in enumerate(busiest):
            station, sure = None, False
            if likeness and rank < _MOST_GUESSED:
                station, sure = likeness.likeliest(name)
            people = self._passengers[self._unmatched[name][0]] * scale
            found.append(Unmatched(name, people, self._called(station), sure))
        stops = [
            name
            for name in self._unmatched
            if folded(name) not in self._aliases and (not skip or self.names.matches(name))
        ]
        if stops:
            try:
                self.names.find(stops[0], self._unmatched[stops[0]][1])
            except InputError as error:
                wanted = set(stops)
                every = in_words([own for own in found if own.name in wanted], _MOST_GUESSED)
                raise UnmatchedError(
                    f"{error} Of the demand's names, these match no one station: {every}. "
                    "skipstop check --aliases FILE writes them as a table to correct, and "
                    'demand.unknown_stations = "skip" leaves their trips out.',
                    found,
                ) from None
        return tuple(found)

    def _station(self, name: str) -> int | None:
        if folded(name) in self._aliases:
            return self._aliases[folded(name)]
        matches = self.names.matches(name)
        return matches[0] if len(matches) == 1 else None

    def _called(self, station: int | None) -> str:
        if station is None:
            return ""
        title = self._titles[station] if station < len(self._titles) else ""
        return self.names.called(station, title)


def in_words(names: Sequence[Unmatched], most: int) -> str:
    parts = [
        f'"{own.name}" ({own.passengers:,.0f} passengers'
        + (f', likeliest "{own.likeliest}")' if own.likeliest else ")")
        for own in names[:most]
    ]
    return ", ".join(parts) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def alias_table(names: Iterable[Unmatched]) -> str:
    """Only a match that is as good as certain is filled in."""
    rows = (
        (own.name, own.likeliest * own.sure, round(own.passengers), own.likeliest) for own in names
    )
    return marked(csv_text([("alias", "station", "passengers", "likeliest"), *rows]))


def _read_aliases(files: Files, source: Source, names: Names) -> dict[str, int | None]:
    """None where the station is blank: those trips are left out."""
    table = open_table(files, source, "demand.aliases", ("alias", "station"))
    table.require("alias", "station")
    aliases: dict[str, int | None] = {}
    alias, station = table.coded("alias"), table.text("station").to_pylist()
    for row, code in enumerate(alias.codes):
        found = names.find(station[row], table.where(row)) if station[row] else None
        if aliases.setdefault(folded(alias.values[code]), found) != found:
            table.fail(row, f'"{alias.values[code]}" has another station above. Keep one.')
    return aliases
