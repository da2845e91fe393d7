"""Sahachaisaree's method."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from plan_limits import keeps_headway

import sim
from sim.optimise.bundles.thesis import BundleSpace
from sim.optimise.search import Search

STATIONS = list("ABCDEFGH")
APPENDIX_C = {
    "i": "11 10 01",
    "ii": "111 100 010 001",
    "1": "1111 1010 0101",
    "2": "111111 100100 010010 001001",
    "3": "111111 101101 011011 100100 010010",
    "4": "1111 1011 0111 1010 0101",
    "5": "1111 1110 1101 1010 0101",
    "6": "11111 10101 01011 10100 01010",
    "7": "11111 10110 01101 10010 01001",
}


def small(**options):
    rng = np.random.default_rng(3)
    size = np.array([30, 1, 2, 1, 9, 1, 2, 30]) * rng.uniform(0.7, 1.3, 8)
    rows = [
        (a, b, 1800, 3600, round(size[i] * size[j] / 3))
        for (i, a), (j, b) in product(enumerate(STATIONS), repeat=2)
    ]
    line = {
        "name": "M",
        "stations": STATIONS,
        "run_times": [90] * 7,
        "bundles": {"a": {"patterns": "A"}, "b": {"patterns": "B"}},
        "services": [{"start": 0, "end": 6000, "headway": 200, "patterns": ["A", "B"]}],
    }
    return sim.build(
        lines=[line],
        trains={"min_headway": 120, "stop_loss": 25},
        demand=pd.DataFrame(rows, columns=["origin", "destination", "start", "end", "count"]),
        optimise={"bundles": options},
    )


@cache
def optimum():
    model = sim.analytic.BundleModel(small())
    estimates = [model.evaluate([0, *inner, 0]) for inner in product(range(3), repeat=6)]
    allowed = [e.total_journey_s for e in estimates if e.headway_margin_s >= 0]
    assert 1 < len(allowed) < len(estimates)
    assert min(allowed) < estimates[0].total_journey_s
    return min(allowed)


def modelled(scenario):
    return sim.analytic.BundleModel(scenario).evaluate().total_journey_s


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_of_a_small_instance_is_found(seed):
    found = sim.optimise.solve("bundles", small(evaluations=100), seed=seed, workers=1)
    assert modelled(found.scenario) == pytest.approx(optimum(), rel=1e-12)
    assert keeps_headway(sim.simulate(found.scenario, "fast").trains, 120)


def test_the_theses_algorithm_finds_it_too():
    found = sim.optimise.solve("bundles", small(search="genetic", generations=40))
    assert modelled(found.scenario) == pytest.approx(optimum(), rel=1e-12)
    assert found.history.objective.is_monotonic_decreasing


def test_the_simulator_scores_the_plan_that_is_written():
    options = {"judge": "simulator", "evaluations": 60, "replications": 1}
    found = sim.optimise.solve("bundles", small(**options), seed=4)
    on_the_search_seed = sim.simulate(found.scenario, "fast", seed=4).summary["mean_journey_s"]
    assert on_the_search_seed in found.history.objective.tolist()[1:]
    assert found.summary["after"]["mean_journey_s"] < found.summary["before"]["mean_journey_s"]


@pytest.mark.parametrize("setting", APPENDIX_C)
def test_the_settings_are_those_of_appendix_c(setting):
    overrides = {"optimise.bundles.setting": setting, "demand.scale": 0.01}
    scenario = sim.load(ROOT / "scenarios" / "bangkok", overrides)
    policy = BundleSpace(scenario, Search(1, None, 1)).model.policy
    repeats = 2 if setting in ("i", "ii") else 1  # the example has two periods
    rows = ["".join(str(int(stops)) for stops in row) for row in policy]
    assert rows == [row * repeats for row in APPENDIX_C[setting].split()]


def test_a_setting_for_two_periods_needs_two():
    with pytest.raises(sim.InputError, match="ties two periods together"):
        sim.optimise.solve("bundles", small(setting=6))
