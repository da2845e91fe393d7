"""What people call the stations and lines, and where the stations are."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sim.arrays import Floats


class Atlas(NamedTuple):
    station_names: tuple[str, ...]
    position: Floats  # [station, latitude and longitude]; NaN where unknown
    line_names: tuple[str, ...]


def labels(ids: Sequence[str], names: Sequence[str]) -> list[str]:
    """The names, with its id after any that is not unique. Those with no name keep their ids."""
    names = [*names, *ids[len(names) :]]
    uses = Counter(names)
    return [
        name if uses[name] == 1 or name == id_ else f"{name} ({id_})"
        for id_, name in zip(ids, names, strict=True)
    ]
