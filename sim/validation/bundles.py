"""Sahachaisaree's model, and the assumptions that only it makes."""

import math
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from sim.analytic.bundles.demand import share_in
from sim.analytic.bundles.line import WHERE, ServicePeriod
from sim.analytic.bundles.model import BundleModel
from sim.inputs.scenario import build
from sim.model.demand import Demand
from sim.model.scenario import Scenario
from sim.model.settings.lines import Line, Pattern, Service
from sim.model.settings.passengers import Behaviour
from sim.model.settings.stations import Transfers
from sim.planning.patterns import pattern_stops
from sim.planning.schedule import schedule
from sim.units import milliseconds
from sim.validation import assumptions as general
from sim.validation.case import Assumption, Case, Model, Prediction, in_each_scenario, with_settings


def _predict(scenario: Scenario, even_headways: bool = True) -> Prediction:
    model = BundleModel(scenario)
    estimate = model.evaluate(even_headways=even_headways)
    return Prediction("journey", model.by_station_pair(estimate.wait_s + estimate.ride_s))


def _with_line(scenario: Scenario, line: Line, demand: Demand) -> Scenario:
    """By now nothing is left in the scenario that names a train."""
    settings = scenario.settings.model_copy(update={"lines": (line,), "demand": None})
    built = build(**settings.model_dump(exclude_none=True))
    return with_settings(replace(built, demand=demand), demand=scenario.settings.demand)


def _periods_apart(case: Case) -> Case | None:
    apart = [
        _steady(scenario, period)
        for scenario in case.scenarios
        for period in BundleModel(scenario).periods
        if share_in(scenario.demand, period) @ scenario.demand.count
    ]
    return replace(case, scenarios=tuple(apart))


def _steady(scenario: Scenario, period: ServicePeriod) -> Scenario:
    """This period's passengers, with its trains running from long before them until long after."""
    timetable, first = schedule(scenario.plan), scenario.plan.trips.first
    longest = (timetable.arrival[first[1:] - 1] - timetable.departure[first[:-1]]).max() / 1000
    # Twice the longest run covers both a pattern with more stops and a journey that turns back.
    margin = (math.ceil(2 * longest / period.cycle) + 3) * period.cycle
    later = max(margin - period.start, 0)  # no train can leave before midnight
    band = {"start": period.start - margin + later, "end": period.end + margin + later}
    service = Service.model_validate(asdict(period) | band)
    old, share = scenario.demand, share_in(scenario.demand, period)
    rows, bounds = share > 0, (milliseconds(period.start), milliseconds(period.end))
    start, end = (time[rows].clip(*bounds) + milliseconds(later) for time in (old.start, old.end))
    demand = Demand(old.origin[rows], old.destination[rows], start, end, (old.count * share)[rows])
    line = scenario.settings.lines[0].model_copy(update={"services": (service,)})
    return _with_line(scenario, line, demand)


def _opened(scenario: Scenario) -> Scenario | None:
    """The ring as a plain line, with the model's own split of the demand."""
    line, old, stations = scenario.settings.lines[0], scenario.demand, scenario.network.stations
    if len(line.stations) == len(stations):
        return None
    model, size = BundleModel(scenario), len(line.stations)
    names = np.arange(size).astype(str)
    plain = {
        "stations": tuple(names.tolist()),
        "dwells": tuple(model.dwells.tolist()),
        "bundles": {},
        "passing": (),
        "patterns": {
            name: Pattern(stop=tuple(names[stops].tolist()))
            for name, stops in pattern_stops(line, WHERE).items()
        },
    }
    rides = model.split[old.origin.astype(np.int64) * len(stations) + old.destination].tocoo()
    origin, destination = np.divmod(rides.col.astype(np.int32), size)
    count = old.count[rides.row] * rides.data
    demand = Demand(origin, destination, old.start[rides.row], old.end[rides.row], count)
    unnamed = with_settings(scenario, stations={}, transfers=Transfers(), holding=None, links=())
    return _with_line(unnamed, line.model_copy(update=plain), demand)


def _turning_back_only_if_need_be(case: Case) -> Case:
    """With no capacity, those whom the model sends back can be simulated apart from the rest."""
    parts = []
    for scenario in case.scenarios:
        model, old = BundleModel(scenario), scenario.demand
        if model.policy[model.bundles].all():
            parts.append(scenario)
            continue
        back = model.evaluate().back_tracking[0, old.origin, old.destination] > 0
        onward = with_settings(scenario, passengers=Behaviour(allow=("forward",)))
        turning = with_settings(scenario, passengers=Behaviour(allow=("forward", "o_turn")))
        parts += [
            replace(part, demand=replace(old, count=old.count * rows))
            for part, rows in ((turning, back), (onward, ~back))
            if rows.any()
        ]
    return replace(case, scenarios=tuple(parts))


def _over_whole_cycles(scenario: Scenario) -> Scenario | None:
    """Each row of the demand drawn out until it meets every train of the cycle alike."""
    demand, cycle = scenario.demand, milliseconds(BundleModel(scenario).periods[0].cycle)
    end = demand.start + np.maximum(-((demand.start - demand.end) // cycle), 1) * cycle
    if (end == demand.end).all():
        return None
    return replace(scenario, demand=replace(demand, end=end))


def _with_true_headways(case: Case) -> Case:
    return replace(case, model=replace(case.model, predict=partial(_predict, even_headways=False)))


BUNDLES = Model(
    "bundles",
    _predict,
    (
        general.TRAINS_FULL,
        *general.BEYOND_THE_TIMETABLE,
        general.WALKS,
        general.HOLDS,
        Assumption(
            "period_changes",
            "People meet the trains of another period, or the day's first or last. "
            "Off: each period is simulated alone, in a steady state.",
            _periods_apart,
        ),
        Assumption(
            "ring",
            "People choose their way round the ring by the timetable. "
            "Off: it is simulated as a plain line, with the model's split of the demand.",
            in_each_scenario(_opened),
        ),
        general.D_TURNS,
        general.FORWARD_LIMITS,
        Assumption(
            "optional_o_turns",
            "People ride past their destination and come back because it is quicker. "
            "Off: those whom the model sends back may, and no others.",
            _turning_back_only_if_need_be,
        ),
        Assumption(
            "uneven_arrivals",
            "People do not come evenly over the trains' cycle. Off: they come over whole cycles.",
            in_each_scenario(_over_whole_cycles),
        ),
        Assumption(
            "uneven_headways",
            "Patterns gain and lose on each other along the line. "
            "Off: the model is given the true gaps.",
            _with_true_headways,
        ),
    ),
)
