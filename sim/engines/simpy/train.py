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
from sim.engines.simpy.stations import Platform
from sim.engines.simpy.views import train_at_station
from sim.routing.costs import time_in_crush


class Train:
    def __init__(self, railway: Railway, calls: range, capacity: int, seats: int) -> None:
        self.railway, self.clock, self.information = railway, railway.clock, railway.information
        self.signals, self.policies, self.counts = (
            railway.signals,
            railway.policies,
            railway.records.counts,
        )
        self.calls = calls
        self.capacity, self.seats = capacity, seats
        self.riders: dict[Passenger, None] = {}  # a set that keeps its order
        # The vehicle's previous trip, if people may stay aboard from it. They are that train's
        # riders until this one leaves.
        self.continues: Train | None = None
        self.call = calls[0]  # where it stands, or is heading for
        self.doors_open = False

    def run(self) -> Process:
        for call in self.calls:
            self.call = call
            yield from self.signals.wait_to_arrive(call)
            self._note_crush()
            self.doors_open = self._stops_here()
            self.signals.note_arrival(call, self.doors_open)
            yield from self._let_off()

            yield from self.signals.wait_until_due_out(call)
            yield from self._dwell()
            self.signals.note_departure(call)
            if self.information.is_departure(call):
                yield self.clock.at(self.clock.now, DEPART, call)
                yield from self._take_on()

    def pass_on_announcement(self) -> Process:
        """Every rider thinks again where the doors next open, which may be here and now."""
        for rider in self.riders:
            rider.gets_off_at = self.call
        if self.railway.arrival_at(self.call) != NONE:
            yield from self._let_off()

    def load(self) -> int:
        return len(self.riders) + (len(self.continues.riders) if self.continues else 0)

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
        """A train that has been announced as not stopping keeps to that."""
        if not (
            self.information.passengers_expect_stop(self.call)
            and self.signals.may_open_doors(self.call)
        ):
            return False
        policy = self.policies.skip
        return not (
            policy and self.call in self.calls[1:-1] and policy.skip(train_at_station(self))
        )

    def _let_off(self) -> Process:
        """Rouse those who meant to get off here or were carried past, and see who does."""
        call, ends = self.call, self.call == self.calls[-1]
        all_must_leave = self.signals.onward_from(call) == NONE
        may_alight = all_must_leave or (self.doors_open and self.railway.calls.dropoff[call])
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
            yield self.clock.at(self.clock.now + hold, CLOSE_DOORS, self.call)
            yield from self._stand_until_ready()

    def _stand_until_ready(self) -> Process:
        """Those who come while it stands, or decide for it at the last, can lengthen the dwell."""
        while True:
            leaves = self.signals.leaves_at(self.call, self._dwell_needed())
            if (
                leaves == self.clock.now
                and self.railway.day.late
                and self.information.is_departure(self.call)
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
        """As it makes to leave, people in reach think again, if it or their train is in doubt."""
        now = self.clock.now
        self.information.note_ready(self.call, now)
        was_in_doubt = self.information.has_been_in_doubt(self.call, now)
        for station in self.railway.platform_of(self.call).station.in_reach:
            station.note_peak()
            for passenger in station.waiting():
                if was_in_doubt or self.information.in_doubt(passenger.choice.call, now):
                    passenger.tell(News.THINK_AGAIN)
        yield self.clock.once_they_have_acted()

    def _take_on(self) -> Process:
        """Leave with those who have stayed aboard, and with the head of the queue.

        The queue is in order of reaching the platform. Nobody is in it where there is no pickup.
        """
        call, platform = self.call, self.railway.platform_of(self.call)
        platform.station.note_peak()
        self.information.note_gone(call)
        queue, room = platform.queue_for(call), self.room()
        self.counts.waiting[call] = len(platform.waiting)

        if self.continues:
            self.riders, self.continues.riders, self.continues = self.continues.riders, {}, None
            self.counts.stayed_aboard[call] = len(self.riders)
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
        self.doors_open = False
        yield self.clock.once_they_have_acted()
        if self.railway.day.late:
            yield from self._rouse_those_left(platform)

    def _rouse_those_left(self, platform: Platform) -> Process:
        """They wanted this train and its doors were shut, or one before it that never came."""
        for passenger in platform.waiting:
            if self.information.has_gone(passenger.choice.call):
                passenger.tell(News.THINK_AGAIN)
        yield self.clock.once_they_have_acted()

    def _takes_on(self) -> bool:
        return self.doors_open and self.call != self.calls[-1]

    def room(self) -> int:
        return max(self.capacity - self.load(), 0)
