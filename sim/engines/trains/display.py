"""Keeping the displays: when each train is expected, from where it is and the trains ahead of it.

They know nothing that has not happened or been announced, so their times are the soonest possible.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints
from sim.compiling import long_rule, rule, wide
from sim.engines.instant import TOO_LATE
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.interlocking import lacks_vehicle, overtakes_on_link
from sim.engines.trains.movement import (
    Progress,
    happened,
    is_first,
    last_call,
    next_event,
    train_of,
)
from sim.planning.events import arrival_of, call_of, departure_of, is_departure
from sim.routing.departures import Departures, KnownCalls, has_gone, note_gone
from sim.routing.shown import Shown, all_on_time, any_late

_ON_TIME_WITHIN = 60_000
# A train that is stuck for longer is expected to stay stuck for as long again as the excess.
# Without this, one that is blocked a minute away would be worth waiting for all day.
_PATIENCE, _REVISED_EVERY = 10 * 60_000, 5 * 60_000
_NEXT, _MOST_BEHIND = 8, 32  # trains that a display lists, and that one is shown to hold up


class Display(NamedTuple):
    known: KnownCalls
    departures: Departures
    shown: Shown
    latest: Ints  # [call]: the latest that it has been shown to leave
    by_start: Ints  # the trains, in an order that does not depend on that of their lines
    could_be_late: Ints  # of each of those: until then, there is no need to look at it


def blank_display(known: KnownCalls, departures: Departures, live: bool) -> Display:
    calls, trains = len(known.train), len(known.first) - 1
    latest, could_be_late = (np.zeros(size * live, np.int64) for size in (calls, trains))
    shown = all_on_time(live, calls, trains)
    by_start = np.argsort(known.departure[known.first[: trains * live]], kind="stable")
    return Display(known, departures, shown, latest, by_start, could_be_late)


@long_rule
def refresh(conditions: Conditions, progress: Progress, display: Display, now: int) -> None:
    by_start, could_be_late = display.by_start, display.could_be_late
    for place in range(len(by_start) * any_late(display.shown)):
        if display.shown.is_late[by_start[place]]:
            _show_on_time(display, by_start[place])
            could_be_late[place] = 0
    for place in range(len(by_start)):
        if could_be_late[place] <= now:
            could_be_late[place] = _look_at(conditions, progress, display, by_start[place], now)


@rule
def show_leaving(
    conditions: Conditions, progress: Progress, display: Display, call: int, now: int
) -> bool:
    """A train makes to leave. Returns whether that is a surprise, which the displays now show.

    It is one if the train is before a time that was shown for it, or before a train that was shown
    as sooner. A train that was due before it and is not coming is dropped.
    """
    departures, event, point = display.departures, departure_of(call), display.known.point[call]
    surprise = max(display.latest[call], display.known.departure[call]) > now
    own, end = departures.of_call[call], departures.first[point + 1] - 1
    listed = range(departures.upcoming[point], min(own + _NEXT * any_late(display.shown), end))
    for row in listed:
        other = departures.call[row]
        if conditions.runs[other]:
            is_to_come = row != own and progress.positions.departure[other] == NONE
            surprise |= is_to_come and _shown(display, departure_of(other)) < now
        elif row < own and not has_gone(departures, other):
            note_gone(departures, other)
            surprise |= display.known.runs[other]
    if surprise:
        _show_on_time(display, conditions.calls.train[call])
        _show_late(conditions, progress, display, event, now)
        for row in listed:
            other = departures.call[row]
            if row != own and progress.positions.departure[other] == NONE:
                _keep_behind(conditions, display, event + 1, arrival_of(other + 1))
    return bool(surprise)


@rule
def _look_at(
    conditions: Conditions, progress: Progress, display: Display, train: int, now: int
) -> int:
    """Returns when to look again."""
    call, known = progress.positions.call[train], display.known
    if call == known.first[train + 1] or not known.runs[call]:
        return 2 * TOO_LATE
    if lacks_vehicle(conditions, progress, call):
        return int(known.departure[call])  # its vehicle's delay is passed on
    event = departure_of(call) if is_first(conditions, call) else next_event(progress, train)
    due, previous = _announced(known, event), conditions.order.previous_trip[train]
    if happened(progress, event - 1) != NONE:
        due = max(due, happened(progress, event - 1) + _least_after(conditions, event - 1))
    if is_first(conditions, call) and previous != NONE:
        brought = progress.positions.arrival[last_call(conditions, previous)]
        due = max(due, brought + conditions.order.turnaround[train])
    moves = max(due, now + 1) + max(now - now % _REVISED_EVERY - due - _PATIENCE, 0)
    if moves - _announced(known, event) >= _ON_TIME_WITHIN:
        _show_late(conditions, progress, display, event, moves)
    return _announced(known, event) + _ON_TIME_WITHIN - 1


@long_rule
def _show_late(
    conditions: Conditions, progress: Progress, display: Display, event: int, time: int
) -> None:
    """A train's next event comes at this time, and keeps back the trains that are behind it."""
    _not_before(conditions, display, event, time)
    if happened(progress, event - 1) == NONE:
        return
    way, other, ahead = conditions.order.way, call_of(event - 1), event
    gone = progress.positions.departure[other]
    for _ in range(_MOST_BEHIND):
        other = wide(conditions.order.behind[other])
        if other == NONE:
            break
        follows = event + 2 * (other - call_of(event - 1))  # the same event of that train
        left = progress.positions.departure[other]
        if way[follows - 1] == way[event - 1] and (left == NONE or left > gone != NONE):
            is_kept = _keep_behind(conditions, display, event, follows)
            if (ahead != event and _keep_behind(conditions, display, ahead, follows)) or is_kept:
                ahead = follows
            elif not (is_first(conditions, other) and display.known.departure[other] <= time):
                break  # a train that is under way keeps back those behind it
        elif display.known.departure[other] > time:
            break


@long_rule
def _keep_behind(conditions: Conditions, display: Display, event: int, other: int) -> bool:
    """From these events on, for as long as the other cannot get by. Returns whether it is kept."""
    way, is_kept = conditions.order.way, False
    while way[event - 1] == way[other - 1] != NONE:
        if is_departure(event):
            if conditions.order.room[other - 1] > 1:
                break
        elif overtakes_on_link(conditions, call_of(other), call_of(event)):
            break
        if _shown(display, other) <= _shown(display, event):
            _not_before(conditions, display, other, _shown(display, event) + 1)
            is_kept = True
        event, other = event + 1, other + 1
    return is_kept


@long_rule
def _not_before(conditions: Conditions, display: Display, event: int, time: int) -> None:
    """And all that must follow from that, to the end of the trip and on the vehicle's next."""
    shown, order = display.shown, conditions.order
    while time > _shown(display, event):
        call, train = call_of(event), train_of(conditions, event)
        shown.delay[event] = time - _announced(display.known, event)
        shown.late_trains[0] += not shown.is_late[train]
        shown.is_late[train], display.latest[call] = True, max(display.latest[call], time)
        if call < last_call(conditions, train):
            event, time = event + 1, time + _least_after(conditions, event)
        elif not is_departure(event) and order.next_trip[train] != NONE:
            train = order.next_trip[train]
            event = departure_of(conditions.trips.first[train])
            time += order.turnaround[train]


@rule
def _show_on_time(display: Display, train: int) -> None:
    shown, first = display.shown, display.known.first
    for event in range(arrival_of(first[train]), arrival_of(first[train + 1])):
        shown.delay[event] = 0
    shown.late_trains[0] -= shown.is_late[train]
    shown.is_late[train] = False


@rule
def _least_after(conditions: Conditions, event: int) -> int:
    """The least time until its train's next event."""
    call = call_of(event)
    if is_departure(event):
        return int(conditions.least_run[call + 1])
    is_skipped = conditions.published.stops[call] and not conditions.stops[call]
    return 0 if is_skipped else int(conditions.dwell[call])


@rule
def _announced(known: KnownCalls, event: int) -> int:
    return int((known.departure if is_departure(event) else known.arrival)[call_of(event)])


@rule
def _shown(display: Display, event: int) -> int:
    return int(_announced(display.known, event) + display.shown.delay[event])
