"""Letting the copies of a run share arrays that announcements change in place.

The arrays hold one version at a time. Each of the others keeps only the parts in which it differs
from its neighbour on the way there, and those are swapped in when it is wanted.
"""

from typing import Any

from numpy.typing import NDArray


class Version:
    def __init__(self) -> None:
        self._neighbour: Version | None = None
        self._parts: list[tuple[NDArray[Any], Any, NDArray[Any]]] = []

    def successor(self) -> "Version":
        """For the version that the arrays hold. It must `keep` whatever its successor changes."""
        self._neighbour = Version()
        return self._neighbour

    def keep(self, array: NDArray[Any], rows: Any = slice(None)) -> None:
        self._parts.append((array, rows, array[rows].copy()))

    def restore(self) -> None:
        way = [self]
        while way[-1]._neighbour:
            way.append(way[-1]._neighbour)
        held = way.pop()
        for wanted in reversed(way):
            for array, rows, values in wanted._parts:
                held.keep(array, rows)
                array[rows] = values
            held._neighbour, wanted._neighbour, wanted._parts = wanted, None, []
            held = wanted
