"""The trains of one run: where they are, what is done to them, and what passengers are told.

Both engines move the trains by these `conditions`, and call `act` at each `next_action`.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from sim.agenda import UNSCHEDULED
from sim.arrays import NONE, Flags, Ints, copied
from sim.engines.day import Day
from sim.engines.trains.conditions import Conditions, without
from sim.engines.trains.display import blank_display
from sim.engines.trains.forecast import forecast, foreseen
from sim.engines.trains.movement import Progress, not_started
from sim.engines.trains.occupancy import wake
from sim.engines.trains.windows import WINDOWS, lay_windows
from sim.model.incident import Incident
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
        times = {own.announced for own in added} | {own.start for own in added if _cuts(own)}
        self._actions = sorted({*self._actions, *times} - {None}, reverse=True)  # type: ignore[arg-type]
        windows = lay_windows(self._incidents, len(self.conditions.runs))
        self.conditions = self.conditions._replace(windows=windows)

    def act(self) -> bool:
        """Take the next actions. Returns whether passengers have heard anything new."""
        now = self._actions.pop()
        news = [own for own in self._incidents if own.announced == now]
        self._cut([own for own in self._incidents if own.start == now != own.announced])
        before = self.conditions
        self._cut([own for own in news if own.start == now])
        return bool(news) and self._announce(news, before, now)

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

    def _cut(self, incidents: Sequence[Incident]) -> None:
        """Trains that were waiting may now have no reason to, so all ask again."""
        if len(dropped := _dropped(incidents)):
            plan, occupancy = self.day.scenario.plan, self.progress.occupancy
            self.conditions = without(self.conditions, plan, self.day.vehicles, dropped)
            asks = occupancy.waits_at != NONE
            asks[plan.calls.train[dropped[self._has_come_to(dropped - 1)]]] = True
            for train in np.flatnonzero(asks).tolist():
                wake(occupancy, train)

    def _has_come_to(self, calls: Ints) -> Flags:
        """Whether a train now stands at each of these, and would have gone on."""
        positions, train = self.progress.positions, self.conditions.calls.train
        stands: Flags = (positions.call[train[calls + 1]] == calls) & (
            positions.arrival[calls] != NONE
        )
        return stands

    def _announce(self, news: Sequence[Incident], before: Conditions, now: int) -> bool:
        known, after = self.display.known, self.conditions
        named = np.array([known.train[own.calls[0]] for own in news if not own.end], np.int64)
        until = max(own.end for own in news)
        affected, ahead = forecast(
            self.progress, now, foreseen(before, now - 1), foreseen(after, now), named, until
        )
        cancelled = _dropped(news)
        if not (affected.any() or known.runs[cancelled].any()):
            return False
        superseded, self.version = self.version, self.version and self.version.successor()
        bulletin = self._bulletin(np.flatnonzero(affected[known.train]), ahead, cancelled)
        self.day.router.announce(bulletin, self.display.departures, self._rides(), superseded)
        self.display.could_be_late[:] = 0
        return True

    def _bulletin(self, calls: Ints, ahead: Progress, cancelled: Ints) -> Bulletin:
        """Where a train has been cut short and nobody is told, it is still thought to go on."""
        known, runs = self.display.known, self.conditions.runs[calls]
        ends = ahead.positions.departure[self.conditions.end[known.train[calls]] - 1]
        return Bulletin(
            calls,
            np.where(runs, ahead.positions.arrival[calls], np.maximum(known.arrival[calls], ends)),
            np.where(
                runs, ahead.positions.departure[calls], np.maximum(known.departure[calls], ends)
            ),
            np.where(runs, ahead.opens[calls], known.stops[calls]),
            cancelled,
        )

    def _rides(self) -> Ints:
        """The calls for which the trains in service are heading, or at which they stand."""
        call, first = self.progress.positions.call, self.conditions.trips.first
        under_way: Ints = call[(call > first[:-1]) & (call < self.conditions.end)]
        return under_way


def _cuts(incident: Incident) -> bool:
    return incident.kind not in WINDOWS


def _dropped(incidents: Sequence[Incident]) -> Ints:
    return np.concatenate([np.zeros(0, np.int64), *(own.calls for own in incidents if _cuts(own))])
