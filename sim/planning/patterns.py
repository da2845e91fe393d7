"""Where a line's patterns stop, whether it lists them by pattern or by bundle of stations."""

import numpy as np

from sim.arrays import Flags, Ints
from sim.errors import InputError
from sim.model.settings.lines import ALL_STOPS, Line, Pattern
from sim.planning.branches import LineShape


def pattern_stops(line: Line, where: str) -> dict[str, Flags]:
    """For each pattern, whether it stops at each position of the line."""
    shape, bundle = LineShape(line, where), station_bundles(line, where)
    return (
        {ALL_STOPS: np.ones(len(shape.stations), np.bool_)}
        | {name: served[bundle] for name, served in bundles_served(line).items()}
        | {
            name: _listed_stops(shape, pattern, f"{where}.patterns.{name}")
            for name, pattern in line.patterns.items()
        }
    )


def bundles_served(line: Line) -> dict[str, Flags]:
    """For each pattern that the bundles name, whether it stops at each bundle."""
    bundles = line.bundles.values()
    return {
        name: np.array([True, *(name in other.patterns for other in bundles)])
        for bundle in bundles
        for name in bundle.patterns
    }


def station_bundles(line: Line, where: str) -> Ints:
    """The bundle at each position, counting from 1. Bundle 0 is the all-stop one."""
    shape = LineShape(line, where)
    found = np.zeros(len(shape.stations), np.int64)
    names = [ALL_STOPS, *line.bundles]
    for number, (name, bundle) in enumerate(line.bundles.items(), start=1):
        here = f"{where}.bundles.{name}.stations"
        for station in bundle.stations:
            positions = _skippable_positions(shape, station, here)
            if found[positions[0]] not in (0, number):
                raise InputError(
                    f'{here}: "{station}" is also in bundle "{names[found[positions[0]]]}". '
                    "Keep it in one."
                )
            found[positions] = number
    return found


def _listed_stops(shape: LineShape, pattern: Pattern, where: str) -> Flags:
    named = np.zeros(len(shape.stations), np.bool_)
    for name in pattern.stop or ():
        named[shape.positions_of(name, where)] = True
    for name in pattern.skip or ():
        named[_skippable_positions(shape, name, where)] = True
    return ~named if pattern.stop is None else named


def _skippable_positions(shape: LineShape, name: str, where: str) -> list[int]:
    positions = shape.positions_of(name, where)
    if set(positions) <= shape.termini:
        raise InputError(
            f'{where}: "{name}" is a terminus and cannot be skipped. '
            "To end short of it, give the service a from or a to."
        )
    return positions
