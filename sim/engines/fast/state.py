"""The arrays that the loop for any day works on. Compiled code allocates nothing itself."""

from typing import NamedTuple

import numpy as np

from sim.agenda import Agenda, empty_agenda
from sim.arrays import NONE, Ints, SmallInts
from sim.engines.day import Day
from sim.engines.fast.containers import GROUP
from sim.engines.fast.ledger import Ledger, Records, fields
from sim.model.network import Walks
from sim.routing.display import Display
from sim.routing.first_choices import FirstChoices, first_choices, no_first_choices
from sim.routing.footpaths import stations_in_reach
from sim.routing.knowledge import Knowledge

# Someone on their way to the train of `call`, or (NONE) held at the gates of `entrance`.
WALKER = np.dtype(fields(np.int32, "call", "entrance", "set_off", "planned"))
# The last choice made for a destination, and all else that it depended on.
MEMO = np.dtype(
    fields(
        np.int64, "occasion", "passenger_class", "alighted_at", "line_exit", "call", "chosen_exit"
    )
    + fields(np.float64, "caution")
)
TALLY = np.dtype(fields(np.int64, "events", "appeared", "occasions", "last_announcement", "untold"))


class State(NamedTuple):
    ledger: Ledger
    by_class: list[Knowledge]
    known: Knowledge  # any class's, for what they all share
    display: Display
    late: bool
    by_number: SmallInts  # the passengers in order of appearing
    first_choices: FirstChoices  # empty on a late day
    walkers: Records
    events: Ints  # a binary heap
    next_moves: Agenda  # of the trains
    # by call
    onward: Ints  # see `onward_calls`
    riding: Records  # groups, by where they get off
    waiting: Records
    set_aside: Records  # more of those waiting, each in the same situation as one in `waiting`
    next_wanted: Ints  # see `first_wanted`; a call that is in no list has itself
    # by train
    capacity: Ints
    seats: Ints
    load: Ints
    continues: Ints  # the last call of the trip from which people may stay aboard for it
    # by platform and station
    on_platform: Ints
    at_station: Ints
    in_reach: Walks  # see `stations_in_reach`
    first_wanted: Ints  # on a late day, a linked list of the calls that people there wait for
    memos: Records  # by destination
    roused: Ints  # [n, 0] is a call, and [n, 1] the first who waited for it and is to think again
    tally: Records  # one record


def starting_state(day: Day, ledger: Ledger, display: Display) -> State:
    plan, network, by_class = day.scenario.plan, day.scenario.network, day.router.by_class
    calls, stations, people = len(plan.calls.train), len(network.stations), len(ledger.number)
    onward, last = day.conditions.onward, plan.trips.first[1:] - 1
    last = last[onward[last] != NONE]
    continues = np.full(len(plan.trains), NONE)
    continues[plan.calls.train[onward[last]]] = last
    by_number = np.empty_like(ledger.number)
    by_number[ledger.number] = np.arange(people, dtype=np.int32)
    tally = np.zeros(1, TALLY)
    tally["last_announcement"] = NONE
    return State(
        ledger=ledger,
        by_class=by_class,
        known=by_class[0],
        display=display,
        late=day.late,
        by_number=by_number,
        first_choices=no_first_choices()
        if day.late
        else first_choices(by_class, ledger.passengers),
        walkers=np.empty(people, WALKER),
        events=np.empty(people + len(day.announcements) + 2, np.int64),
        next_moves=empty_agenda(len(plan.trains)),
        onward=onward,
        riding=np.zeros(calls, GROUP),
        waiting=np.zeros(calls, GROUP),
        set_aside=np.zeros(calls * day.late, GROUP),
        next_wanted=np.arange(calls * day.late),
        capacity=plan.trips.capacity,
        seats=plan.trips.seats,
        load=np.zeros(len(plan.trains), np.int64),
        continues=continues,
        on_platform=np.zeros(len(network.platforms), np.int64),
        at_station=np.zeros(stations, np.int64),
        in_reach=stations_in_reach(day.replication.routing.footpaths, stations),
        first_wanted=np.full(stations, NONE),
        memos=np.zeros(len(network.stations_and_zones), MEMO),
        roused=np.empty((max(calls * day.late, 1), 2), np.int64),
        tally=tally,
    )
