"""What passengers have been told of the trains, and the advisers who choose by it."""

from sim.compiling import unboxed
from sim.engines.day import Day
from sim.routing import departures, display
from sim.routing.advisers import Adviser, SignpostAdviser, TableAdviser
from sim.routing.display import Display


class Information:
    def __init__(self, day: Day, shown: Display) -> None:
        router = day.router
        self._calls, self._departures = unboxed(router.calls), unboxed(router.departures)
        self._display = unboxed(shown)
        self.advisers: list[Adviser]  # by class
        if day.is_plain:
            self.advisers = [SignpostAdviser(router.signposts(), router.departures)]
        else:
            router.start_day(shown)
            self._known = unboxed(router.by_class[0])  # any class's, for what they all share
            self.advisers = [TableAdviser(known, shown) for known in router.by_class]

    def is_departure(self, call: int) -> bool:
        return departures.is_departure(self._departures, call)

    def passengers_expect_stop(self, call: int) -> bool:
        return bool(self._calls.stops[call])

    def known_departure(self, call: int) -> int:
        return int(self._calls.departure[call])

    def in_doubt(self, call: int, now: int) -> bool:
        return display.in_doubt(self._known, self._display, call, now)

    def has_been_in_doubt(self, call: int, now: int) -> bool:
        return display.has_been_in_doubt(self._known, self._display, call, now)

    def has_gone(self, call: int) -> bool:
        return departures.has_gone(self._departures, call)

    def note_ready(self, call: int, now: int) -> None:
        display.note_ready(self._known, self._display, call, now)

    def note_gone(self, call: int) -> None:
        departures.note_gone(self._departures, call)
        self.advisers[0].note_gone(call)
