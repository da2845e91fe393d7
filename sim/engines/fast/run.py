"""One day on the loop for any day. It can be paused, acted on and copied."""

from copy import copy
from typing import Self

from sim import limits
from sim.agenda import UNSCHEDULED, empty_agenda
from sim.arrays import copied
from sim.compiling import prepared
from sim.engines.day import Day
from sim.engines.fast.ledger import Ledger, copy_ledger, ledger_in_order, with_more_legs
from sim.engines.fast.signalled import ACTION, DAWN, LEGS_FULL, NEWS, NOTHING, run_by_signals
from sim.engines.fast.state import copy_of, starting_state
from sim.engines.operation import Operation
from sim.engines.trains.next_moves import Trains


class SignalledRun:
    def __init__(self, day: Day, with_legs: bool) -> None:
        self.operation, self.now = Operation(day), 0
        self.state = starting_state(self.operation, ledger_in_order(day, with_legs))
        self._agenda, self._since = empty_agenda(len(day.scenario.plan.trains)), DAWN

    @property
    def ledger(self) -> Ledger:
        return self.state.ledger

    def advance(self, until: int = UNSCHEDULED) -> None:
        """Up to that time, at which nothing has yet happened, or else to the end of the day."""
        operation, state = self.operation, prepared(self.state)
        while True:
            pause = min(operation.next_action, until)
            trains = Trains(operation.conditions, operation.progress, self._agenda)
            stopped = run_by_signals.compiled(state, trains, self._since, self.now, pause)
            limits.require_in_time(stopped)
            self._since = NOTHING
            if stopped == LEGS_FULL:
                self.state = self.state._replace(ledger=with_more_legs(self.ledger))
                state = prepared(self.state)
                continue
            self.now = pause
            if pause == until:
                return
            self._since = NEWS if operation.act() else ACTION

    def copy(self, seed: int | None = None) -> Self:
        """With a seed, all that has yet to begin is drawn anew."""
        other, appeared = copy(self), self.state.crowds.tally[0]["appeared"]
        other.operation, other._agenda = self.operation.copy(), copied(self._agenda)
        ledger = copy_ledger(self.ledger, appeared)
        if seed is not None:
            other.operation.draw_anew(seed, self.now)
            ledger = ledger._replace(passengers=other.operation.day.replication.in_order)
        other.state = copy_of(self.state, other.operation, ledger)
        return other
