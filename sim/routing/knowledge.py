"""All that a choice depends on: what the passenger knows, and their own situation."""

from typing import NamedTuple

from sim.arrays import NONE
from sim.compiling import rule
from sim.routing.costs import Costs, Expectations
from sim.routing.departures import Departures, KnownCalls
from sim.routing.footpaths import Footpaths
from sim.routing.shown import Shown
from sim.routing.table import JourneyTable
from sim.routing.turns import TurnRules

NO_JOURNEY = -1
ON_FOOT = -2  # the destination is here, or best reached by walking


class Knowledge(NamedTuple):
    """Of one class. All classes share the same `calls`, `departures` and `shown`."""

    footpaths: Footpaths
    turns: TurnRules
    costs: Costs
    expectations: Expectations
    calls: KnownCalls
    departures: Departures
    table: JourneyTable
    shown: Shown


class Situation(NamedTuple):
    place: int
    destination: int
    alighted_at: int = NONE  # the boarding point where their last ride ended, or would end now
    line_exit: int = 0
    waiting: bool = False  # on a platform
    aboard: int = NONE  # for a rider at a stop, the call from which their vehicle goes on
    may_alight: bool = True
    caution: float = 1.0  # their own odds of being denied, over those that their class has learnt
    left: int = NONE  # the call at which they last got off


@rule
def standing_at(place: int, destination: int, alighted_at: int, line_exit: int) -> Situation:
    return Situation(place, destination, alighted_at, line_exit, False, NONE, True, 1.0, NONE)


@rule
def riding_to(
    point: int, destination: int, line_exit: int, onward: int, may_alight: bool, caution: float
) -> Situation:
    return Situation(point, destination, point, line_exit, False, onward, may_alight, caution, NONE)


class Choice(NamedTuple):
    """One way to go on."""

    call: int  # the train to leave on, at its call here; or NO_JOURNEY, or ON_FOOT
    walk: int  # to that train, or to the destination
    alight: int  # the call at which to get off, or to stay aboard for the vehicle's next trip
    line_exit: int
    stays_aboard: bool
    label: int  # of the best journey that begins so
