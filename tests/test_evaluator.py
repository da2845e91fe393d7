"""A candidate's figures equal those of a run of a scenario that states the same plan."""

import gc
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from notation import assert_same_figures, scenario, skipstop, timetable

import sim
from sim.routing.router import Router

AB_LINE = ROOT / "scenarios" / "ab-line"
DEMAND = pd.DataFrame(
    [(a, b, 0, 1500, 30) for a in "ABCDE" for b in "ABCDE"],
    columns=["origin", "destination", "start", "end", "count"],
)


def plan(up, down, patterns=("all",), **sections):
    line = {
        "name": "M",
        "stations": list("ABCDE"),
        "distances": [900, 400, 1200, 700],
        "patterns": {"A": {"skip": ["B"]}, "B": {"skip": ["C", "D"]}},
        "services": [
            {"direction": "up", "departures": up, "patterns": patterns},
            {"direction": "down", "departures": down},
        ],
    }
    trains = {"capacity": 40, "min_headway": 90, "max_speed": 20, "acceleration": 1, "braking": 1}
    return sim.build(lines=[line], trains=trains, demand=DEMAND, **sections)


@pytest.mark.parametrize("sections", [{}, {"crowd_dwell": {"preset": "puong", "doors": 2}}])
def test_a_candidate_for_a_line_plan(sections):
    evaluator = sim.Evaluator(plan([300, 600, 900, 1200], [400, 800, 1600], **sections))
    stops = evaluator.stops
    stops[0, 1] = stops[1, 2] = stops[1, 3] = stops[2, 1] = False
    candidate = {
        "stops": stops,
        "departures": [310, 400.5, 1000, 1200, 1500, 700, 100],
        "active": [1, 1, 1, 0, 1, 1, 1],
    }
    result = sim.simulate(plan([310, 400.5, 1000], [100, 700, 1500], ["A", "B"], **sections))
    evaluation = evaluator.evaluate(**candidate, waits=True)
    assert_same_figures(evaluation, result)
    assert_same_figures(evaluation, sim.simulate(evaluator.scenario(**candidate)))
    assert min(evaluation["holds"], evaluation["unserved"], evaluation["denied_boardings"]) > 0
    waits = result.passengers.wait_s.where(result.passengers.status == "arrived")
    np.testing.assert_array_equal(evaluation.waits, waits)


def test_a_candidate_for_a_published_timetable():
    # A skip saves the 30 s dwell and 20 s, half of that on either side; a new stop costs the same.
    before = "a M up: A 8:00, B 8:02-8:02:30, C 8:04:30\nb M up: A 8:10, (B 8:12), C 8:14"
    after = "a M up: A 8:01, (B 8:02:50), C 8:04:40\nb M up: A 8:02, B 8:04:10-8:04:40, C 8:06:50"
    trains = {"stop_loss": 20, "min_headway": 90}
    evaluator = sim.Evaluator(scenario(before, "A>C 8:00", "B>C 8:00", trains=trains))
    candidate = {"stops": [[1, 0, 1], [1, 1, 1]], "departures": [28860, 28920]}
    stated = sim.simulate(scenario(after, "A>C 8:00", "B>C 8:00", trains=trains))
    pd.testing.assert_frame_equal(
        sim.simulate(evaluator.scenario(**candidate)).trains, stated.trains
    )
    assert_same_figures(evaluator.evaluate(**candidate), stated)
    assert (stated.summary["holds"], stated.summary["headway_conflicts"]) == (0, 1)


def test_the_figures_are_those_that_pandas_finds():
    result = sim.simulate(sim.load(AB_LINE), "fast")
    arrived = result.passengers.query("status == 'arrived'")
    waits, kilometres = arrived.wait_s, sum(sim.load(AB_LINE).settings.lines[0].distances) / 1000
    expected = {f"p{p}_wait_s": waits.quantile(p / 100) for p in (50, 95, 99)} | {
        "mean_wait_s": waits.mean(),
        "max_wait_s": waits.max(),
        "total_wait_s": waits.sum(),
        "mean_journey_s": arrived.journey_s.mean(),
        "train_km": 2 * (30 / 6 + 120 / 4 + 60 / 6) * kilometres,  # each way, in three bands
    }
    assert {key: result.summary[key] for key in expected} == pytest.approx(expected, rel=1e-12)


def test_percentiles_of_waits_of_many_hours():
    trips = [f"A>B {3600 * hour}" for hour in range(1, 10)]
    evaluation = sim.Evaluator(scenario("a M up: A 10:00, B 10:05", *trips)).evaluate()
    assert (evaluation["p50_wait_s"], evaluation["p95_wait_s"]) == (5 * 3600, 8.6 * 3600)


def test_stranding_the_longest_waiter_never_pays():
    trains = "a M up: A 8:00, B 8:05\nb M up: A 20:00, B 20:05"
    built = scenario(trains, "A>B 7:59", "A>B 8:01")
    for objective in ("max_wait_s", "total_wait_s", "peak_crowding"):
        evaluator = sim.Evaluator(built, objective=objective)
        scores = [evaluator.evaluate(active=active)["score"] for active in ([1, 1], [1, 0], [0, 0])]
        assert scores[0] == evaluator.evaluate()[objective]
        assert scores[0] < scores[1] < scores[2]


def test_routes_of_different_lengths_are_padded():
    evaluator = sim.Evaluator(
        sim.build(timetable=timetable("a: A 1, (B 2), C 3, D 4\nb: B 5, C 6"))
    )
    assert evaluator.routes == [list("ABCD"), list("BC")]
    assert evaluator.stops.tolist() == [[True, False, True, True], [True, True, False, False]]
    assert evaluator.changeable.tolist() == [[False, True, True, False], [False] * 4]


def test_a_batch_and_a_pickled_copy_give_the_same_answers():
    evaluator = sim.Evaluator(sim.load(AB_LINE), seed=3)
    rng, planned = np.random.default_rng(1), evaluator.departures
    batch = [{"departures": planned + rng.uniform(-90, 90, len(planned))} for _ in range(24)]
    one_by_one = [evaluator.evaluate(**candidate) for candidate in batch]
    assert len({answer["score"] for answer in one_by_one}) == 24
    assert evaluator.evaluate_batch(batch, workers=4) == one_by_one
    assert pickle.loads(pickle.dumps(evaluator)).evaluate_batch(batch) == one_by_one


@pytest.mark.parametrize(
    ("candidate", "message"),
    [
        ({"departures": [1, 2]}, r"has shape \(2,\). Give shape \(1,\)"),
        ({"departures": [float("nan")]}, r"departures\[0\]: nan is not a time"),
        ({"departures": [-1]}, "is not a time"),
        ({"departures": ["8:00"]}, "Give numbers"),
        ({"stops": [[0, 1, 1]]}, "first or last call of a"),
        ({"stops": [[1, 0.5, 1]]}, "other than 0 and 1"),
        ({"activ": [1]}, 'Did you mean "active"'),
    ],
)
def test_a_bad_candidate_is_refused(candidate, message):
    evaluator = sim.Evaluator(scenario("a M up: A 8:00, B 8:02, C 8:04"))
    with pytest.raises(sim.InputError, match=message):
        evaluator.evaluate_batch([candidate])


def test_the_command_answers_each_line_and_outlives_a_bad_one():
    evaluator = sim.Evaluator(sim.load(AB_LINE))
    later = (evaluator.departures + 60).tolist()
    lines = ["{}", "not json", json.dumps({"departures": later})]
    done = skipstop("evaluate", AB_LINE, input="\n".join(lines))
    own, error, shifted = map(json.loads, done.stdout.splitlines())
    assert (own, shifted) == (evaluator.evaluate(), evaluator.evaluate(departures=later))
    assert error["error"].startswith("line 2: is not JSON")
    assert done.returncode == 2
    described = json.loads(skipstop("evaluate", AB_LINE, "--describe").stdout)
    assert described["stops"] == evaluator.stops.tolist()


@pytest.mark.parametrize("example", ["ab-line", "disruption"])
def test_an_evaluation_leaves_no_tables_for_the_garbage_collector(example):
    evaluator = sim.Evaluator(sim.load(Path(__file__).parent.parent / "scenarios" / example))
    evaluator.evaluate()
    gc.collect()
    gc.disable()
    try:
        evaluator.evaluate()
        assert not [item for item in gc.get_objects() if isinstance(item, Router)]
    finally:
        gc.enable()


def test_a_queue_that_is_denied_again_and_again_keeps_its_order():
    """Trains for two leave every ten minutes from 8:00, and seven come a minute apart from 7:50."""
    line = {"name": "M", "stations": ["A", "B"], "run_times": [60]}
    line["services"] = [{"direction": "up", "start": "8:00", "end": "9:00", "headway": 600}]
    demand = {"origin": "A", "destination": "B", "time": [f"7:5{n}" for n in range(7)]}
    scenario = sim.build(lines=[line], trains={"capacity": 2}, demand=pd.DataFrame(demand))
    found = sim.Evaluator(scenario).evaluate(waits=True)
    assert (found.waits / 60).tolist() == [10, 9, 18, 17, 26, 25, 34]
    assert found["denied_boardings"] == 5 + 3 + 1


def test_the_objective_may_be_a_function():
    trains = "a: A 8:00, B 8:05\nb: A 8:10, B 8:15"
    built = scenario(trains, "A>B 7:59", "A>B 8:07", "A>B 9:00")
    evaluator = sim.Evaluator(
        built, objective=lambda found: found["max_wait_s"] + 100 * found["trains"]
    )
    assert evaluator.evaluate()["score"] == 180 + 200
    with pytest.raises(sim.InputError, match="returned None"):
        sim.Evaluator(built, objective=lambda found: None).evaluate()
