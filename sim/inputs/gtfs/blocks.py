"""Which trips share a vehicle: by block_id, and by transfers of types 4 and 5."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sim.arrays import NONE, Floats, Ints
from sim.inputs.gtfs.columns import texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.inputs.tables.table import Table
from sim.model.feed import IN_SEAT, NOT_IN_SEAT
from sim.planning.draft import Blocks, Draft, DraftTrips, no_blocks
from sim.planning.geography import metres_between

_NEAR = 200  # metres: stops this close are one place to a vehicle between trips


def with_blocks(
    feed: Feed,
    draft: Draft,
    listed: Table,
    trip_ids: list[str],
    transfers: Table | None,
    position: Floats,
) -> Draft:
    """`trip_ids` gives each train's row of trips.txt, which frequencies.txt may have repeated."""
    names = draft.trips.trains
    once = {name: train for train, name in enumerate(trip_ids) if name == names[train]}
    blocks, members = no_blocks(len(names)), defaultdict(list)
    for name, block in zip(texts(listed, "trip_id"), texts(listed, "block_id"), strict=True):
        if block and name in once:
            members[block].append(once[name])
    for trains in members.values():
        blocks.stated[trains] = True
        for one, other in pairwise(sorted(trains, key=lambda train: draft.departures[train])):
            blocks.next_trip[one] = other
            blocks.runs_through[one] = _carries_on(draft.trips, one, other, position)
    if transfers is not None:
        linked = transfers.only(whole_numbers(transfers, "transfer_type", blank=0) >= IN_SEAT)
        _link(feed, linked, draft.departures, once, blocks)
        _keep_laps_apart(linked, trip_ids, blocks)
    return replace(draft, blocks=blocks)


def _carries_on(trips: DraftTrips, one: int, other: int, position: Floats) -> bool:
    """Whether the second trip begins where the first ends, and does not go back the way it came."""
    came, goes = (trips.station[trips.first[n] : trips.first[n + 1]] for n in (one, other))

    def near(station: int) -> Ints:
        close = metres_between(position[came], position[station]) <= _NEAR
        return np.flatnonzero(close | (came == station))

    if len(came) - 1 not in near(goes[0]):
        return False
    if came[-2] == goes[1]:
        return False
    if trips.line[one] == trips.line[other] and trips.direction[one] != trips.direction[other]:
        return False
    been_there = near(goes[1])
    been_there = been_there[been_there < len(came) - 1]
    round_again = np.isin(been_there - 1, near(goes[0])).any()
    return bool(round_again or not len(been_there))


def _link(feed: Feed, rows: Table, departures: Ints, once: dict[str, int], blocks: Blocks) -> None:
    """Linked trips outrank blocks, as the specification says."""
    ids = [texts(rows, key) for key in ("from_trip_id", "to_trip_id")]
    unnamed = np.array([not all(pair) for pair in zip(*ids, strict=True)], np.bool_)
    feed.report(rows, unnamed, "rows of type 4 or 5 ignored because they do not name both trips")
    one, other = (np.array([once.get(name, NONE) for name in names], np.int64) for names in ids)
    kind = whole_numbers(rows, "transfer_type")
    chosen: dict[int, int] = {}
    taken: set[int] = set()
    ignored = np.zeros(len(rows), np.bool_)
    for row in np.lexsort((-departures[one], departures[other], kind)).tolist():
        if one[row] == NONE or other[row] == NONE or chosen.get(one[row]) == other[row]:
            continue
        ignored[row] = one[row] in chosen or other[row] in taken
        if not ignored[row]:
            chosen[one[row]] = other[row]
            taken.add(other[row])
            blocks.runs_through[one[row]] = kind[row] == IN_SEAT
    displaced = np.isin(blocks.next_trip, list(taken))
    displaced[list(chosen)] = False
    blocks.next_trip[displaced], blocks.runs_through[displaced] = NONE, False
    blocks.next_trip[list(chosen)], blocks.stated[list(chosen)] = list(chosen.values()), True
    feed.report(rows, ignored, "linked trips ignored because trains do not divide or join")


def _keep_laps_apart(rows: Table, trip_ids: list[str], blocks: Blocks) -> None:
    """Type 5 also forbids staying aboard from one repeat of a looping trip to the next."""
    forbidden = rows.only(whole_numbers(rows, "transfer_type") == NOT_IN_SEAT)
    blocks.stated[np.isin(trip_ids, texts(forbidden, "from_trip_id"))] = True
