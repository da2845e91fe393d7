"""The trains of one run: where they are, what is done to them, and what passengers are told.

Both engines move the trains by these `conditions`, and call `act` at each `next_action`.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from sim.agenda import UNSCHEDULED
from sim.arrays import NONE, Ints, copied
from sim.engines.day import Day
from sim.engines.trains.conditions import Conditions, DwellModel, without
from sim.engines.trains.display import blank_display
from sim.engines.trains.forecast import forecast
from sim.engines.trains.movement import not_started
from sim.engines.trains.occupancy import wake
from sim.engines.trains.windows import lay_windows
from sim.model.incident import Incident, calls_of
from sim.planning.incidents import timed
from sim.routing.departures import before_the_first
from sim.routing.knowledge import Knowledge
from sim.routing.router import Bulletin
from sim.routing.versions import Version


class Operation:
    def __init__(self, day: Day) -> None:
        self.day, router = day, day.router
        known = router.calls if day.is_plain else router.by_class[0].calls
        self.conditions = day.conditions._replace(stops=known.stops)
        self.progress = not_started(self.conditions)
        self.display = blank_display(known, before_the_first(router.departures), day.may_be_late)
        self.version: Version | None = None  # of what passengers know, once there are copies
        self._incidents: tuple[Incident, ...] = ()
        self._actions: list[int] = []  # their times, the next last
        if day.scenario.incidents:
            self.add(day.scenario.incidents, now=0)

    @cached_property
    def by_class(self) -> list[Knowledge]:
        own = {"departures": self.display.departures, "shown": self.display.shown}
        return [known._replace(**own) for known in self.day.router.by_class]  # type: ignore[arg-type]

    @property
    def next_action(self) -> int:
        return self._actions[-1] if self._actions else UNSCHEDULED

    def add(self, incidents: Sequence[Incident], now: int) -> None:
        """Nothing comes of them before they begin or are announced, nor before `now`."""
        added = [timed(incident, self.day.timetable, now) for incident in incidents]
        self._incidents += tuple(added)
        times = {own.announced or 0 for own in added}
        times |= {own.start or 0 for own in added if own.cuts}
        self._actions = sorted({*self._actions, *times}, reverse=True)
        windows = lay_windows(self._incidents, len(self.conditions.runs))
        self.conditions = self.conditions._replace(windows=windows)

    def act(self) -> bool:
        """Take the next actions. Returns whether passengers have heard anything new."""
        now = self._actions.pop()
        due = [own for own in self._incidents if now in (own.start, own.announced)]
        if cuts := [own for own in due if own.cuts]:
            self._cut(cuts, now)
        news = [own for own in due if own.announced == now]
        return bool(news) and self._announce(news, now)

    def copy(self) -> Self:
        """It shares all that only an action changes."""
        self.version = self.version or Version()
        other, display = copy(self), self.display
        upcoming, gone = display.departures.upcoming.copy(), display.departures.gone.copy()
        other.progress, other._actions = copied(self.progress), self._actions.copy()
        other.display = display._replace(
            departures=display.departures._replace(upcoming=upcoming, gone=gone),
            shown=copied(display.shown),
            latest=display.latest.copy(),
            could_be_late=display.could_be_late.copy(),
        )
        vars(other).pop("by_class", None)
        return other

    def draw_anew(self, seed: int, now: int) -> None:
        """A run or a stop that has begun goes on as it was drawn."""
        day, old, positions = self.day, self.conditions, self.progress.positions
        self.day = day.with_replication(day.replication.with_another_future(seed, now), True)
        new, has_come = self.day.conditions, positions.arrival != NONE
        self.conditions = old._replace(
            run=np.where(np.roll(positions.departure, 1) != NONE, old.run, new.run),
            extra_dwell=np.where(has_come, old.extra_dwell, new.extra_dwell),
            delay=np.where(has_come, old.delay, new.delay),
        )

    def _cut(self, cuts: Sequence[Incident], now: int) -> None:
        """Trains that were waiting may now have no reason to, so they ask again."""
        train, dropped = self.conditions.calls.train, calls_of(cuts)
        known = calls_of(own for own in cuts if own.announced == now or own.kind == "cancel")
        self.conditions = without(self.conditions, self.day.vehicles, dropped, train[known])
        occupancy, positions = self.progress.occupancy, self.progress.positions
        asks, is_in = occupancy.waits_at != NONE, positions.arrival[dropped - 1] != NONE
        asks[train[dropped[is_in & (positions.call[train[dropped]] == dropped - 1)]]] = True
        for woken in np.flatnonzero(asks).tolist():
            wake(occupancy, woken)

    def _announce(self, news: Sequence[Incident], now: int) -> bool:
        known, before, after = self.display.known, self._as_heard(now - 1), self._as_heard(now)
        named = np.array([known.train[own.calls[0]] for own in news if not own.end], np.int64)
        until, cancelled = max(own.end for own in news), calls_of(own for own in news if own.cuts)
        progress = self.progress
        if self.conditions.runs is not self.day.without_luck.runs:
            # A train may be thought to have a turn that has been passed over.
            occupancy = progress.occupancy._replace(next_turn=after.order.first_turn)
            progress = progress._replace(occupancy=occupancy)
        affected, ahead = forecast(progress, now, before, after, named, until)
        calls = np.flatnonzero(affected[known.train] & after.runs)
        if not (len(calls) or known.runs[cancelled].any()):
            return False
        times = ahead.positions.arrival[calls], ahead.positions.departure[calls]
        bulletin = Bulletin(calls, *times, ahead.opens[calls], cancelled)
        superseded, self.version = self.version, self.version and self.version.successor()
        self.day.router.announce(bulletin, self.display.departures, self._rides(), superseded)
        self.display.could_be_late[:] = 0
        return True

    def _as_heard(self, time: int) -> Conditions:
        """With no luck, crowds or control, and only what had been announced or is plain to see."""
        windows = self.conditions.windows._replace(heard_by=time)
        conditions = self.day.without_luck._replace(
            dwell_model=DwellModel(), max_hold=0, stops=self.conditions.stops, windows=windows
        )
        left = self.progress.positions.departure
        cuts = [own for own in self._incidents if own.cuts]
        heard = [
            own
            for own in cuts
            if (own.announced or 0) <= time
            or (own.kind == "short_turn" and left[own.begins_at] != NONE)  # it is off the track
        ]
        if not heard:
            return conditions
        dropped = calls_of(heard)
        return without(conditions, self.day.vehicles, dropped, conditions.calls.train[dropped])

    def _rides(self) -> Ints:
        """The calls for which the trains in service are heading, or at which they stand."""
        call, first = self.progress.positions.call, self.conditions.trips.first
        under_way: Ints = call[(call > first[:-1]) & (call < self.conditions.end)]
        return under_way
