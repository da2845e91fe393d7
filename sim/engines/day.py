"""What an engine is given: one replication's passengers, and one timetable to run."""

from functools import cached_property

import numpy as np

from sim.arrays import NONE, starts_of_runs
from sim.engines.replication import Replication
from sim.engines.trains.conditions import Conditions, lay_out
from sim.engines.trains.forecast import Forecaster, announced_at
from sim.engines.trains.movement import Progress, not_started
from sim.engines.trains.order import Orders
from sim.model.timetable import Timetable
from sim.planning.vehicles import Vehicles, link_trips
from sim.results.outcome import Counts, Movements
from sim.routing.display import Display
from sim.routing.router import Router


class Day:
    def __init__(
        self,
        replication: Replication,
        timetable: Timetable,
        late: bool,
        vehicles: Vehicles,
        router: Router,
    ) -> None:
        """With `late`, trains can stray from the timetable. Many days can share one router."""
        self.replication, self.scenario = replication, replication.scenario
        self.timetable, self.late, self.vehicles, self.router = timetable, late, vehicles, router
        self.announcements = sorted(
            {announced_at(item, timetable) for item in self.scenario.incidents}
        )
        self._order_for = Orders(self.scenario.plan, timetable, vehicles, late)

    def ordinary(self, number: int) -> "Day":
        """An earlier day, on which passengers learn. It has no disruption, and no Python policy."""
        settings, replication = self.scenario.settings, self.replication.on_ordinary_day(number)
        late = bool(settings.crowd_dwell or settings.noise)
        return Day(replication, self.timetable, late, self.vehicles, self.router)

    @property
    def is_plain(self) -> bool:
        """Whether trains keep to time, and all are the papers' passenger and walk at one pace."""
        classes, routing = self.scenario.settings.passengers.by_class, self.replication.routing
        alike = len(classes) == 1 and not classes[0].walk_spread
        return alike and routing.by_class[0].costs.plain and not self.late

    @cached_property
    def conditions(self) -> Conditions:
        scenario, replication = self.scenario, self.replication
        return lay_out(
            scenario,
            self.timetable,
            self.vehicles,
            replication.chance,
            replication.evens_headway,
            self._order_for,
            scenario.incidents,
        )

    def start(self, live: bool) -> tuple[Progress, Display]:
        """The trains before any has moved, and the display on which passengers follow them.

        It need not be `live` if it can never differ from what has been published or announced.
        """
        conditions, order = self.conditions, self.conditions.order
        progress = not_started(conditions)
        display = Display(
            positions=progress.positions,
            least_arrival=np.empty_like(conditions.run),
            least_departure=np.empty_like(conditions.run),
            in_service=conditions.runs,
            previous_trip=order.previous_trip,
            turnaround=order.turnaround,
            live=live,
        )
        return progress, display

    def announce(self, now: int) -> None:
        self.router.announce(self._forecaster.forecast(now))

    @cached_property
    def _forecaster(self) -> Forecaster:
        return Forecaster(self.scenario, self.timetable, self.vehicles, self._order_for)

    def movements(self, progress: Progress | None, counts: Counts) -> Movements:
        timetable = self.timetable
        if progress is None or not self.late:
            return Movements(
                timetable.arrival, timetable.departure, timetable.stops, timetable.runs
            )
        arrival, departure = progress.positions.arrival, progress.positions.departure
        # A train with nothing to stand for waits outside the station, not at the platform.
        starts = starts_of_runs(self.scenario.plan.calls.train)
        outside = (timetable.arrival == timetable.departure) & (starts | ~timetable.stops)
        stopped = progress.opens | (counts.alighted > 0)  # where a train ends, all must leave it
        outside = (outside | (timetable.stops & ~stopped)) & (counts.alighted == 0)
        return Movements(
            np.where(outside, departure, arrival), departure, stopped, departure != NONE
        )


def first_day(replication: Replication, timetable: Timetable, late: bool) -> Day:
    """The day as passengers meet it before they have learnt anything."""
    vehicles = link_trips(replication.scenario.plan, timetable)
    router = Router(replication.routing, replication.scenario, timetable, vehicles)
    return Day(replication.coming_for_trains(router), timetable, late, vehicles, router)
