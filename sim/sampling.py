"""Drawing single passengers from the demand, and letting them through the gates."""

import numpy as np

from sim.arrays import NONE, Floats, Ints, Keys, SmallInts, place_in_group, starts_of_runs
from sim.model.demand import Classes, Demand, Factors, Passengers
from sim.model.scenario import Scenario
from sim.randomness import combine, lognormal, name_keys, stream, uniform
from sim.units import milliseconds

_SLOWEST = 10  # times the usual walk
_MOST_CAUTION = 4.0  # and the least is its inverse


def draw_passengers(scenario: Scenario, seed: int) -> Passengers:
    demand, source = scenario.demand, scenario.settings.demand
    expected = demand.count * (source.scale if source else 1)
    poisson = source is not None and source.sampling == "poisson"
    if not poisson and (expected == 1).all() and (demand.start == demand.end).all():
        row, start = np.arange(len(expected), dtype=np.int32), demand.start
    else:
        keys = _row_keys(scenario, seed)
        count = _poisson(expected, keys) if poisson else _round_keeping_total(expected, keys, seed)
        row = np.repeat(np.arange(len(count), dtype=np.int32), count)
        start = _spread(demand, keys, count, row)
    start = np.maximum(start, 0)  # a shift back from the exit may reach before midnight
    origin = demand.origin[row]
    enter = through_gates(scenario, origin, demand.destination[row], start)
    passenger_class = _classes(scenario, seed, row)
    pace = _paces(scenario, seed, passenger_class)
    caution = _cautions(scenario, seed, len(row))
    hidden_wait = np.zeros(len(row), np.int32)
    return Passengers(
        row,
        origin,
        demand.destination[row],
        start,
        enter,
        passenger_class,
        pace,
        caution,
        hidden_wait,
    )


def redrawn_starts(scenario: Scenario, people: Passengers, seed: int, now: int) -> SmallInts:
    """Those who have yet to appear do so anywhere in what is left of their row's interval.

    Whoever has put off their start still comes for their train.
    """
    demand = scenario.demand
    start, end = np.maximum(demand.start, now)[people.row], demand.end[people.row]
    share = uniform(personal_keys(seed, f"future{now}", len(start)))
    is_open = (people.start >= now) & (people.hidden_wait == 0) & (end > start)
    return np.where(is_open, start + share * (end - start), people.start).astype(np.int32)


def is_random(scenario: Scenario) -> bool:
    """Whether the seed can make any difference to a run."""
    settings, demand, source = scenario.settings, scenario.demand, scenario.settings.demand
    expected, classes = demand.count * (source.scale if source else 1), settings.passengers.by_class
    noise, stated = settings.noise, demand.passenger_class
    return bool(
        (source and source.sampling == "poisson")
        or (expected.round(9) % 1).any()
        or (demand.end > demand.start).any()
        or (len(classes) > 1 and (stated is None or (stated == NONE).any()))
        or any(own.walk_spread or own.learning_days for own in classes)
        or (noise and (noise.run_time or noise.dwell or noise.incidents))
    )


def personal_keys(seed: int, name: str, count: int) -> Keys:
    """One for each passenger, in the demand's order. They do not depend on the plan."""
    return combine(stream(seed, name), np.arange(count))


def _classes(scenario: Scenario, seed: int, row: SmallInts) -> Classes:
    """By the shares, unless the demand says. Raising one share moves few people between classes."""
    classes, stated = scenario.settings.passengers.classes, scenario.demand.passenger_class
    drawn = np.zeros(len(row), np.int8)
    if len(classes) > 1 and classes[0].share is not None:
        shares = np.cumsum([own.share or 0 for own in classes])
        luck = uniform(personal_keys(seed, "class", len(row)))
        drawn = np.searchsorted(shares / shares[-1], luck).astype(np.int8)
    return drawn if stated is None else np.where(stated[row] == NONE, drawn, stated[row])


def _paces(scenario: Scenario, seed: int, passenger_class: Classes) -> Factors:
    spread = np.array([own.walk_spread for own in scenario.settings.passengers.by_class])
    if not spread.any():
        return np.ones(len(passenger_class), np.float32)
    keys = personal_keys(seed, "pace", len(passenger_class))
    return np.minimum(lognormal(keys, spread[passenger_class]), _SLOWEST).astype(np.float32)


def _cautions(scenario: Scenario, seed: int, count: int) -> Factors:
    """If all judged a crowded train alike, they would all desert it together, and all come back."""
    if not any(own.learning_days for own in scenario.settings.passengers.by_class):
        return np.ones(count, np.float32)
    luck = uniform(personal_keys(seed, "caution", count))
    return (_MOST_CAUTION ** (2 * luck - 1)).astype(np.float32)


def _row_keys(scenario: Scenario, seed: int) -> Keys:
    """Keys made of what each row says, so that adding or moving other rows changes nothing."""
    demand, station = scenario.demand, name_keys(scenario.network.stations_and_zones)
    keys = combine(
        stream(seed, "demand"),
        station[demand.origin],
        station[demand.destination],
        demand.start,
        demand.end,
    )
    order = np.argsort(keys, kind="stable")
    repeats = np.diff(np.append(np.flatnonzero(starts_of_runs(keys[order])), len(keys)))
    occurrence = np.empty(len(keys), np.int64)
    occurrence[order] = place_in_group(repeats)
    return combine(keys, occurrence)


def _poisson(expected: Floats, keys: Keys) -> Ints:
    from scipy.stats import poisson

    count: Floats = poisson.ppf(uniform(keys), expected)
    return count.astype(np.int64)


def _round_keeping_total(expected: Floats, keys: Keys, seed: int) -> Ints:
    """Round each up or down, with the chance of its fraction, so that the total is kept."""
    count = np.floor(expected.round(9)).astype(np.int64)
    order = np.argsort(keys)
    running = np.cumsum(np.maximum(expected - count, 0)[order])
    extra = int(running[-1] + 0.5) if len(running) else 0
    if extra:
        marks = (np.arange(extra) + uniform(stream(seed, "rounding"))) * (running[-1] / extra)
        chosen = order[np.minimum(np.searchsorted(running, marks), len(order) - 1)]
        count += np.bincount(chosen, minlength=len(count))
    return count


def _spread(demand: Demand, keys: Keys, count: Ints, row: SmallInts) -> SmallInts:
    share = uniform(combine(keys[row], place_in_group(count)))
    return demand.start[row] + (share * (demand.end - demand.start)[row]).astype(np.int32)


def through_gates(
    scenario: Scenario, origin: SmallInts, destination: SmallInts, start: SmallInts
) -> SmallInts:
    """When each passenger gets in. A gate admits one at a time, in order, until its limit ends."""
    gates = scenario.settings.gates
    enter = start.copy() if gates else start
    for number, gate in sorted(enumerate(gates), key=lambda item: item[1].start):
        station = scenario.network.stations.find(gate.station, f"gates[{number}].station")
        begins, ends = milliseconds(gate.start), milliseconds(gate.end)
        here = (origin == station) & (destination != station) & (enter >= begins) & (enter < ends)
        people = np.flatnonzero(here)
        people = people[np.argsort(start[people], kind="stable")]
        turn = np.arange(len(people)) * (60_000 / gate.per_minute)
        admitted = np.maximum.accumulate(enter[people] - turn) + turn
        enter[people] = np.minimum(admitted.round(), ends)
    return enter
