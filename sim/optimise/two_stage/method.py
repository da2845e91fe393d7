"""The two-stage method: stops from a programme, and then each train's times by shortest path."""

import numpy as np

from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.optimise.judges import Panel
from sim.optimise.rewriting import with_timetable
from sim.optimise.search import Proposal, Search
from sim.optimise.two_stage.one_way import one_way_of
from sim.optimise.two_stage.paths import route_trains
from sim.optimise.two_stage.stops import choose_stops
from sim.planning.features import require_without
from sim.planning.schedule import schedule
from sim.units import milliseconds

_SECONDS_A_DIRECTION = 30  # when there is no time limit


def propose(scenario: Scenario, search: Search) -> Proposal:
    plan, options = scenario.plan, scenario.settings.optimise.two_stage
    lines = scenario.settings.lines
    if len(lines) != 1 or len(set(lines[0].stations)) < len(lines[0].stations):
        raise InputError("lines: two-stage plans one plain line. Keep one [[lines]], with no ring.")
    require_without(scenario, "two-stage", "branches", "passing", "blocks", "periods")
    all_stop = schedule(plan, plan.decisions._replace(stops=np.ones_like(plan.decisions.stops)))
    stops, notes, solver = all_stop.stops.copy(), [], []
    boarding, load = np.zeros((2, len(stops)))
    directions, total = scenario.network.directions, 0.0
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
        solution, total = found.solution, total + found.solution.objective
        notes.append(f"Stage 1, {direction}: {solution.told()}.")
        solver.append({"direction": direction} | solution.ending())

    timetable = route_trains(plan, all_stop, stops, boarding, load, milliseconds(options.step))
    rewrite = with_timetable(scenario, timetable)
    ranks = []
    for plan_of in (scenario, rewrite.scenario()):
        figures = Panel(plan_of, search.check_seeds, search.workers).figures([{}])[0]
        ranks.append((figures["unserved"], figures["mean_journey_s"]))
        search.count()
        search.record(*min(ranks)[::-1])
    better = ranks[1] < ranks[0]
    if not better:
        (unserved, journey), (new_unserved, new_journey) = ranks
        notes.append(
            f"Its plan makes {(~stops).sum():,} skips. Simulated, it has {new_unserved:g} unserved "
            f"and a mean journey of {new_journey:.0f} s, against {unserved:g} and {journey:.0f} s."
        )
    return Proposal(rewrite if better else None, "mean_journey_s", {"solver": solver}, tuple(notes))
