"""The router as one class of passenger sees it. The SimPy engine calls these methods."""

from abc import ABC, abstractmethod
from functools import lru_cache, partial

from sim.arrays import NONE
from sim.compiling import unboxed
from sim.routing.by_timetable import where_to_get_off
from sim.routing.choice import best_option
from sim.routing.costs import extra_for_boarding, extra_for_crush
from sim.routing.knowledge import Choice, Knowledge, Situation
from sim.routing.options import options
from sim.routing.signposts import reading
from sim.routing.signposts.signs import Signposts

_ANSWERS_KEPT = 4096


class Adviser(ABC):
    def __init__(self, known: Knowledge | Signposts) -> None:
        self.first_entrance, self._costs = known.footpaths.first_entrance, known.costs

    @abstractmethod
    def choose(self, who: Situation, now: int) -> Choice: ...

    def choose_aboard(self, who: Situation, call: int, now: int) -> Choice:
        return self.choose(who, now)

    @abstractmethod
    def where_to_get_off(self, call: int, destination: int, line_exit: int) -> int: ...

    def note_gone(self, call: int) -> None:  # noqa: B027 (the table's readers look at `departures`)
        pass

    def penalty_for_boarding(self, alighted_at: int, point: int) -> int:
        return extra_for_boarding(self._costs, alighted_at, point)

    def penalty_for_crush(self, before: int, after: int) -> int:
        """From a train's time in a crush so far, at boarding and at getting off."""
        if before == after:
            return 0
        return extra_for_crush(self._costs, after) - extra_for_crush(self._costs, before)


class TableAdviser(Adviser):
    """For any passenger on any day."""

    def __init__(self, known: Knowledge) -> None:
        super().__init__(known)
        self._known = unboxed(known)

    def choose(self, who: Situation, now: int) -> Choice:
        return best_option(self._known, who, now).choice

    def options(self, who: Situation, now: int, best: Choice) -> list[Choice]:
        return options(self._known, who, now, best)

    def where_to_get_off(self, call: int, destination: int, line_exit: int) -> int:
        return where_to_get_off(self._known, call, destination, line_exit)


class SignpostAdviser(Adviser):
    """For the papers' passenger on a punctual day, who is asked only at the end of a ride."""

    def __init__(self, posts: Signposts) -> None:
        super().__init__(posts)
        self._posts, self._gone = unboxed(posts), NONE
        # Crowds ask the same questions at the same moment, and the answers never change.
        remembered = lru_cache(_ANSWERS_KEPT)
        self._boarding = remembered(partial(reading.boarding, self._posts))
        self._after_ride = remembered(partial(reading.after_ride, self._posts))
        self._end_of_ride = remembered(partial(reading.end_of_ride, self._posts))
        self._only_menu = remembered(partial(reading.only_menu, self._posts))

    def choose(self, who: Situation, now: int) -> Choice:
        sign = self._only_menu(who.place, self._gone)
        if sign != NONE and reading.is_at_hand(
            self._posts, who.place, who.alighted_at, who.destination
        ):
            return self._boarding(sign, 0, who.destination)
        return reading.choose(self._posts, who, now, self._gone, False)

    def choose_aboard(self, who: Situation, call: int, now: int) -> Choice:
        return self._after_ride(call, who.destination, who.line_exit)

    def where_to_get_off(self, call: int, destination: int, line_exit: int) -> int:
        return int(self._posts.alightings.stop[self._end_of_ride(call, destination, line_exit)])

    def note_gone(self, call: int) -> None:
        self._gone = self._posts.rank[call]
