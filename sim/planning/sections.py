"""The links that lie between two stations, among some that are given."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from sim.errors import InputError

Between = frozenset[int]  # a link in either direction, as its two stations


def every_way(links: set[tuple[int, int]], one: int, other: int) -> set[Between] | None:
    """Of links that are given in one direction of a line. None if they form a ring."""
    section = set()
    for start, end in ((one, other), (other, one)):
        after, before = _reached(links, start), _reached({link[::-1] for link in links}, end)
        if any(link[0] in after and link[1] == start for link in links):
            return None
        section |= {frozenset(link) for link in links if link[0] in after and link[1] in before}
    return section


def _reached(links: set[tuple[int, int]], start: int) -> set[int]:
    reached = {start}
    while more := {to for station, to in links if station in reached} - reached:
        reached |= more
    return reached


def shorter_way(links: Iterable[Between], one: int, other: int, where: str) -> set[Between]:
    """Empty if these links do not join the two stations."""
    if one == other:
        raise InputError(f"{where}: from and to are the same station. Name the section's two ends.")
    neighbours: dict[int, set[int]] = defaultdict(set)
    for link in links:
        for station in link:
            neighbours[station] |= link - {station}
    ways = {one: [[one]]}  # to each station that is this far: up to two
    seen = {one}
    while ways and other not in ways:
        further: dict[int, list[list[int]]] = defaultdict(list)
        for station, own in ways.items():
            for step in neighbours[station] - seen:
                further[step] = [*further[step], *([*way, step] for way in own)][:2]
        ways, seen = further, seen | set(further)
    found = ways.get(other, [])
    if len(found) > 1:
        raise InputError(
            f"{where}: both ways round the ring are as long. State it as two sections."
        )
    return {frozenset(link) for way in found for link in pairwise(way)}
