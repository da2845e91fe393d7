"""Yao and Liu's method, and what all methods share."""

import json
import os
import random
import signal
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from browser import drawn
from conftest import ROOT
from notation import passengers, skipstop, timetable
from plan_limits import broken_fair_limits, broken_skip_limits

import sim
from sim.model.settings.optimise import Fair
from sim.optimise.fair.chromosome import Chromosome

CROWDED = ROOT / "scenarios" / "crowded-peak"
LIMITS = {
    "max_skips": 2,
    "max_consecutive_skips": 1,
    "max_station_skips": 2,
    "max_pair_skips": 2,
    "max_shift": 60,
    "min_interval": 150,
    "max_journey_increase": 0.05,
}


def small(case, **options):
    """Three trains that may change, five stations, and a last train that takes everyone left."""
    rng = random.Random(case)
    trips = [
        ("ABCDE"[origin], rng.choice("ABCDE"[origin + 1 :]), rng.randrange(60, 500) + 100 * origin)
        for origin in rng.choices(range(4), weights=[5, 4, 3, 2], k=60)
    ]
    service = {"direction": "up", "departures": [240, 480, 720, 960, 1200, 1440]}
    line = {"name": "M", "stations": list("ABCDE"), "run_times": [90] * 4, "services": [service]}
    return sim.build(
        lines=[line],
        trains={"capacity": 13, "min_headway": 120, "stop_loss": 20},
        demand=pd.DataFrame(trips, columns=["origin", "destination", "time"]),
        optimise={"fair": LIMITS | {"end": 721} | options},
    )


@cache
def enumerated(case):
    """The figures of every plan within the limits, and those of the starting plan."""
    evaluator, found = sim.Evaluator(small(case)), []
    before, stops, planned = evaluator.evaluate(), evaluator.stops, evaluator.departures
    for patterns in product(product([True, False], repeat=3), repeat=3):
        lists = [dict(zip("ABCDE", (True, *pattern, True), strict=True)) for pattern in patterns]
        if broken_skip_limits([lists], LIMITS):
            continue
        stops[:3, 1:4] = patterns
        for shifts in product([-60, 0, 60], repeat=3):
            departures = planned + np.pad(shifts, (0, 3))
            figures = evaluator.evaluate(stops, departures)
            spaced = min(departures[1:] - departures[:-1]) >= 150 and not figures["holds"]
            if spaced and figures["unserved"] <= before["unserved"]:
                found.append(figures)
    return pd.DataFrame(found), before


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_the_optimum_of_a_small_instance_is_found(seed):
    plans, before = enumerated(seed % 2 * 5)
    optimum = plans[plans.mean_journey_s <= 1.05 * before["mean_journey_s"]].max_wait_s.min()
    assert optimum < before["max_wait_s"]
    found = sim.optimise.solve("fair", small(seed % 2 * 5, evaluations=400), seed=seed, workers=1)
    assert found.summary["after"]["max_wait_s"] == optimum
    results = sim.simulate(small(seed % 2 * 5)), sim.simulate(found.scenario)
    assert broken_fair_limits(*results, LIMITS, 120) == set()


@pytest.mark.parametrize("objective", ["p95_wait_s", "mean_wait_s", "mean_journey_s"])
@pytest.mark.slow
def test_other_objectives(objective):
    plans, before = enumerated(0)
    optimum = plans[plans.mean_journey_s <= 1.05 * before["mean_journey_s"]][objective].min()
    found = sim.optimise.solve("fair", small(0, objective=objective, evaluations=400), workers=1)
    assert found.summary["after"][objective] == optimum


@pytest.mark.slow
def test_the_pareto_front_is_that_of_enumeration(tmp_path):
    plans = enumerated(5)[0].sort_values(["max_wait_s", "mean_journey_s"])
    front = plans[plans.mean_journey_s < plans.mean_journey_s.cummin().shift(fill_value=1e9)]
    found = sim.optimise.solve("fair", small(5, objective="pareto", evaluations=600), workers=1)
    figures = ["max_wait_s", "mean_journey_s"]
    assert len(front) > 1
    assert found.pareto[figures].to_numpy() == pytest.approx(front[figures].to_numpy())
    found.write(tmp_path)
    last = found.pareto.iloc[-1]
    rerun = sim.simulate(sim.load(tmp_path / last.file))
    assert rerun.summary["mean_journey_s"] == pytest.approx(last.mean_journey_s)
    assert drawn(sim.report.write(tmp_path)).count("<figure>") == 3


def test_the_papers_algorithm_improves_within_the_limits():
    scenario = small(0, search="genetic", population=20, generations=15)
    found = sim.optimise.solve("fair", scenario, workers=1)
    before, after = sim.simulate(scenario), sim.simulate(found.scenario)
    assert after.summary["max_wait_s"] < before.summary["max_wait_s"]
    assert broken_fair_limits(before, after, LIMITS, 120) == set()


def test_figure_c1_decodes_as_its_caption_says():
    service = {"departures": ["8:00", "8:10", "8:20"]}
    line = {"name": "M", "stations": ["1", "2", "3"], "run_times": [60, 60], "services": [service]}
    scenario = sim.build(lines=[line])
    evaluator = sim.Evaluator(scenario)
    genes = [1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, -1, 0, 1, -1, 0, 0]
    plan = Chromosome(scenario, evaluator, Fair()).decode(genes[:18], genes[18:])
    calls = zip(evaluator.trains, evaluator.routes, plan["stops"], strict=True)
    skips = [(train, route[stops.argmin()]) for train, route, stops in calls if not stops.all()]
    assert skips == [("M-up-08:10", "2"), ("M-down-08:20", "3")]
    shifts = dict(zip(evaluator.trains, plan["departures"] - evaluator.departures, strict=True))
    assert {train: shift for train, shift in shifts.items() if shift} == {
        "M-up-08:00": -60,
        "M-down-08:00": -60,
        "M-up-08:20": 60,
    }


@pytest.mark.slow
def test_the_command_cuts_the_longest_wait_and_its_plan_reproduces(tmp_path):
    budget = "--set", "optimise.fair.evaluations=500"
    done = skipstop("optimise", "fair", CROWDED, "--out", "best", *budget, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    summary = json.loads((tmp_path / "best" / "summary.json").read_text())
    assert summary["before"]["seed"] == summary["after"]["seed"] > summary["seed"] + 100
    after = sim.simulate(sim.load(tmp_path / "best" / "scenario.toml"), "fast")
    before = sim.simulate(sim.load(CROWDED), "fast", summary["before"]["seed"])
    for name, result in (("before", before), ("after", after)):
        for figure in ("max_wait_s", "total_wait_s", "denied_boardings", "stops"):
            assert summary[name][figure] == result.summary[figure]
    assert after.summary["max_wait_s"] <= 0.7 * before.summary["max_wait_s"]
    limits = sim.load(CROWDED).settings.optimise.fair.model_dump()
    assert broken_fair_limits(before, after, limits, 100) == set()
    stricter = limits | {"max_skips": 0, "max_pair_skips": 1, "max_shift": 0}
    assert broken_fair_limits(before, after, stricter, 240) >= {
        "max_skips",
        "max_pair_skips",
        "min_headway",
    }
    assert (tmp_path / "best" / "report.html").exists()


def test_a_published_timetable_is_rewritten_as_changes(tmp_path):
    calls = "\n".join(
        f"t{n}: A {300 * n}, B {300 * n + 100}-{300 * n + 130}, C {300 * n + 230}"
        for n in range(1, 5)
    )
    trips = [("A", "C", 200)] * 2 + [("B", "C", 200)] + [("A", "C", 500), ("A", "C", 800)] * 2
    scenario = sim.build(
        timetable=timetable(calls),
        demand=pd.DataFrame(trips, columns=["origin", "destination", "time"]),
        trains={"capacity": 2},
        optimise={"fair": {"evaluations": 100}},
    )
    found = sim.optimise.solve("fair", scenario, workers=1)
    found.write(tmp_path)
    found.write(tmp_path)
    rerun = sim.simulate(sim.load(tmp_path)).summary
    before, after = (found.summary[key]["max_wait_s"] for key in ("before", "after"))
    assert before == 1330 - 200  # the first three trains are full, and the fourth leaves B at 1330
    assert rerun["max_wait_s"] == after < before


def test_an_input_or_an_edited_plan_is_never_replaced(tmp_path):
    found = sim.optimise.solve("fair", small(0, evaluations=20))
    found.write(tmp_path)
    with pytest.raises(sim.InputError, match="is an input, and would be replaced"):
        sim.optimise.solve("fair", sim.load(tmp_path)).write(tmp_path)
    plan = tmp_path / "scenario.toml"
    plan.write_text(plan.read_text().replace("capacity = 13", "capacity = 14"))
    with pytest.raises(sim.InputError, match="has been changed since"):
        found.write(tmp_path)


@pytest.mark.slow
def test_trains_that_nobody_could_use_are_left_as_planned():
    scenario = sim.load(
        CROWDED, {"optimise.fair": {"evaluations": 100}, "lines.0.services.0.end": "12:00"}
    )
    trains = sim.simulate(sim.optimise.solve("fair", scenario).scenario, "fast").trains
    late = trains[trains.groupby("train").departure_s.transform("first") > 10.5 * 3600]
    assert not trains.stops.all()
    assert late.stops.all()
    assert (late.groupby("train").departure_s.first() % 240 == 0).all()


def test_a_start_that_breaks_a_limit_is_not_returned_and_not_called_improved():
    limits = {
        "max_skips": 0,
        "max_shift": 0,
        "max_journey_increase": 1,
        "objective": "mean_journey_s",
    }
    service = {"direction": "up", "departures": [300], "patterns": "X"}
    line = {"name": "M", "stations": list("ABC"), "run_times": [60, 60], "services": [service]}
    line["patterns"] = {"X": {"skip": "B"}}
    scenario = sim.build(lines=[line], demand=passengers("A>C 0"), optimise={"fair": limits})
    summary = sim.optimise.solve("fair", scenario).summary
    assert (summary["improved"], summary["after"]["stops"]) == (False, 3)
    assert summary["notes"] == ["The starting plan breaks max_skips, so it cannot be returned."]


def test_ctrl_c_and_the_time_limit_return_the_best_so_far():
    def press(evaluations, seconds, best):
        if evaluations == 60:
            os.kill(os.getpid(), signal.SIGINT)

    pressed = sim.optimise.solve("fair", small(0), progress=press).summary
    assert (pressed["ended"], pressed["improved"]) == ("interrupted", True)
    assert 60 <= pressed["evaluations"] < 100
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert sim.optimise.solve("fair", small(0), time_limit=1e-6).summary["ended"] == "time limit"


def test_when_nothing_is_better_the_starting_plan_is_returned():
    found = sim.optimise.solve("fair", small(0, max_skips=0, max_shift=0))
    assert found.summary["answer"].startswith("Nothing that was tried beats the starting plan")
    assert sim.simulate(found.scenario).trains.equals(sim.simulate(small(0)).trains)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_interval": 400}, "no plan keeps to both min_interval and max_shift"),
        ({"max_journey_increase": -0.9, "evaluations": 20}, "within max_journey_increase"),
        ({"start": 1, "end": 2}, "no train sets out"),
    ],
)
def test_limits_that_cannot_be_met_are_named(options, message):
    with pytest.raises(sim.InputError, match=message):
        sim.optimise.solve("fair", small(0, **options))
