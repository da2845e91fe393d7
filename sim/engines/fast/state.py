"""The arrays that the loop for any day works on. Compiled code allocates nothing itself."""

from typing import NamedTuple

import numpy as np

from sim.arrays import NONE, Ints, SmallInts, copied
from sim.engines.fast.containers import GROUP
from sim.engines.fast.ledger import Ledger, Records, fields, first_of
from sim.engines.operation import Operation
from sim.engines.trains.display import Display
from sim.routing.knowledge import Knowledge

# Someone on their way to the train of `call`, or (NONE) held at the gates. See also `Situation`.
WALKER = np.dtype(fields(np.int32, "call", "planned", "left"))
# The last choice made for a destination, and all else that it depended on.
MEMO = np.dtype(
    fields(np.int64, "occasion", "situation")
    + fields(np.int32, "call", "walk", "alight", "line_exit", "stays_aboard")
    + fields(np.float32, "caution")  # 0 if it makes no difference
)
# The train that someone took on appearing, for others who come after them.
_USUAL = fields(np.int32, "displays", "until", "call", "walk", "line_exit")
USUAL = np.dtype([("journey", np.int64), *_USUAL], align=True)
TALLY = np.dtype(fields(np.int64, "events", "appeared", "occasions", "displays", "announced"))


class Crowds(NamedTuple):
    """Where the people are."""

    walkers: Records  # by person
    events: Ints  # a binary heap
    # by call
    riding: Records  # groups, by where they get off
    waiting: Records
    set_aside: Records  # more of those waiting, each in the same situation as one in `waiting`
    next_wanted: SmallInts  # see `first_wanted`; a call that is in no list has itself
    load: Ints  # [train]
    first_wanted: Ints  # [station]: a linked list of the calls that people there wait for
    memos: Records  # by destination
    usual: Records  # by a hash of class, origin and destination
    tally: Records  # one record


class State(NamedTuple):
    ledger: Ledger  # its passengers are in order of appearing
    crowds: Crowds
    display: Display
    by_class: list[Knowledge]
    known: Knowledge  # any class's, for what they all share
    continues: Ints  # [train]: the last call of the trip from which people may stay aboard for it
    anyone_learns: bool
    roused: Ints  # [n, 0] is a call, and [n, 1] the first who waited for it and is to think again


def starting_state(operation: Operation, ledger: Ledger) -> State:
    day, by_class = operation.day, operation.by_class
    plan, network, vehicles = day.scenario.plan, day.scenario.network, day.vehicles
    calls, stations, people = len(plan.calls.train), len(network.stations), len(ledger.number)
    ends = len(network.stations_and_zones)
    continues, through = np.full(len(plan.trains), NONE), np.flatnonzero(vehicles.runs_through)
    continues[vehicles.next_trip[through]] = plan.trips.first[through + 1] - 1
    crowds = Crowds(
        walkers=np.empty(people, WALKER),
        events=np.empty(people + 2, np.int64),
        riding=np.zeros(calls, GROUP),
        waiting=np.zeros(calls, GROUP),
        set_aside=np.zeros(calls, GROUP),
        next_wanted=np.arange(calls, dtype=np.int32),
        load=np.zeros(len(plan.trains), np.int64),
        first_wanted=np.full(stations, NONE),
        memos=np.zeros(ends, MEMO),
        usual=np.zeros(1 << min(len(by_class) * ends * ends, 1 << 13).bit_length(), USUAL),
        tally=np.array([(0, 0, 0, 1, NONE)], TALLY),
    )
    roused = np.empty((max(calls * day.may_be_late, 1), 2), np.int64)
    learns = any(own.costs.learns for own in by_class)
    return State(
        ledger, crowds, operation.display, by_class, by_class[0], continues, learns, roused
    )


def copy_of(state: State, operation: Operation, ledger: Ledger) -> State:
    """For a copy of its operation and of its ledger."""
    walkers, events, tally = state.crowds.walkers, state.crowds.events, state.crowds.tally[0]
    crowds = copied(state.crowds._replace(walkers=walkers[:0], events=events[:0]))._replace(
        walkers=first_of(walkers, tally["appeared"]), events=first_of(events, tally["events"])
    )
    return state._replace(
        ledger=ledger,
        crowds=crowds,
        display=operation.display,
        by_class=operation.by_class,
        known=operation.by_class[0],
        roused=np.empty_like(state.roused),
    )
