"""One day on the loop for any day. It can be paused, acted on and copied."""

from copy import copy
from typing import Self

from sim import limits
from sim.agenda import UNSCHEDULED, empty_agenda
from sim.arrays import copied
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
        operation = self.operation
        while operation.next_action < until:
            self._run(operation.next_action)
            self._since = NEWS if operation.act() else ACTION
        self._run(until)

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

    def _run(self, until: int) -> None:
        trains = Trains(self.operation.conditions, self.operation.progress, self._agenda)
        while True:
            stopped = run_by_signals.compiled(self.state, trains, self._since, self.now, until)
            self._since = NOTHING
            if stopped != LEGS_FULL:
                break
            self.state = self.state._replace(ledger=with_more_legs(self.ledger))
        limits.require_in_time(stopped)
        self.now = until
