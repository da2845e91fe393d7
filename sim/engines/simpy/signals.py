"""What keeps a train: the rules of `sim.engines.trains`, as things for a process to wait for."""

import simpy

from sim.arrays import NONE
from sim.compiling import unboxed
from sim.engines.instant import ARRIVE, CLOSE_DOORS, turn_of
from sim.engines.operation import Operation
from sim.engines.simpy.clock import Clock, Process
from sim.engines.trains import dispatch, display, movement
from sim.engines.trains.occupancy import next_woken


class Signals:
    """On a day when nothing can be late, they give every train its published times."""

    def __init__(self, clock: Clock, operation: Operation) -> None:
        self._clock, self._operation = clock, operation
        self.conditions, self.progress = unboxed(operation.conditions), unboxed(operation.progress)
        self.display = unboxed(operation.display)
        self.crowds_matter = self.conditions.dwell_model.doors > 0  # to a dwell
        self._held: dict[int, simpy.Event] = {}  # by train, while it waits to hear from another

    def act(self) -> bool:
        """Take the next actions. Returns whether passengers have heard anything new."""
        is_news = self._operation.act()
        self.conditions = unboxed(self._operation.conditions)
        self._wake_trains()
        return is_news

    def calls_of(self, train: int) -> range:
        """Those that it will make, as things stand."""
        return range(self.conditions.trips.first[train], self.conditions.end[train])

    def onward_from(self, call: int) -> int:
        """The call from which those who stay aboard here leave, or NONE if everyone gets off."""
        return int(self.conditions.onward[call])

    def at(self, time: int, phase: int, call: int) -> simpy.Event:
        return self._clock.at(
            time, phase, turn_of(self.conditions.published, call, time, phase), call
        )

    def wait_to_arrive(self, call: int) -> Process:
        """Or until the call is cancelled."""
        progress, clock = self.progress, self._clock
        yield self.at(movement.could_arrive(self.conditions, progress, call), ARRIVE, call)
        while self.conditions.runs[call]:
            time = dispatch.arrives_at(self.conditions, progress, call, clock.now)
            if time == clock.now:
                break
            yield from self._wait(time, ARRIVE, call)

    def wait_until_due_out(self, call: int) -> Process:
        time = movement.could_leave(self.conditions, self.progress, call, dwell=0)
        yield self.at(time, CLOSE_DOORS, call)

    def wait_to_leave(self, call: int, leaves_at: int) -> Process:
        """Until it is time to ask again."""
        yield from self._wait(leaves_at, CLOSE_DOORS, call)

    def last_departure_at(self, call: int) -> int:
        """When a train last left this call's track; NONE if none has."""
        event = self.progress.occupancy.last_out[self.conditions.calls.track[call]]
        return NONE if event == NONE else movement.happened(self.progress, event)

    def may_open_doors(self, call: int) -> bool:
        return movement.doors_open(self.conditions, call, self._clock.now)

    def dwell(self, call: int, alighting: int, boarding: int, staying: int) -> int:
        return movement.dwell_needed(
            self.conditions, self.progress, call, alighting, boarding, staying
        )

    def leaves_at(self, call: int, dwell: int) -> int:
        """After this dwell and whatever else keeps it; NONE if that depends on another train."""
        return dispatch.leaves_at(self.conditions, self.progress, call, self._clock.now, dwell)

    def note_arrival(self, call: int, doors_open: bool) -> None:
        dispatch.note_arrival(self.conditions, self.progress, call, self._clock.now, doors_open)
        self._wake_trains()

    def note_departure(self, call: int) -> None:
        dispatch.note_departure(self.conditions, self.progress, call, self._clock.now)
        self._wake_trains()

    def refresh_displays(self) -> None:
        display.refresh(self.conditions, self.progress, self.display, self._clock.now)

    def leaving_is_a_surprise(self, call: int) -> bool:
        """If so, the displays now show it."""
        return self.display.shown.live and display.show_leaving(
            self.conditions, self.progress, self.display, call, self._clock.now
        )

    def _wait(self, time: int, phase: int, call: int) -> Process:
        """Until that time, if there is one, or until another train's move wakes this one."""
        woken = self._held[self.conditions.calls.train[call]] = self._clock.event()
        self._wake_trains()
        yield woken if time == NONE else woken | self.at(time, phase, call)
        if woken.triggered:
            yield self.at(self._clock.now, phase, call)

    def _wake_trains(self) -> None:
        while (train := next_woken(self.progress.occupancy)) != NONE:
            self._held.pop(train).succeed()
