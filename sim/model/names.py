"""Finding a station, line or train by the name that a user wrote."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import SupportsIndex

from sim.model.errors import InputError, listed, unknown


def folded(name: str) -> str:
    """A name without its case, its spare spaces and its Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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

    def matches(self, name: str) -> list[int]:
        if name in self._exact:
            return [self._exact[name]]
        return sorted(self._loose.get(folded(name), ()))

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
        known = (*self._names, *(alias for alias, _ in self._aliases))
        raise InputError(f"{where}: {unknown(self.kind, name, known)}")
