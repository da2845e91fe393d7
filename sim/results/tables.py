"""The four tables of a run, as Arrow tables with their names dictionary-coded."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sim.arrays import Flags, Ints, SmallInts, place_in_group, starts_of_runs
from sim.arrow import InSlices, arrow_numbers, arrow_text, numpy_numbers, release_spare_memory
from sim.model.demand import Demand, Passengers
from sim.model.scenario import Scenario
from sim.model.timetable import UNLIMITED, Timetable
from sim.results.figures import perceived_times
from sim.results.outcome import ARRIVED, STATUSES, Outcome, loads
from sim.results.played import Played
from sim.routing.strategy import STRATEGIES

TABLES = ("passengers", "legs", "trains", "platforms")
PASSENGER_COLUMNS = (
    "passenger", "origin", "destination", "status", "strategy", "start_s", "arrival_s", "wait_s",
    "origin_wait_s", "transfer_wait_s", "gate_wait_s", "walk_s", "ride_s", "journey_s", "transfers",
    "denied", "perceived_s", "hidden_wait_s", "needless_delay_s", "class", "observed_journey_s",
)  # fmt: skip


def build_tables(played: Played) -> dict[str, pa.Table | InSlices]:
    scenario, timetable, outcome = played.scenario, played.timetable, played.outcome
    names = _passenger_names(scenario.demand, played.passengers)
    release_spare_memory()
    return {
        "passengers": InSlices(partial(_in_slices, _passengers, played, names)),
        "legs": InSlices(partial(_in_slices, _legs, played, names)),
        "trains": _trains(scenario, timetable, outcome),
        "platforms": _platforms(scenario, outcome),
    }


def _in_slices(
    table: Callable[[Played, pa.Array], pa.Table], played: Played, names: pa.Array | None
) -> Iterator[pa.Table]:
    for first, part in played.slices():
        count = len(part.passengers.row)
        if names is None:
            yield table(
                part, arrow_numbers(first + np.arange(1, count + 1)).cast(pa.large_string())
            )
        else:
            yield table(part, names.slice(first, count))


def _passenger_names(demand: Demand, passengers: Passengers) -> pa.Array | None:
    """The demand's own, if it has any. Where a name recurs, the repeats get #2, #3..."""
    if demand.names is None:
        return None
    one_each = np.array_equal(passengers.row, np.arange(len(demand.names), dtype=np.int32))
    names = demand.names if one_each else demand.names.take(arrow_numbers(passengers.row))
    while len((coded := names.dictionary_encode()).dictionary) < len(names):
        codes = numpy_numbers(coded.indices)
        repeat = np.empty(len(codes), np.int64)
        repeat[np.argsort(codes, kind="stable")] = place_in_group(np.bincount(codes))
        suffix = arrow_numbers(repeat + 1).cast(pa.large_string())
        marked = pc.binary_join_element_wise(names, suffix, arrow_text(["#"])[0])
        names = pc.if_else(arrow_numbers(repeat > 0), marked, names)
    return names


def _passengers(played: Played, names: pa.Array) -> pa.Table:
    scenario, passengers, outcome = played.scenario, played.passengers, played.outcome
    journeys, legs, count = outcome.journeys, outcome.legs, len(names)
    stayed = legs.stayed_aboard > 0
    stations, arrived = scenario.network.stations_and_zones, journeys.status == ARRIVED
    first_leg = starts_of_runs(legs.passenger)
    origin_wait = journeys.wait.copy()
    origin_wait[legs.passenger[first_leg]] = legs.waited[first_leg]
    # Those who stay aboard ride on through the layover.
    on = np.where(stayed, np.roll(legs.off, 1), outcome.movements.departure[legs.board])
    journey, classes = journeys.end - passengers.start, scenario.settings.passengers.classes
    delay = np.full(count, np.nan) if played.needless_delay is None else played.needless_delay
    return _table(
        passenger=names,
        origin=_names(stations, passengers.origin),
        destination=_names(stations, passengers.destination),
        status=_names(STATUSES, journeys.status),
        strategy=_names(STRATEGIES, played.strategy, arrived),
        start_s=_seconds(passengers.start),
        arrival_s=_seconds(journeys.end, arrived),
        wait_s=_seconds(journeys.wait),
        origin_wait_s=_seconds(origin_wait),
        transfer_wait_s=_seconds(journeys.wait - origin_wait),
        gate_wait_s=_seconds(np.minimum(passengers.enter - passengers.start, journeys.wait)),
        walk_s=_seconds(journeys.walk),
        ride_s=_seconds(np.bincount(legs.passenger, legs.off - on, count)),
        journey_s=_seconds(journey, arrived),
        transfers=_counts(journeys.changes),
        denied=_counts(journeys.denied),
        perceived_s=_seconds(perceived_times(scenario, passengers, journeys), arrived),
        hidden_wait_s=_seconds(passengers.hidden_wait),
        needless_delay_s=_seconds(delay, ~np.isnan(delay)),
        **{
            "class": _names(
                (own.name for own in classes),
                passengers.passenger_class,
                np.full(count, bool(classes)),
            )
        },
        **_from_the_demand(scenario.demand, passengers.row),
    )


def _from_the_demand(demand: Demand, row: SmallInts) -> dict[str, pa.Array]:
    columns = {name: column.take(arrow_numbers(row)) for name, column in demand.carried.items()}
    if demand.taps is None:
        return columns
    observed = demand.taps.duration[row]
    return {"observed_journey_s": arrow_numbers(observed, ~np.isnan(observed))} | columns


def _legs(played: Played, names: pa.Array) -> pa.Table:
    scenario, outcome = played.scenario, played.outcome
    legs, station = outcome.legs, scenario.plan.calls.station
    first_leg = starts_of_runs(legs.passenger)

    def since_last_leg(total: NDArray[np.int32]) -> NDArray[np.int32]:
        return np.where(first_leg, total, total - np.roll(total, 1))

    return _table(
        passenger=names.take(arrow_numbers(legs.passenger)),
        leg=_counts(place_in_group(np.bincount(legs.passenger)) + 1),
        **_train_columns(scenario, legs.board),
        board_station=_names(scenario.network.stations, station[legs.board]),
        alight_station=_names(scenario.network.stations, station[legs.alight]),
        queued_s=_seconds(legs.queued),
        departure_s=_seconds(outcome.movements.departure[legs.board]),
        arrival_s=_seconds(legs.off),
        wait_s=_seconds(since_last_leg(legs.waited)),
        denied=_counts(since_last_leg(legs.denied)),
        stayed_aboard=arrow_numbers(legs.stayed_aboard > 0),
    )


def _trains(scenario: Scenario, timetable: Timetable, outcome: Outcome) -> pa.Table:
    counts, movements = outcome.counts, outcome.movements
    calls = np.flatnonzero(movements.ran)
    metres = scenario.plan.calls.metres[calls]
    return _table(
        **_train_columns(scenario, calls),
        **_platform_columns(scenario, calls),
        stops=arrow_numbers(movements.stopped[calls]),
        scheduled_stop=arrow_numbers(timetable.stops[calls]),
        scheduled_arrival_s=_seconds(timetable.arrival[calls]),
        scheduled_departure_s=_seconds(timetable.departure[calls]),
        arrival_s=_seconds(movements.arrival[calls]),
        departure_s=_seconds(movements.departure[calls]),
        held_s=_seconds(timetable.held[calls]),
        alighted=_counts(counts.alighted[calls]),
        boarded=_counts(counts.boarded[calls]),
        denied=_counts(counts.denied[calls]),
        load=_counts(loads(scenario.plan, counts)[calls]),
        stayed_aboard=_counts(counts.stayed_aboard[calls]),
        capacity=_capacities(scenario, calls),
        distance_m=arrow_numbers(metres, ~np.isnan(metres)),
    )


def published_calls(scenario: Scenario, timetable: Timetable) -> pa.Table:
    calls = np.flatnonzero(timetable.runs)
    return _table(
        **_train_columns(scenario, calls),
        station=_platform_columns(scenario, calls)["station"],
        stops=arrow_numbers(timetable.stops[calls]),
        arrival_s=_seconds(timetable.arrival[calls]),
        departure_s=_seconds(timetable.departure[calls]),
        capacity=_capacities(scenario, calls),
    )


def _capacities(scenario: Scenario, calls: Ints) -> pa.Array:
    capacity = scenario.plan.trips.capacity[scenario.plan.calls.train[calls]]
    return arrow_numbers(capacity.astype(np.int32), capacity != UNLIMITED)


def _platforms(scenario: Scenario, outcome: Outcome) -> pa.Table:
    counts, movements = outcome.counts, outcome.movements
    goes_on = np.roll(movements.ran & ~starts_of_runs(scenario.plan.calls.train), -1)
    calls = np.flatnonzero(movements.stopped & goes_on)
    calls = calls[np.argsort(movements.departure[calls], kind="stable")]
    return _table(
        **_platform_columns(scenario, calls),
        **_train_columns(scenario, calls),
        time_s=_seconds(movements.departure[calls]),
        waiting=_counts(counts.waiting[calls]),
        boarded=_counts(counts.boarded[calls]),
        left_behind=_counts(counts.denied[calls]),
    )


def _train_columns(scenario: Scenario, calls: NDArray[np.integer]) -> dict[str, pa.Array]:
    plan, network = scenario.plan, scenario.network
    train = plan.calls.train[calls]
    directions, direction = np.unique(network.directions, return_inverse=True)
    return {
        "train": _names(plan.trains, train),
        "line": _names(network.lines, plan.trips.line[train]),
        "direction": _names(directions, direction[plan.trips.line_direction][train]),
    }


def _platform_columns(scenario: Scenario, calls: Ints) -> dict[str, pa.Array]:
    network, point = scenario.network, scenario.plan.calls.point[calls]
    labels, label = np.unique(network.platforms, return_inverse=True)
    label = label[network.points.platform[point]]
    return {
        "station": _names(network.stations, network.points.station[point]),
        "platform": _names(labels, label, (labels != "")[label]),
    }


def _table(**columns: pa.Array) -> pa.Table:
    return pa.Table.from_arrays(list(columns.values()), names=list(columns))


def _names(names: Iterable[str], codes: NDArray[Any], valid: Flags | None = None) -> pa.Array:
    indices = arrow_numbers(codes.astype(np.int32, copy=False), valid)
    return pa.DictionaryArray.from_arrays(indices, arrow_text(names))


def _seconds(milliseconds: NDArray[Any], valid: Flags | None = None) -> pa.Array:
    return arrow_numbers(milliseconds / 1000, valid)


def _counts(values: NDArray[np.integer]) -> pa.Array:
    return arrow_numbers(values.astype(np.int32, copy=False))
