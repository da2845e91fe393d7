"""Showing the state of a run to Python policies, in names and seconds."""

import math
from typing import TYPE_CHECKING

import numpy as np

from sim.arrays import NONE
from sim.engines.policies import Option, TrainAtStation, Traveller
from sim.engines.simpy.railway import Railway
from sim.errors import InputError
from sim.model.network import AHEAD, BEHIND
from sim.model.timetable import UNLIMITED
from sim.routing.advisers import TableAdviser
from sim.routing.departures import lets_off
from sim.routing.knowledge import Choice, Situation
from sim.routing.labels import NEVER, changes_of, cost_of

if TYPE_CHECKING:
    from sim.engines.simpy.passenger import Passenger
    from sim.engines.simpy.train import Train


def train_at_station(train: "Train") -> TrainAtStation:
    railway, call, now = train.railway, train.call, train.clock.now
    name, line, direction = _describe(railway, call)
    published, positions = railway.signals.conditions.published, railway.signals.progress.positions
    last_left, is_in = railway.signals.last_departure_at(call), positions.arrival[call] != NONE
    meaning_to = sum(rider.gets_off_at <= call for rider in train.riders)
    wanting = railway.platform_of(call).queue_for(call)
    return TrainAtStation(
        train=name,
        line=line,
        direction=direction,
        station=_station(railway, call),
        now_s=now / 1000,
        late_s=((positions.arrival[call] if is_in else now) - published.arrival[call]) / 1000,
        scheduled_departure_s=published.departure[call] / 1000,
        since_last_train_s=None if last_left == NONE else (now - last_left) / 1000,
        capacity=None if train.capacity == UNLIMITED else train.capacity,
        load=train.load(),
        alighting=train.counts.alighted[call] if is_in else meaning_to,
        boarding=train.would_board() if is_in else min(len(wanting), train.room()),
    )


def ask_choice_policy(passenger: "Passenger", situation: Situation) -> tuple[Choice, int]:
    """The policy's choice, and the call at which it has the passenger get off, if it says."""
    railway, best, policy = passenger.railway, passenger.choice, passenger.railway.policies.choice
    if policy is None or best.call < 0:
        return best, NONE
    assert isinstance(passenger.adviser, TableAdviser)  # with a policy, no day is plain
    choices = passenger.adviser.options(situation, railway.clock.now, best)
    options = [option for choice in choices if (option := _option(railway, choice))]
    chosen = policy.choose(_traveller(passenger), options)
    if not isinstance(chosen, Option) or chosen._call not in (o._call for o in options):
        raise InputError(
            f"{type(policy).__name__}.choose returned {chosen!r}. Return one of the options."
        )
    choice = next(choice for choice in choices if choice.call == chosen._call)
    if chosen is options[0]:
        return best, NONE
    if choice.label < NEVER and any(chosen is option for option in options):
        runs_through = railway.signals.onward_from(choice.alight) not in (NONE, choice.alight)
        return choice, NONE if runs_through else choice.alight
    alight = _stops(railway, choice.call)[chosen.alight]
    return choice._replace(alight=alight), alight


def _traveller(passenger: "Passenger") -> Traveller:
    day = passenger.railway.day
    names = day.scenario.network.stations_and_zones
    classes = day.scenario.settings.passengers.classes
    station = day.replication.routing.footpaths.station[passenger.place]
    return Traveller(
        origin=names[passenger.origin],
        destination=names[passenger.destination],
        station=names[passenger.origin if station == NONE else station],
        now_s=passenger.clock.now / 1000,
        legs=passenger.legs,
        denied=passenger.denied,
        passenger_class=classes[passenger.passenger_class].name if classes else None,
        luck=float(day.replication.luck[day.replication.appearances.passenger[passenger.number]]),
    )


def _option(railway: Railway, choice: Choice) -> Option | None:
    stops, has_journey = _stops(railway, choice.call), choice.label < NEVER
    if not (stops or has_journey):
        return None
    return Option(
        *_describe(railway, choice.call),
        walk_s=choice.walk / 1000,
        departure_s=railway.known.departure[choice.call] / 1000,
        arrival_s=cost_of(choice.label) / 1000 if has_journey else math.inf,
        changes=changes_of(choice.label) if has_journey else 0,
        alight=_station(railway, choice.alight) if has_journey else next(iter(stops)),
        stops=tuple(stops),
        skips=_skips(railway, choice.call, stops),
        _call=choice.call,
    )


def _describe(railway: Railway, call: int) -> tuple[str, str, str]:
    network, plan = railway.day.scenario.network, railway.day.scenario.plan
    train = railway.known.train[call]
    direction = network.directions[plan.trips.line_direction[train]]
    return plan.trains[train], network.lines[plan.trips.line[train]], direction


def _station(railway: Railway, call: int) -> str:
    scenario = railway.day.scenario
    return scenario.network.stations[scenario.plan.calls.station[call]]


def _stops(railway: Railway, call: int) -> dict[str, int]:
    """The train's later stops as far as is known, each with its first call there."""
    stops: dict[str, int] = {}
    for later in range(call + 1, railway.known.first[railway.known.train[call] + 1]):
        if lets_off(railway.known, later):
            stops.setdefault(_station(railway, later), later)
    return stops


def _skips(railway: Railway, call: int, stops: dict[str, int]) -> dict[str, str]:
    network, names = railway.day.scenario.network, list(stops)
    sides = network.side[[railway.point_of(own) for own in (call, *stops.values())]]
    passed, station = np.nonzero((sides[0] == AHEAD) & (sides[1:] == BEHIND))
    skips: dict[str, str] = {}
    for stop, name in zip(passed.tolist(), map(network.stations.__getitem__, station), strict=True):
        if name not in stops:
            skips.setdefault(name, names[stop])
    return skips
