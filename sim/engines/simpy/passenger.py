"""The story of one passenger. docs/glossary.md defines its words.

A passenger asks their adviser, which is the router, for the journey with the least perceived time.
They cannot see how full the trains are. The answer is a `Choice`, whose `call` is the train to take
next, or else ON_FOOT or NO_JOURNEY. They carry it out: they walk, wait for that train, and ride.
They ask again whenever something has changed, and trains and announcements `tell` them when it has.
"""

from dataclasses import dataclass
from enum import Enum, auto

import simpy

from sim.arrays import NONE
from sim.engines.instant import REACH_PLATFORM
from sim.engines.simpy.clock import Process
from sim.engines.simpy.railway import Railway
from sim.engines.simpy.stations import Platform
from sim.engines.simpy.views import ask_choice_policy
from sim.results.outcome import ARRIVED, NO_ROUTE, STRANDED
from sim.routing.departures import is_off_plan
from sim.routing.footpaths import own_walk
from sim.routing.knowledge import NO_JOURNEY, ON_FOOT, Choice, Situation, riding_to


class News(Enum):
    # To someone on a platform:
    BOARD = auto()  # their train leaves, and has room for them
    DENIED = auto()  # it leaves full
    THINK_AGAIN = auto()  # the trains are not running as they thought
    # To a rider, each with the call where the train is:
    AT_STOP = auto()  # they meant to get off here, or the train ends here
    DOORS_SHUT = auto()  # the trip ends, but nobody may get off, so all stay for the next
    NEXT_TRIP = auto()  # the vehicle leaves on its next trip


@dataclass(slots=True)
class Ride:
    """The leg that someone is on."""

    first_call: int
    queued: int  # when they came to the platform
    stayed_aboard: bool
    last_call: int = NONE  # the latest at which they chose whether to get off


class Passenger:
    choice: Choice  # what they are doing now

    def __init__(self, railway: Railway, number: int) -> None:
        self.railway, self.clock = railway, railway.clock
        self.number = number  # in order of appearing
        people, who = railway.passengers, railway.appearances.passenger[number]
        self.origin, self.destination = people.origin[who], people.destination[who]
        self.through_gates_at = people.enter[who]
        self.passenger_class = people.passenger_class[who]
        self.pace, self.caution = people.pace[who], people.caution[who]
        self.adviser = railway.advisers[self.passenger_class]

        self.place = self.adviser.first_entrance + self.origin
        self.platform: Platform | None = None
        self.reached_platform = NONE
        self.left = self.alighted_at = NONE  # the call and the point where their last ride ended
        self.line_exit = 0  # which of their line's exits; always 0, unless just one turn is allowed
        self.is_aboard = False
        self.gets_off_at = NONE  # while riding, the call at which the train must rouse them
        self.must_get_off_at = NONE  # where a choice policy has said so
        self._listening: simpy.Event

        self.waited = self.walked = self.penalties = self.changes = self.denied = self.legs = 0

    def travel(self) -> Process:
        self._choose()
        if self.choice.call == NO_JOURNEY:
            self._finish(NO_ROUTE)
            return
        if self.through_gates_at > self.clock.now:
            self.waited += self.through_gates_at - self.clock.now
            yield self.clock.at(self.through_gates_at, REACH_PLATFORM)
            self._choose()

        while self.choice.call not in (ON_FOOT, NO_JOURNEY):
            if self.choice.walk:
                yield from self._walk_to_platform()
                continue
            self._stand_on_platform()
            news, _ = yield self._listen()
            if news is News.BOARD:
                yield from self._ride()
            else:
                self.denied += news is News.DENIED
                self._choose()
        self._finish(ARRIVED if self.choice.call == ON_FOOT else STRANDED)

    def tell(self, news: News, call: int = NONE) -> None:
        self._listening.succeed((news, call))

    def look_up_stop(self, left: int) -> None:
        """For a rider whose train has left that call."""
        self.gets_off_at = self.adviser.where_to_get_off(left, self.destination, self.line_exit)

    def _listen(self) -> simpy.Event:
        self._listening = simpy.Event(self.clock)
        return self._listening

    def _choose(self) -> None:
        self.choice = self.adviser.choose(self._situation(), self.clock.now)
        self._let_policy_overrule()

    def _situation(self) -> Situation:
        where = self.place, self.destination, self.alighted_at, self.line_exit
        return Situation(*where, self.platform is not None, caution=self.caution, left=self.left)

    def _let_policy_overrule(self) -> None:
        if self.railway.policies.choice:
            self.choice, self.must_get_off_at = ask_choice_policy(self, self._situation())

    def _walk_to_platform(self) -> Process:
        """They planned the walk at the pace of their class, and take it at their own."""
        set_off, walk = self.clock.now, own_walk(self.choice.walk, self.pace)
        planned = set_off + self.choice.walk
        self._leave_platform()
        self.walked += walk
        yield self.clock.at(set_off + walk, REACH_PLATFORM)
        self._stand_on_platform()
        self.choice = self.choice._replace(walk=0)
        heard_news = self.railway.last_announcement > set_off
        if heard_news or is_off_plan(self.railway.departures, self.choice.call, planned):
            self._choose()

    def _stand_on_platform(self) -> None:
        """That of their chosen train. Someone already there keeps their place in the queue."""
        platform = self.railway.platform_of(self.choice.call)
        if platform is not self.platform:
            self._leave_platform()
            self.platform, self.reached_platform = platform, self.clock.now
            platform.waiting.add(self)
        self.place = self.railway.point_of(self.choice.call)

    def _leave_platform(self) -> None:
        if self.platform is not None:
            self.platform.waiting.remove(self)
            self.platform = None
            self.waited += self.clock.now - self.reached_platform

    def _ride(self) -> Process:
        """Board, and ride until they get off and have chosen what to do next."""
        self._leave_platform()
        self.is_aboard = True
        self.changes += self.alighted_at != NONE
        self.penalties += self.adviser.penalty_for_boarding(self.alighted_at, self.place)
        self._plan_ride(self.choice.call)
        if self.must_get_off_at != NONE:
            self.gets_off_at = self.must_get_off_at
        leg = Ride(self.choice.call, queued=self.reached_platform, stayed_aboard=False)
        while True:
            news, call = yield self._listen()
            if news is News.NEXT_TRIP:
                self._record(leg, ended=self.railway.arrival_at(leg.last_call))
                leg = Ride(call, queued=self.clock.now, stayed_aboard=True)
                self._plan_ride(call)
            else:
                leg.last_call = call
                self._choose_aboard(call, may_alight=news is News.AT_STOP)
                if news is News.AT_STOP and not self.choice.stays_aboard:
                    break
        self.is_aboard = False
        self._record(leg, ended=self.clock.now)
        self.left = leg.last_call
        self.place = self.alighted_at = self.railway.point_of(self.left)
        self._let_policy_overrule()

    def _plan_ride(self, call: int) -> None:
        self.line_exit = self.choice.line_exit
        self.look_up_stop(call)

    def _choose_aboard(self, call: int, may_alight: bool) -> None:
        """At a stop, with the vehicle itself as one option, if it goes on."""
        here, onward = self.railway.point_of(call), self.railway.signals.onward_from(call)
        if may_alight and call == self.must_get_off_at:
            onward = NONE
        situation = riding_to(
            here, self.destination, self.line_exit, onward, may_alight, self.caution
        )
        self.choice = self.adviser.choose_aboard(situation, call, self.clock.now)
        self.gets_off_at = self.choice.alight

    def _record(self, leg: Ride, ended: int) -> None:
        crush = self.railway.records.counts.crush
        self.penalties += self.adviser.penalty_for_crush(
            crush[leg.first_call], crush[leg.last_call]
        )
        self.legs += 1
        self.railway.records.add_leg(
            passenger=self.number,
            board=leg.first_call,
            alight=leg.last_call,
            queued=leg.queued,
            off=ended,
            waited=self.waited,
            denied=self.denied,
            stayed_aboard=leg.stayed_aboard,
        )

    def _finish(self, status: int) -> None:
        """Any last walk touches nobody else, so it is only added on."""
        self._leave_platform()
        walk = own_walk(self.choice.walk, self.pace)
        self.railway.records.add_journey(
            self.number,
            status=status,
            end=self.clock.now + walk,
            wait=self.waited,
            walk=self.walked + walk,
            penalties=self.penalties,
            changes=self.changes,
            denied=self.denied,
        )
