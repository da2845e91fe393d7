"""Finding a station, line or train by the name that a user wrote."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import SupportsIndex

from sim.errors import InputError, listed, unknown


def folded(name: str) -> str:
    """A name without its case, its spare spaces and its Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def distinct(names: Iterable[str]) -> list[str]:
    """The same names, with -2, -3 and so on after any that is already taken."""
    seen: dict[str, None] = {}
    for name in names:
        free, repeat = name, 1
        while free in seen:
            repeat += 1
            free = f"{name}-{repeat}"
        seen[free] = None
    return list(seen)


class Names(Sequence[str]):
    """Numbered names of one kind. An exact match wins; a folded one counts if it is unique."""

    def __init__(
        self, kind: str, names: Iterable[str], aliases: Iterable[tuple[str, int]] = ()
    ) -> None:
        self.kind = kind
        self._names = tuple(names)
        self._exact: Mapping[str, int] = {name: index for index, name in enumerate(self._names)}
        self._aliases = tuple(aliases)
        self._loose: dict[str, set[int]] = defaultdict(set)
        for name, index in (*self._exact.items(), *self._aliases):
            self._loose[folded(name)].add(index)

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, index: SupportsIndex) -> str:  # type: ignore[override]
        return self._names[index]

    @property
    def spellings(self) -> list[tuple[str, int]]:
        """Every name and alias, with its number."""
        return [*self._exact.items(), *self._aliases]

    def matches(self, name: str) -> list[int]:
        if name in self._exact:
            return [self._exact[name]]
        return sorted(self._loose.get(folded(name), ()))

    def called(self, index: int, title: str) -> str:
        """By this title, unless only its own name is clear."""
        return title if self.matches(title) == [index] else self[index]

    def also_called(self, aliases: Sequence[tuple[str, int]]) -> "Names":
        """With more aliases, which displace any earlier ones of the same spelling."""
        taken = {folded(alias) for alias, _ in aliases}
        kept = (pair for pair in self._aliases if folded(pair[0]) not in taken)
        return Names(self.kind, self._names, (*kept, *aliases))

    def followed_by(self, kind: str, names: Iterable[str]) -> "Names":
        return Names(f"{self.kind} or {kind}", (*self._names, *names), self._aliases)

    def find_all(self, names: Iterable[str], where: str) -> list[int]:
        """Everything that goes by any of these names. Each must match something."""
        found = (self.matches(name) or [self.find(name, where)] for name in names)
        return sorted({index for matches in found for index in matches})

    def find(self, name: str, where: str) -> int:
        """The number of this name, or an error that begins with `where`."""
        found = self.matches(name)
        if len(found) == 1:
            return found[0]
        if found:
            options = listed(self._names[index] for index in found)
            raise InputError(
                f'{where}: {self.kind} "{name}" could be {options}. Write one of these.'
            )
        known = (spelling for spelling, _ in self.spellings)
        raise InputError(f"{where}: {unknown(self.kind, name, known)}")
