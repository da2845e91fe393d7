"""The two-stage method: its programme and its paths, each against enumeration."""

from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from plan_limits import keeps_headway
from scipy.optimize import linprog

import sim
from sim.optimise.search import Search
from sim.optimise.two_stage.one_way import OneWay
from sim.optimise.two_stage.paths import shortest_path
from sim.optimise.two_stage.stops import choose_stops

pytest.importorskip("highspy")
TRAINS, STATIONS = 3, 4


def cost_of(stops, one_way):
    """The cheapest boarding for these stops: each boarder's riding, less their waiting."""
    pairs = list(combinations(range(STATIONS), 2))
    rides = [(t, a, b) for t in range(TRAINS) for a, b in pairs if stops[t][a] and stops[t][b]]
    come = one_way.demand.cumsum(axis=0)
    all_waiting = come.sum() * one_way.period_s + come[-1].sum() * one_way.unserved_penalty_s
    cost = [
        sum(
            one_way.run_s[t, s] + one_way.stop_s[t, s] * (s > 0 and stops[t][s])
            for s in range(a, b)
        )
        - (len(come) - t) * one_way.period_s
        - one_way.unserved_penalty_s
        for t, a, b in rides
    ]
    rows, bounds = [], []
    for train in range(TRAINS):
        for link in range(STATIONS - 1):
            rows.append([t == train and a <= link < b for t, a, b in rides])
            bounds.append(one_way.capacity[train])
        for pair in pairs:
            rows.append([t <= train and (a, b) == pair for t, a, b in rides])
            bounds.append(come[train][pair])
    return all_waiting + linprog(cost, rows, bounds).fun


@pytest.mark.parametrize("seed", range(4))
def test_the_programme_equals_enumeration(seed):
    rng, shape = np.random.default_rng(seed), (TRAINS, STATIONS)
    demand = np.triu(rng.integers(0, 9, (TRAINS, STATIONS, STATIONS)), 1).astype(float)
    demand[:, 0, -1] *= 8
    one_way = OneWay(
        runs=np.ones(shape, bool),
        period=np.repeat(np.arange(TRAINS), STATIONS).reshape(shape),
        run_s=rng.uniform(60, 120, shape),
        stop_s=rng.uniform(40, 70, shape),
        capacity=np.full(TRAINS, [45.0, 200.0][seed % 2]),
        demand=demand,
        period_s=120,
        unserved_penalty_s=900,
    )
    patterns = [(1, *inner, 1) for inner in product([1, 0], repeat=STATIONS - 2)]
    costs = [cost_of(stops, one_way) for stops in product(patterns, repeat=TRAINS)]
    found = choose_stops(one_way, Search(1, None, 1), 60, 0)
    assert found.solution.status == "optimal"
    assert min(costs) < costs[0]
    assert found.solution.objective == pytest.approx(min(costs))
    assert cost_of(found.stops, one_way) == pytest.approx(min(costs))


@pytest.mark.parametrize("seed", range(10))
def test_a_trains_path_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    stops = np.array([True, *(rng.random(4) < 0.7), True])
    needed, boarding = rng.integers(0, 5, 6) * stops, rng.integers(0, 50, 6) * stops
    load = boarding + rng.integers(0, 200, 6)

    def cost(path):
        standing = np.diff(path, prepend=path[0])
        if (path < needed).any() or standing[~stops].any():
            return np.inf
        return boarding @ path + (load - boarding) @ standing

    paths = map(np.array, combinations_with_replacement(range(6), 6))
    assert cost(shortest_path(needed, stops, boarding, load)) == min(map(cost, paths))


@pytest.mark.slow
def test_quiet_stations_are_skipped_and_the_timetable_keeps_its_headway(tmp_path):
    service = {"start": 0, "end": 1800, "headway": 150}
    short = {"direction": "up", "from": "C", "departures": [1995]}
    line = {"name": "M", "stations": list("ABCDE"), "distances": [1200] * 4, "capacity": 300}
    rows = [("A", "E", 900), ("E", "A", 900), ("B", "E", 12), ("C", "E", 12), ("D", "A", 12)]
    demand = pd.DataFrame(rows, columns=["origin", "destination", "count"]).assign(
        start=0, end=1200
    )
    scenario = sim.build(
        lines=[line | {"services": [service, short]}],
        trains={"min_headway": 90, "max_speed": 22, "acceleration": 1, "braking": 1},
        demand=demand,
    )
    found = sim.optimise.solve("two-stage", scenario, time_limit=20)
    found.write(tmp_path)
    summary, rerun = found.summary, sim.simulate(sim.load(tmp_path))
    assert [part["status"] for part in summary["solver"]] == ["optimal", "optimal"]
    assert rerun.summary["mean_journey_s"] == summary["after"]["mean_journey_s"]
    assert summary["after"]["mean_journey_s"] < 0.95 * summary["before"]["mean_journey_s"]
    assert (rerun.summary["unserved"], rerun.summary["train_km"]) == (
        0,
        summary["before"]["train_km"],
    )
    assert keeps_headway(rerun.trains, 90)
    ordered = rerun.trains.query("direction == 'down'").sort_values("departure_s")
    assert ordered.groupby("station").train.agg(tuple).nunique() == 1


def test_a_solver_that_runs_out_of_time_says_so():
    found = sim.optimise.solve(
        "two-stage", sim.load(ROOT / "scenarios/crowded-peak"), time_limit=0.2
    )
    assert found.summary["notes"][0].startswith("Stage 1, up: time limit")
