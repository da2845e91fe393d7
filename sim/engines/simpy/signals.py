"""What keeps a train: the rules of `sim.engines.running`, as things for a process to wait for."""

from collections.abc import Callable

import simpy

from sim.arrays import NONE
from sim.engines.instant import ARRIVE, CLOSE_DOORS
from sim.engines.running import movement
from sim.engines.running.conditions import Conditions
from sim.engines.running.movement import Progress
from sim.engines.simpy.clock import Clock, Process
from sim.jit import unboxed


class Signals:
    """On a day when nothing can be late, they give every train its published times."""

    def __init__(self, clock: Clock, conditions: Conditions, progress: Progress) -> None:
        self._clock = clock
        self.conditions, self.progress = unboxed(conditions), unboxed(progress)
        self.crowds_matter = conditions.dwell_model.doors > 0  # to a dwell
        self._held: dict[int, simpy.Event] = {}  # by train, while it waits to hear from another

    def calls_of(self, train: int) -> range:
        """Those that it will really make."""
        return range(self.conditions.first[train], self.conditions.end[train])

    def onward_from(self, call: int) -> int:
        """The call from which those who stay aboard here leave, or NONE if everyone gets off."""
        return int(self.conditions.onward[call])

    def wait_to_arrive(self, call: int) -> Process:
        yield from self._wait(movement.earliest_arrival, ARRIVE, call)

    def wait_until_clear_to_leave(self, call: int) -> Process:
        yield from self._wait(movement.earliest_departure, CLOSE_DOORS, call)

    def may_open_doors(self, call: int) -> bool:
        return movement.doors_open(self.conditions, call, self._clock.now)

    def dwell(self, call: int, alighting: int, boarding: int, staying: int) -> int:
        return movement.dwell_needed(
            self.conditions, self.progress, call, alighting, boarding, staying
        )

    def leaves_at(self, call: int, dwell: int) -> int:
        """After this dwell, and any hold or blockage."""
        return movement.leaves_at(self.conditions, self.progress, call, self._clock.now, dwell)

    def note_arrival(self, call: int, doors_open: bool) -> None:
        self.progress.opens[call] = doors_open
        self._release(*movement.note_arrival(self.conditions, self.progress, call, self._clock.now))

    def note_departure(self, call: int) -> None:
        self._release(
            movement.note_departure(self.conditions, self.progress, call, self._clock.now)
        )

    def _wait(
        self, earliest: Callable[[Conditions, Progress, int], int], phase: int, call: int
    ) -> Process:
        while (time := earliest(self.conditions, self.progress, call)) == NONE:
            released = self._held[self.conditions.train[call]] = self._clock.event()
            yield released
        yield self._clock.at(time, phase, call)

    def _release(self, *trains: int) -> None:
        for train in trains:
            if train in self._held:
                self._held.pop(train).succeed()
