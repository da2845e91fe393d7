"""The trains of the day before and the day after, where they belong to this one's nights."""

import datetime
from dataclasses import replace

import numpy as np

from sim.arrays import Flags, Ints, offsets
from sim.model.settings import Settings
from sim.names import Names
from sim.planning.draft import BY_CALL, Draft, copy_trains
from sim.planning.published import draft_published, published_times
from sim.units import DAY, HOUR

_DAY, _HOUR = DAY * 1000, HOUR * 1000
DAY_STARTS = 3 * _HOUR
_CLOSURE = 90 * 60_000  # with no train running for this long, the railway has closed
_NIGHT = 22 * _HOUR, 30 * _HOUR
_MORNING = 6 * _HOUR, 12 * _HOUR  # the earliest and latest end of the next date's trains
_A_JOURNEY = 90 * 60_000


def could_run_all_night(times: Ints) -> bool:
    """By every time in the feed, whatever its day. It spares most feeds a second reading."""
    small_hours = (times % _DAY > DAY_STARTS - _CLOSURE) & (times % _DAY < DAY_STARTS + _HOUR // 4)
    return bool((small_hours | (times > _DAY + DAY_STARTS)).any())


def night_trains(
    settings: Settings, today: Draft, other: Draft, days_later: int, always: bool
) -> Draft | None:
    """Those of the `other` date that are needed, at this date's times."""
    own, others = _spans(settings, today), _spans(settings, other)
    earlier, later = (own, others) if days_later > 0 else (others, own)
    all_night = always or not _closes(np.concatenate([earlier, later + _DAY], axis=1))
    if days_later > 0:
        wanted = _morning(settings, other) & all_night
    else:
        wanted = others[1] - _DAY > (0 if all_night else DAY_STARTS)
    trains = np.flatnonzero(wanted)
    if not len(trains):
        return None
    names = [other.trips.trains[train] for train in trains]
    moved = copy_trains(other, trains, names, other.departures[trains] + days_later * _DAY)
    return _from_midnight(settings, moved)


def dated(draft: Draft, date: datetime.date) -> Draft:
    names = Names("train", (f"{name}@{date}" for name in draft.trips.trains))
    return replace(draft, trips=draft.trips._replace(trains=names))


def _morning(settings: Settings, draft: Draft) -> Flags:
    """The trains that those who set out before 03:00 may need, if they wait for the first."""
    trips, (_, time) = draft.trips, published_times(settings, draft)
    stops = np.flatnonzero(trips.stops & (time >= DAY_STARTS))
    stops = stops[np.argsort(time[stops], kind="stable")]
    first_from, first_to = (
        calls[np.unique(trips.station[calls], return_index=True)[1]]
        for calls in (
            stops[trips.pickup[stops] & ~np.isin(stops, trips.first - 1)],
            stops[trips.dropoff[stops] & ~np.isin(stops, trips.first)],
        )
    )
    opens = time[first_from]
    end = max(opens[opens < _MORNING[1]].max(initial=0) + _A_JOURNEY, _MORNING[0])
    wanted: Flags = draft.departures < min(end, _MORNING[1])
    wanted[trips.train[first_to]] = True
    return wanted


def _spans(settings: Settings, draft: Draft) -> Ints:
    """[start and end, train]"""
    arrival, _ = published_times(settings, draft)
    return np.array([draft.departures, arrival[draft.trips.first[1:] - 1]])


def _closes(spans: Ints) -> bool:
    start, end = spans[:, np.argsort(spans[0])].clip(*_NIGHT)
    running_until = np.maximum.accumulate(np.append(_NIGHT[0], end))
    return bool((np.append(start, _NIGHT[1]) - running_until >= _CLOSURE).any())


def _from_midnight(settings: Settings, draft: Draft) -> Draft | None:
    """A train that is under way then begins at its next stop."""

    def to_come(own: Draft) -> Flags:
        trips, (_, departure) = own.trips, published_times(settings, own)
        stops = np.cumsum(trips.stops & (departure >= 0))
        later: Flags = stops > np.append(0, stops)[trips.first[:-1]][trips.train]
        return later

    trains = np.flatnonzero(np.bincount(draft.trips.train, to_come(draft)) > 1)
    if not len(trains):
        return None
    names = [draft.trips.trains[train] for train in trains]
    draft = copy_trains(draft, trains, names, draft.departures[trains])
    trips, kept = draft.trips, to_come(draft)
    first = offsets(np.bincount(trips.train[kept]))
    cut = trips._replace(first=first, **{key: getattr(trips, key)[kept] for key in BY_CALL})
    cut = cut._replace(metres=cut.metres - cut.metres[first[:-1]][cut.train])
    arrival, departure = (times[kept] for times in published_times(settings, draft))
    whole = draft_published(settings, cut, np.maximum(arrival, 0), departure)
    return replace(whole, blocks=draft.blocks)
