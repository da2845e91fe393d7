"""What keeps a train: the rules of `sim.engines.trains`, as things for a process to wait for."""

import simpy

from sim.arrays import NONE
from sim.compiling import unboxed
from sim.engines.instant import ARRIVE, CLOSE_DOORS
from sim.engines.simpy.clock import Clock, Process
from sim.engines.trains import dispatch, movement
from sim.engines.trains.conditions import Conditions
from sim.engines.trains.movement import Progress
from sim.engines.trains.occupancy import next_woken


class Signals:
    """On a day when nothing can be late, they give every train its published times."""

    def __init__(self, clock: Clock, conditions: Conditions, progress: Progress) -> None:
        self._clock = clock
        self.conditions, self.progress = unboxed(conditions), unboxed(progress)
        self.crowds_matter = conditions.dwell_model.doors > 0  # to a dwell
        self._held: dict[int, simpy.Event] = {}  # by train, while it waits to hear from another

    def calls_of(self, train: int) -> range:
        """Those that it will really make."""
        return range(self.conditions.trips.first[train], self.conditions.end[train])

    def onward_from(self, call: int) -> int:
        """The call from which those who stay aboard here leave, or NONE if everyone gets off."""
        return int(self.conditions.onward[call])

    def wait_to_arrive(self, call: int) -> Process:
        conditions, progress, clock = self.conditions, self.progress, self._clock
        yield clock.at(movement.could_arrive(conditions, progress, call), ARRIVE, call)
        while (time := dispatch.arrives_at(conditions, progress, call, clock.now)) != clock.now:
            yield from self._wait(time, ARRIVE, call)

    def wait_until_due_out(self, call: int) -> Process:
        time = movement.could_leave(self.conditions, self.progress, call, dwell=0)
        yield self._clock.at(time, CLOSE_DOORS, call)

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
        self.progress.opens[call] = doors_open
        dispatch.note_arrival(self.conditions, self.progress, call, self._clock.now)
        self._wake_trains()

    def note_departure(self, call: int) -> None:
        dispatch.note_departure(self.conditions, self.progress, call, self._clock.now)
        self._wake_trains()

    def _wait(self, time: int, phase: int, call: int) -> Process:
        """Until that time, if there is one, or until another train's move wakes this one."""
        woken = self._held[self.conditions.calls.train[call]] = self._clock.event()
        self._wake_trains()
        yield woken if time == NONE else woken | self._clock.at(time, phase, call)
        if woken.triggered:
            yield self._clock.at(self._clock.now, phase, call)

    def _wake_trains(self) -> None:
        while (train := next_woken(self.progress.occupancy)) != NONE:
            self._held.pop(train).succeed()
