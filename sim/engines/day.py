"""What is fixed about a day: one replication's passengers, and one timetable to run."""

from copy import copy
from typing import Self

import numpy as np

from sim.arrays import NONE, starts_of_runs
from sim.engines.replication import Replication
from sim.engines.trains.conditions import Conditions, lay_out, with_luck
from sim.engines.trains.movement import Progress
from sim.engines.trains.order import no_order, running_order
from sim.model.timetable import Timetable
from sim.planning.vehicles import link_trips
from sim.results.outcome import Counts, Movements
from sim.routing.router import Router


class Day:
    def __init__(self, replication: Replication, timetable: Timetable, may_be_late: bool) -> None:
        """As passengers meet it before they have learnt anything."""
        self.scenario, self.timetable = replication.scenario, timetable
        self.may_be_late, self.vehicles = may_be_late, link_trips(self.scenario.plan, timetable)
        self.router = Router(replication.routing, self.scenario, timetable, self.vehicles)
        self.replication = replication.coming_for_trains(self.router)
        # By `may_be_late`, for all who share the router.
        self._laid_out: dict[bool, Conditions] = {}

    def with_replication(self, replication: Replication, may_be_late: bool) -> Self:
        """The same trains and router, with other luck."""
        other = copy(self)
        other.replication, other.scenario = replication, replication.scenario
        other.may_be_late = may_be_late
        return other

    def ordinary(self, number: int) -> Self:
        """An earlier day, on which passengers learn. It has no disruption, and no Python policy."""
        settings, replication = self.scenario.settings, self.replication.on_ordinary_day(number)
        return self.with_replication(replication, bool(settings.crowd_dwell or settings.noise))

    @property
    def is_plain(self) -> bool:
        """Whether trains keep to time, and all are the papers' passenger and walk at one pace."""
        classes, routing = self.scenario.settings.passengers.by_class, self.replication.routing
        alike = len(classes) == 1 and not classes[0].walk_spread
        return alike and routing.by_class[0].costs.plain and not self.may_be_late

    @property
    def without_luck(self) -> Conditions:
        """Before any action."""
        plan, timetable, vehicles = self.scenario.plan, self.timetable, self.vehicles
        if self.may_be_late not in self._laid_out:
            order = running_order(plan, timetable, vehicles) if self.may_be_late else no_order(plan)
            holds = self.replication.evens_headway
            self._laid_out[self.may_be_late] = lay_out(
                self.scenario, timetable, vehicles, order, holds
            )
        return self._laid_out[self.may_be_late]

    @property
    def conditions(self) -> Conditions:
        return with_luck(self.without_luck, self.scenario.plan, self.replication.chance)

    def movements(self, progress: Progress | None, counts: Counts) -> Movements:
        timetable = self.timetable
        if progress is None or not self.may_be_late:
            return Movements(
                timetable.arrival, timetable.departure, timetable.stops, timetable.runs
            )
        arrival, departure = progress.positions.arrival, progress.positions.departure
        # A trip may be published at its first platform before its vehicle is, and is not late then.
        arrival = np.where(arrival == self.without_luck.order.due[::2], timetable.arrival, arrival)
        # A train with nothing to stand for waits outside the station, not at the platform.
        starts = starts_of_runs(self.scenario.plan.calls.train)
        outside = (timetable.arrival == timetable.departure) & (starts | ~timetable.stops)
        stopped = progress.opens | (counts.alighted > 0)  # where a train ends, all must leave it
        outside = (outside | (timetable.stops & ~stopped)) & (counts.alighted == 0)
        return Movements(
            np.where(outside, departure, arrival), departure, stopped, departure != NONE
        )
