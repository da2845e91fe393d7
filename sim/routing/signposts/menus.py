"""Which trains are open to whom. Nothing here depends on the timetable.

A menu is a set of boarding points, each with a line exit. Someone who must choose has an offer: a
menu for each length of walk. Offers share menus, as all do at a station with one island platform.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints, offsets
from sim.compiling import unboxed
from sim.model.network import Walks
from sim.routing.footpaths import Footpaths, origins_in_reach
from sim.routing.turns import (
    TurnRules,
    allows_every_change,
    commits_to_exit,
    may_change,
    suits_exit,
)


class Menu(NamedTuple):
    items: tuple[tuple[int, int], ...]  # boarding points and line exits
    # Whose it is, where that decides the destinations for which an item may be taken.
    alighted_at: int = NONE
    line_exit: int = NONE


Offer = tuple[tuple[Menu, int], ...]  # with the walk to each, shortest first


class Menus(NamedTuple):
    offers: Walks  # from each offer to its menus
    before_riding: Ints  # [place]: an offer
    after_riding: Ints  # [point, line exit]: an offer, for someone who has got off there
    alone: Ints  # [point, line exit]: the menu of just that; empty unless turns are restricted
    at_hand: (
        Ints  # [place]: its one menu, if there is no walk to that or to any destination but its own
    )
    ends_at: Ints  # [point]: its station, if anyone may finish there with no walk; or else NONE
    line_exits: Ints  # [point]: how many its line has
    origins_in_reach: Walks  # [station]: those from which one can walk to its trains
    at_stop: Ints  # [point]: how many menus are on offer after a ride, over all line exits
    # by menu
    alighted_at: Ints
    line_exit: Ints
    # The items of all menus, grouped by their points.
    first: Ints
    menu: Ints
    point: Ints
    new_exit: Ints


def find_menus(footpaths: Footpaths, turns: TurnRules) -> Menus:
    points, rules = footpaths.first_entrance, unboxed(turns)
    line_exits = 1 + np.count_nonzero(turns.exit_station != NONE, axis=1)[turns.line]
    counts: list[int] = line_exits.tolist()
    menus: dict[Menu, int] = {}
    offers: list[list[tuple[int, int]]] = []

    def number(menu: Menu) -> int:
        return menus.setdefault(menu, len(menus))

    def offer(place: int, alighted_at: int, line_exit: int) -> int:
        walks = footpaths.to_points.starting_at(place)
        found = _offer(rules, counts, walks, alighted_at, line_exit)
        offers.append([(number(menu), walk) for menu, walk in found or [(Menu(()), 0)]])
        return len(offers) - 1

    before_riding = [offer(place, NONE, 0) for place in range(len(footpaths.station))]
    after_riding = np.full((points, turns.line_exits), NONE)
    alone = np.full((0 if allows_every_change(turns) else points, turns.line_exits), NONE)
    for point in range(points):
        for line_exit in range(counts[point]):
            after_riding[point, line_exit] = offer(point, point, line_exit) if len(alone) else point
            if len(alone):
                alone[point, line_exit] = number(Menu(((point, line_exit),)))
    items = np.array([(n, *item) for n, own in enumerate(menus) for item in own.items], np.int64)
    menu, point, new_exit = items[np.argsort(items[:, 1], kind="stable")].T.copy()
    to, walk = np.array([pair for own in offers for pair in own], np.int64).T.copy()
    at_hand = [_at_hand(footpaths, place, offers[place]) for place in before_riding]
    is_out = [
        footpaths.to_destinations.starting_at(point)[station] == 0 and not commits_to_exit(turns)
        for point, station in enumerate(turns.station.tolist())
    ]
    sizes = np.array([len(own) for own in offers])
    return Menus(
        offers=Walks(offsets(sizes), to, walk),
        at_stop=(sizes[after_riding] * (after_riding != NONE)).sum(axis=1),
        before_riding=np.array(before_riding, np.int64),
        after_riding=after_riding,
        alone=alone,
        at_hand=np.where(turns.line_exits == 1, at_hand, NONE),
        ends_at=np.where(is_out, turns.station, NONE),
        line_exits=line_exits,
        origins_in_reach=origins_in_reach(footpaths),
        alighted_at=np.array([own.alighted_at for own in menus], np.int64),
        line_exit=np.array([own.line_exit for own in menus], np.int64),
        first=offsets(np.bincount(point, minlength=points)),
        menu=menu,
        point=point,
        new_exit=new_exit,
    )


def _at_hand(footpaths: Footpaths, place: int, offer: list[tuple[int, int]]) -> int:
    (menu, walk), *others = offer
    on_foot = footpaths.to_destinations.starting_at(place)
    return NONE if walk or others or set(on_foot) != {footpaths.station[place]} else menu


def _offer(
    turns: TurnRules, line_exits: list[int], walks: dict[int, int], alighted_at: int, line_exit: int
) -> Offer:
    by_walk = defaultdict(list)
    for point, walk in walks.items():
        for new_exit in _exits(turns, line_exits[point], alighted_at, line_exit, point):
            by_walk[walk].append((point, new_exit))
    if commits_to_exit(turns):
        return tuple(
            (Menu(tuple(by_walk[walk]), alighted_at, line_exit), walk) for walk in sorted(by_walk)
        )
    # The longest walk at a station may as well lead to its nearer points too. That changes no
    # choice, and lets all who are there share the whole station's menu.
    longest = {turns.station[point]: walk for walk in sorted(by_walk) for point, _ in by_walk[walk]}
    items = sorted(item for own in by_walk.values() for item in own)
    return tuple(
        (Menu(tuple(i for i in items if walk in (walks[i[0]], longest[turns.station[i[0]]]))), walk)
        for walk in sorted(by_walk)
    )


def _exits(
    turns: TurnRules, count: int, alighted_at: int, line_exit: int, point: int
) -> Iterator[int]:
    """For which somebody may make from that point.

    Line exit 0 is the destination. The likeliest is tried here, and the rest are left to `marking`.
    """
    if may_change(turns, alighted_at, point):
        station = turns.station[point if alighted_at == NONE else alighted_at]
        for new_exit in range(count):
            lenient = commits_to_exit(turns) and new_exit == 0
            rules = turns._replace(d_turn=True, o_turn=False) if lenient else turns
            if suits_exit(rules, alighted_at, line_exit, point, new_exit, station):
                yield new_exit
