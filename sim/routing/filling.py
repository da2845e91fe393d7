"""Choosing the scan that fills a journey table, and how much of the table it need fill."""

import numpy as np

from sim.arrays import NONE, Flags, Ints
from sim.routing.knowledge import Knowledge
from sim.routing.labels import NEVER
from sim.routing.plain_scan import plain_scan
from sim.routing.scan import Scan, scan
from sim.threads import in_parallel, thread_count

_STEPS_A_CELL = 30  # of the full scan, against one of the plain scan
_CELLS_A_THREAD = 200_000  # fewer are not worth starting one for
_BLOCK = 64  # destinations that are scanned together, so that their journeys stay in the cache


def fill_table(known: Knowledge, ranks: range, stale: Flags | None = None, number: int = 0) -> None:
    """Bring the journeys from the departures of these ranks up to date.

    If only what is expected of the crowds has changed, `stale` gives the departures concerned, and
    `number` counts the scans of this table.
    """
    departures, table, costs = known.departures, known.table, known.costs
    table.best[departures.first[1:] - 1] = NEVER
    first_rank, last_rank = ranks.start, ranks.stop - 1
    cells = len(ranks) * table.best.shape[1]
    if not (cells and len(table.destinations)):
        return
    scanned = departures.point[departures.in_order[: last_rank + 1]]
    after_last = departures.first[:-1] + np.bincount(scanned, minlength=len(departures.upcoming))

    def from_the_last() -> Knowledge:
        return known._replace(departures=departures._replace(upcoming=after_last.copy()))

    if costs.plain:
        plain_scan.for_work(cells)(from_the_last(), first_rank, last_rank)
        return
    stale, number = (departures.call != NONE, 0) if stale is None else (stale, number % 255 + 1)
    fill = scan.for_work(cells * _STEPS_A_CELL)

    def fill_block(destinations: Ints) -> None:
        changed = np.full((len(after_last), len(destinations)), NEVER)
        fill(
            from_the_last(),
            Scan(first_rank, last_rank, destinations, stale, number, changed, changed[0].copy()),
        )

    blocks = np.split(table.destinations, range(_BLOCK, len(table.destinations), _BLOCK))
    threads = min(thread_count(None), cells // _CELLS_A_THREAD + 1)
    if len(blocks) < threads:
        blocks = np.array_split(table.destinations, min(threads, len(table.destinations)))
    in_parallel(fill_block, blocks, threads)
