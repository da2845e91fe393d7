"""The two-stage method: stops from a programme, and then each train's times by shortest path."""

from dataclasses import replace
from typing import Any

import numpy as np

from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.model.settings.optimise import Bundles
from sim.model.timetable import Timetable
from sim.optimise.bundles.stages import StagedSearch
from sim.optimise.judges import Panel
from sim.optimise.rewriting import with_timetable
from sim.optimise.search import Proposal, Search
from sim.optimise.two_stage.one_way import one_way_of
from sim.optimise.two_stage.paths import route_trains
from sim.optimise.two_stage.stops import choose_stops
from sim.planning.features import require_without
from sim.planning.schedule import schedule
from sim.results.outcome import loads
from sim.simulation import play
from sim.units import milliseconds

_SECONDS_A_DIRECTION = 30  # when there is no time limit
_FOR_THE_START, _CYCLIC_EVALUATIONS = 0.4, 5000  # its share of the time, or else of these
_SOURCES = {"cyclic": "The stops of the cyclic start", "programme": "The programme's stops"}


def propose(scenario: Scenario, search: Search) -> Proposal:
    options = scenario.settings.optimise.two_stage
    lines = scenario.settings.lines
    if len(lines) != 1 or len(set(lines[0].stations)) < len(lines[0].stations):
        raise InputError("lines: two-stage plans one plain line. Keep one [[lines]], with no ring.")
    require_without(scenario, "two-stage", "branches", "passing", "blocks", "periods")
    notes: list[str] = []
    plans = {"cyclic": _from_a_cyclic_start(scenario, search)}
    plans["programme"], solver = _from_the_programme(scenario, search, notes)
    rewrites = {
        name: with_timetable(scenario, own) for name, own in plans.items() if own is not None
    }
    ranks = {}
    for name, plan_of in {
        "start": scenario,
        **{k: v.scenario() for k, v in rewrites.items()},
    }.items():
        figures = Panel(plan_of, search.check_seeds, search.workers).figures([{}])[0]
        ranks[name] = figures["unserved"], figures[options.objective]
        search.count()
    best = min(ranks, key=ranks.__getitem__)
    search.record(*ranks[best][::-1])
    for name, timetable in plans.items():
        if timetable is not None:
            notes.append(
                f"{_SOURCES[name]} make {(~timetable.stops).sum():,} skips. After stage 2 they "
                f"leave {ranks[name][0]:g} unserved and give {ranks[name][1]:.0f} s, against "
                f"{ranks['start'][0]:g} and {ranks['start'][1]:.0f} s."
            )
    told = {"solver": solver, "stops_from": best}
    return Proposal(rewrites.get(best), options.objective, told, tuple(notes))


def _from_a_cyclic_start(scenario: Scenario, search: Search) -> Timetable | None:
    """Stops that trains take in turn. The programme misses these, since nobody in it changes."""
    options, plan = scenario.settings.optimise.two_stage, scenario.plan
    evaluations = None if search.time_limit else _CYCLIC_EVALUATIONS
    cyclic = Bundles(objective=options.objective, evaluations=evaluations, schemes=("A/B",))
    found = StagedSearch(scenario, cyclic, search, _FOR_THE_START).run()[1]
    if not found:
        return None
    plan = replace(plan, decisions=found[0].decisions)
    played = play(replace(scenario, plan=plan), "fast", search.seed)
    counts = played.outcome.counts
    boarding, load = counts.boarded.astype(np.float64), loads(plan, counts).astype(np.float64)
    stops, step = plan.decisions.stops, milliseconds(options.step)
    return route_trains(plan, played.timetable, stops, boarding, load, step)


def _from_the_programme(
    scenario: Scenario, search: Search, notes: list[str]
) -> tuple[Timetable, list[dict[str, Any]]]:
    """With how the solver ended in each direction."""
    plan, options = scenario.plan, scenario.settings.optimise.two_stage
    all_stop = schedule(plan, plan.decisions._replace(stops=np.ones_like(plan.decisions.stops)))
    stops, solver = all_stop.stops.copy(), []
    boarding, load = np.zeros((2, len(stops)))
    directions = scenario.network.directions
    for number, direction in enumerate(directions):
        calls, one_way = one_way_of(scenario, all_stop, number)
        share = search.seconds_left / (len(directions) - number)
        seconds = _SECONDS_A_DIRECTION if search.time_limit is None else share
        found = choose_stops(one_way, search, seconds, options.gap)
        for by_call, values in (
            (stops, found.stops),
            (boarding, found.boarding),
            (load, found.load),
        ):
            by_call[calls[one_way.runs]] = values[one_way.runs]
        notes.append(f"Stage 1, {direction}: {found.solution.told()}.")
        solver.append({"direction": direction} | found.solution.ending())
    return route_trains(plan, all_stop, stops, boarding, load, milliseconds(options.step)), solver
