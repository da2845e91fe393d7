"""The story of one train: a vehicle running one trip. docs/glossary.md defines its words.

It goes when its signals let it, and moves people by telling them things. It then waits until they
have acted, which takes no time. `engine.py` makes the trains, and brings them the announcements.
"""

from sim.arrays import NONE
from sim.engines.instant import CLOSE_DOORS, DEPART
from sim.engines.policies import checked_time
from sim.engines.simpy.clock import Process
from sim.engines.simpy.passenger import News, Passenger
from sim.engines.simpy.railway import Railway
from sim.engines.simpy.views import train_at_station
from sim.routing.costs import time_in_crush
from sim.routing.departures import is_departure, last_departure, note_gone
from sim.routing.footpaths import walk_time


class Train:
    def __init__(self, railway: Railway, number: int) -> None:
        self.railway, self.clock, self.signals = railway, railway.clock, railway.signals
        self.policies, self.counts = railway.policies, railway.records.counts
        self.number, trips = number, self.signals.conditions.trips
        self.capacity, self.seats = trips.capacity[number], trips.seats[number]
        self.riders: dict[Passenger, None] = {}  # a set that keeps its order
        # The vehicle's previous trip, if people may stay aboard from it. They are that train's
        # riders until this one leaves.
        self.continues: Train | None = None
        self.call = self.calls[0]  # where it stands, or is heading for
        self.doors_open = False

    @property
    def calls(self) -> range:
        return self.signals.calls_of(self.number)

    def run(self) -> Process:
        for call in self.calls:
            if call in self.calls:
                self.call = call
                yield from self.signals.wait_to_arrive(call)
            if call not in self.calls:  # it has been cancelled or cut short meanwhile
                return
            self._note_crush()
            self.doors_open = self._stops_here()
            self.signals.note_arrival(call, self.doors_open)
            yield from self._let_off()

            yield from self.signals.wait_until_due_out(call)
            yield from self._dwell()
            self.signals.note_departure(call)
            if is_departure(self.railway.departures, call):
                yield self.signals.at(self.clock.now, DEPART, call)
                yield from self._take_on()

    def follow_action(self, is_news: bool) -> Process:
        """Riders look up their stop anew if there is news, and get off if the train ends here."""
        if is_news and self.call != self.calls[-1]:
            for rider in self.riders:
                rider.look_up_stop(last_departure(self.railway.departures, self.call))
        stands = self.railway.arrival_at(self.call) != NONE
        if stands and (is_news or self.signals.onward_from(self.call) == NONE):
            yield from self._let_off()

    def load(self) -> int:
        return len(self.riders) + len(self._staying_aboard())

    def _staying_aboard(self) -> dict[Passenger, None]:
        if self.continues and self.signals.onward_from(self.continues.call) == self.call:
            return self.continues.riders
        return {}

    def would_board(self) -> int:
        """How many would get on if it left now."""
        if not self._takes_on():
            return 0
        wanting = self.railway.platform_of(self.call).queue_for(self.call)
        return min(len(wanting), self.room())

    def _note_crush(self) -> None:
        """Add the run that has just ended to the time that its riders have spent in a crush."""
        if self.call != self.calls[0]:
            run = self.clock.now - self.railway.departure_at(self.call - 1)
            in_crush = time_in_crush(run, len(self.riders), self.seats, self.capacity)
            self.counts.crush[self.call] = self.counts.crush[self.call - 1] + in_crush

    def _stops_here(self) -> bool:
        if not self.signals.may_open_doors(self.call):
            return False
        policy = self.policies.skip
        return not (
            policy and self.call in self.calls[1:-1] and policy.skip(train_at_station(self))
        )

    def _let_off(self) -> Process:
        """Rouse those who meant to get off here or were carried past, and see who does."""
        call, ends = self.call, self.call == self.calls[-1]
        all_must_leave = self.signals.onward_from(call) == NONE
        may_alight = all_must_leave or (self.doors_open and self.railway.known.dropoff[call])
        if not (may_alight or ends):
            return
        roused = [rider for rider in self.riders if rider.gets_off_at <= call or ends]
        for rider in roused:
            rider.tell(News.AT_STOP if may_alight else News.DOORS_SHUT, call)
        yield self.clock.once_they_have_acted()
        for rider in roused:
            if not rider.is_aboard:
                del self.riders[rider]
                self.counts.alighted[call] += 1

    def _dwell(self) -> Process:
        yield from self._stand_until_ready()
        policy = self.policies.hold
        if policy and self._takes_on():
            hold = checked_time(policy.hold(train_at_station(self)), policy, "hold")
            yield self.signals.at(self.clock.now + hold, CLOSE_DOORS, self.call)
            yield from self._stand_until_ready()

    def _stand_until_ready(self) -> Process:
        """Those who come while it stands, or decide for it at the last, can lengthen the dwell."""
        while True:
            leaves = self.signals.leaves_at(self.call, self._dwell_needed())
            if (
                leaves == self.clock.now
                and is_departure(self.railway.departures, self.call)
                and self.signals.leaving_is_a_surprise(self.call)
            ):
                yield from self._sound_door_warning()  # which may bring more boarders
                leaves = self.signals.leaves_at(self.call, self._dwell_needed())
            if leaves == self.clock.now:
                return
            yield from self.signals.wait_to_leave(self.call, leaves)

    def _dwell_needed(self) -> int:
        policy = self.policies.dwell
        if policy and self.doors_open and self.call != self.calls[0]:
            return checked_time(policy.dwell(train_at_station(self)), policy, "dwell")
        boarding = self.would_board() if self.signals.crowds_matter else 0
        return self.signals.dwell(self.call, self.counts.alighted[self.call], boarding, self.load())

    def _sound_door_warning(self) -> Process:
        """Those who could board it with no walk plan again."""
        walks = self.railway.day.replication.routing.footpaths.to_points
        for passenger in self.railway.platform_of(self.call).station.waiting():
            if walk_time(walks, passenger.place, self.railway.point_of(self.call)) == 0:
                passenger.tell(News.THINK_AGAIN)
        yield self.clock.once_they_have_acted()

    def _take_on(self) -> Process:
        """Leave with those who have stayed aboard, and with the head of the queue.

        The queue is in order of reaching the platform. Nobody is in it where there is no pickup.
        """
        call, platform = self.call, self.railway.platform_of(self.call)
        platform.station.note_peak()
        note_gone(self.railway.departures, call)
        self.railway.advisers[0].note_gone(call)
        queue, room = platform.queue_for(call), self.room()
        self.counts.waiting[call] = len(platform.waiting)

        if staying := self._staying_aboard():
            self.riders, self.counts.stayed_aboard[call] = dict(staying), len(staying)
            staying.clear()
            for rider in self.riders:
                rider.tell(News.NEXT_TRIP, call)
        if self._takes_on():
            boarders, denied = queue[:room], queue[room:]
            self.counts.boarded[call], self.counts.denied[call] = len(boarders), len(denied)
            self.riders |= dict.fromkeys(boarders)
            for passenger in boarders:
                passenger.tell(News.BOARD)
            for passenger in denied:
                passenger.tell(News.DENIED)
        else:
            for passenger in queue:
                passenger.tell(News.THINK_AGAIN)
        self.doors_open = False
        yield self.clock.once_they_have_acted()

    def _takes_on(self) -> bool:
        return self.doors_open and self.call != self.calls[-1]

    def room(self) -> int:
        return max(self.capacity - self.load(), 0)
