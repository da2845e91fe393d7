"""Trips that frequencies.txt repeats at a headway."""

from collections import defaultdict

import numpy as np

from sim.arrays import NONE
from sim.inputs.gtfs.columns import clock_times, references, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.planning.draft import Draft, copy_trains, require_few_calls
from sim.units import DAY, clock


def repeat_trips(feed: Feed, draft: Draft, trip_number: dict[str, int]) -> tuple[Draft, list[str]]:
    """A train leaves at start_time and at each headway before end_time, exact_times or not.

    Also returns the trip_id of each train.
    """
    table = feed.optional_table(
        "frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"]
    )
    if table is None:
        return draft, list(draft.trips.trains)
    unlisted = references(table, "trip_id", trip_number, home=None) == NONE
    feed.report(table, unlisted, "rows ignored because trips.txt lacks their trip")
    today = {name: train for train, name in enumerate(draft.trips.trains)}
    table = table.only(references(table, "trip_id", today, home=None) != NONE)
    table = feed.without_repeats(table, "trip_id", "start_time")
    train = references(table, "trip_id", today, home=None)
    start, end = clock_times(table, "start_time"), clock_times(table, "end_time")
    headway = whole_numbers(table, "headway_secs", most=7 * DAY) * 1000
    table.refuse(headway == 0, lambda row: "headway_secs is 0. Give the seconds between trains.")
    feed.report(table, end < start, "bands that wrap at midnight, continued past 24:00")
    end = np.where(end < start, end + DAY * 1000, end)
    feed.report(table, end <= start, "bands of no length, in which no train leaves")
    order, overlaps = np.lexsort((start, train)), np.zeros(len(table), np.bool_)
    overlaps[order[1:]] = (np.diff(train[order]) == 0) & (start[order[1:]] < end[order[:-1]])
    feed.report(table, overlaps, "bands that overlap an earlier one of their trip, and run too")

    bands: dict[int, list[range]] = defaultdict(list)
    for row in order:
        bands[int(train[row])].append(range(start[row], end[row], headway[row]))
    repeats = [sum(map(len, bands[n])) if n in bands else 1 for n in today.values()]
    require_few_calls(np.diff(draft.trips.first) @ np.array(repeats), table.label)
    if not any(repeats):
        table.fail(0, "no band is long enough for a train. Put end_time after start_time.")
    names, departures = [], []
    for name, number in today.items():
        times = [time for band in bands.get(number, ()) for time in band]
        names += [f"{name}@{clock(time)}" for time in times] if number in bands else [name]
        departures += times if number in bands else [int(draft.departures[number])]
    copied = np.repeat(np.arange(len(today)), repeats)
    trip_ids = [draft.trips.trains[train] for train in copied]
    return copy_trains(draft, copied, names, np.array(departures)), trip_ids
