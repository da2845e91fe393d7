"""The ways in which a line's trains can take turns at skipping stations."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Flags


class Scheme(NamedTuple):
    name: str
    patterns: tuple[str, ...]  # which the trains take in turn
    kinds: dict[str, tuple[str, ...]]  # of station besides all-stop, with the patterns that stop

    @property
    def serves(self) -> Flags:
        """[kind, pattern]. The first kind is all-stop, and so is one more pattern, the last."""
        kinds = (self.patterns, *self.kinds.values())
        return np.array([[*(own in kind for own in self.patterns), True] for kind in kinds])


NO_SKIPS = Scheme("all-stop", ("all",), {})
SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("A/B", ("A", "B"), {kind: tuple(kind) for kind in ("A", "B")}),
        Scheme(
            "A/B/C",
            ("A", "B", "C"),
            {kind: tuple(kind) for kind in ("A", "B", "C", "AB", "BC", "AC")},
        ),
        Scheme("express", ("local", "express"), {"local": ("local",)}),
    )
}


def not_worth_it(line: str) -> str:
    return f'Skipping stops is not worth it on "{line}".'
