"""SimPy's environment, with an order for the things that happen at the same time."""

import gc
from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import EventPriority

from sim import limits
from sim.engines.instant import TURNS

Process = Generator[simpy.Event, Any, None]


class Clock(simpy.Environment):
    """Times are milliseconds. Events of one instant go as `instant` says."""

    now: int

    def at(self, time: int, phase: int, turn: int = 0, call: int = 0) -> simpy.Event:
        limits.require_in_time(time)
        moment = self.event()
        moment._ok, moment._value = True, None  # as SimPy's own timeouts are made
        priority = EventPriority((phase * TURNS + turn) * limits.CALLS + call)  # after SimPy's own
        self.schedule(moment, priority, time - self.now)
        return moment

    def run_to_the_end(self) -> None:
        """Python's collector would search every waiting process again and again, for nothing."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            self.run()
        finally:
            if was_collecting:
                gc.enable()

    def once_they_have_acted(self) -> simpy.Event:
        """Comes at this instant, after all who have just been told something have responded."""
        return self.timeout(0)
