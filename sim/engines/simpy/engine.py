"""Starting the processes of one run, and gathering what they have recorded."""

import math
from collections.abc import Callable
from itertools import groupby

import numpy as np

from sim.arrays import NONE
from sim.engines.day import Day
from sim.engines.instant import ANNOUNCE, APPEAR, GLANCE, GLANCE_EVERY
from sim.engines.policies import Policies
from sim.engines.simpy.clock import Process
from sim.engines.simpy.passenger import News, Passenger
from sim.engines.simpy.railway import Railway
from sim.engines.simpy.train import Train
from sim.results.outcome import Counts, Outcome, by_passenger, in_demand_order

Report = Callable[[int, int], None]
_REPORT_EVERY = 5000


def run(day: Day, policies: Policies, report: Report | None = None) -> Outcome:
    railway = Railway(day, policies)
    trains = _trains(railway)
    for train in trains:
        railway.clock.process(train.run())
    railway.clock.process(_announce(railway, trains))
    railway.clock.process(_bring_passengers(railway, report))
    if day.late:
        railway.clock.process(_glance(railway))
    railway.clock.run_to_the_end()
    return _outcome(railway)


def _trains(railway: Railway) -> list[Train]:
    trips = railway.day.scenario.plan.trips
    by_first_call = {
        calls[0]: Train(railway, calls, int(trips.capacity[number]), int(trips.seats[number]))
        for number in range(len(trips.line))
        if (calls := railway.signals.calls_of(number))
    }
    for train in by_first_call.values():
        if (onward := railway.signals.onward_from(train.calls[-1])) != NONE:
            by_first_call[onward].continues = train
    return list(by_first_call.values())


def _bring_passengers(railway: Railway, report: Report | None) -> Process:
    start = railway.appearances.start
    for time, numbers in groupby(range(len(start)), start.__getitem__):
        yield railway.clock.at(time, APPEAR)
        for number in numbers:
            railway.clock.process(Passenger(railway, number).travel())
            if report and number % _REPORT_EVERY == 0:
                report(number, len(start))


def _announce(railway: Railway, trains: list[Train]) -> Process:
    for time in railway.day.announcements:
        yield railway.clock.at(time, ANNOUNCE)
        railway.day.announce(time)
        railway.last_announcement = time
        for station in railway.stations:
            station.note_peak()
            for passenger in station.waiting():
                passenger.tell(News.THINK_AGAIN)
        yield railway.clock.once_they_have_acted()
        for train in trains:
            if train.riders:
                yield from train.pass_on_announcement()


def _glance(railway: Railway) -> Process:
    clock = railway.clock
    while clock.peek() < math.inf:
        yield clock.at(clock.now + GLANCE_EVERY, GLANCE)
        for station in railway.stations:
            station.note_peak()
            for passenger in station.waiting():
                if railway.information.in_doubt(passenger.choice.call, clock.now):
                    passenger.tell(News.THINK_AGAIN)
        yield clock.once_they_have_acted()


def _outcome(railway: Railway) -> Outcome:
    day, records = railway.day, railway.records
    passenger = day.replication.appearances.passenger
    number, journeys = records.journeys()
    counts = Counts(*map(np.asarray, records.counts))
    counts.peak[:] = [station.peak for station in railway.stations]
    return Outcome(
        in_demand_order(journeys, passenger[number], len(day.replication.passengers.row)),
        by_passenger(records.legs(), passenger, len(day.replication.passengers.row)),
        counts,
        day.movements(railway.progress, counts),
    )
