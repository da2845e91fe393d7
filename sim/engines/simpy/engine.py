"""Starting the processes of one run, and gathering what they have recorded."""

import math
from collections.abc import Callable
from itertools import groupby

import numpy as np

from sim.agenda import UNSCHEDULED
from sim.arrays import NONE
from sim.engines.day import Day
from sim.engines.instant import ACT, APPEAR, REFRESH, REFRESH_EVERY
from sim.engines.policies import Policies
from sim.engines.simpy.clock import Process
from sim.engines.simpy.passenger import News, Passenger
from sim.engines.simpy.railway import Railway
from sim.engines.simpy.train import Train
from sim.results.outcome import Counts, Outcome, by_passenger, in_demand_order
from sim.routing.shown import any_late, is_late

Report = Callable[[int, int], None]
_REPORT_EVERY = 5000


def run(day: Day, policies: Policies, report: Report | None = None) -> Outcome:
    railway = Railway(day, policies)
    trains = _trains(railway)
    for train in trains:
        railway.clock.process(train.run())
    railway.clock.process(_act(railway, trains))
    railway.clock.process(_bring_passengers(railway, report))
    if day.may_be_late:
        railway.clock.process(_keep_displays(railway))
    railway.clock.run_to_the_end()
    return _outcome(railway)


def _trains(railway: Railway) -> list[Train]:
    signals, numbers = railway.signals, range(len(railway.day.scenario.plan.trains))
    by_first_call = {
        calls[0]: Train(railway, number)
        for number in numbers
        if (calls := signals.calls_of(number))
    }
    for train in by_first_call.values():
        if (onward := signals.onward_from(train.calls[-1])) != NONE:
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


def _act(railway: Railway, trains: list[Train]) -> Process:
    while (time := railway.operation.next_action) != UNSCHEDULED:
        yield railway.clock.at(time, ACT)
        if is_news := railway.signals.act():
            railway.last_announcement = time
            yield from _refresh_displays(railway, everyone=True)
        for train in trains:
            if train.riders:
                yield from train.follow_action(is_news)


def _keep_displays(railway: Railway) -> Process:
    while railway.clock.peek() < math.inf:
        yield railway.clock.at(railway.clock.now + REFRESH_EVERY, REFRESH)
        yield from _refresh_displays(railway, everyone=False)


def _refresh_displays(railway: Railway, everyone: bool) -> Process:
    """Then those whose train is late plan again, or else `everyone` who waits."""
    railway.signals.refresh_displays()
    shown = railway.signals.display.shown
    if everyone or any_late(shown):
        for station in railway.stations:
            for passenger in station.waiting():
                if everyone or is_late(shown, railway.known.train[passenger.choice.call]):
                    passenger.tell(News.THINK_AGAIN)
        yield railway.clock.once_they_have_acted()


def _outcome(railway: Railway) -> Outcome:
    day, records = railway.day, railway.records
    passenger, count = day.replication.appearances.passenger, len(day.replication.passengers.row)
    number, journeys = records.journeys()
    counts = Counts(*map(np.asarray, records.counts))
    counts.peak[:] = [station.peak for station in railway.stations]
    return Outcome(
        in_demand_order(journeys, passenger[number], count),
        by_passenger(records.legs(), passenger, count),
        counts,
        day.movements(railway.operation.progress, counts),
    )
