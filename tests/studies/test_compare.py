"""Comparisons of plans, against answers that are known."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from notation import scenario

import sim
from sim.results.intervals import mean_interval
from sim.studies.verdict import answer

EVERY_FIVE = "a M up: A 8:00, B 8:02, C 8:04\nb M up: A 8:05, B 8:07, C 8:09"
EXPRESS_FIRST = "a M up: A 8:00, (B 8:01), C 8:03\nb M up: A 8:05, B 8:07, C 8:09"


def metric(comparison, name):
    return comparison.metrics.query("metric == @name").iloc[-1]


def test_a_plan_against_itself_differs_by_exactly_zero():
    noisy = sim.load(ROOT / "scenarios" / "disruption", {"demand.scale": 0.5})
    comparison = sim.compare(noisy, noisy, replications=3)
    known = comparison.metrics.dropna(subset="mean")
    assert list(known.scenario.unique()) == ["disruption", "disruption (2)"]
    assert not known[["difference", "low", "high"]].any(axis=None, skipna=False)
    assert comparison.replications.mean_wait_s.nunique() == 3
    assert not comparison.winners[["winners", "losers", "wait_change_s"]].any(axis=None)
    assert "leaves the mean journey as it is" in comparison.summary["answer"]


@pytest.mark.slow
def test_the_intervals_cover_a_known_difference_95_times_in_100():
    # People come evenly, so the mean wait is half the headway: 150 s against 100 s.
    def plan(headway):
        service = {"direction": "up", "start": 0, "end": 3601, "headway": headway}
        line = {"name": "M", "stations": ["A", "B"], "run_times": [60], "services": [service]}
        row = {"origin": "A", "destination": "B", "start": 0, "end": 3600, "count": 40}
        return sim.build(lines=[line], demand=pd.DataFrame([row]))

    trials, size = 300, 3
    runs = sim.compare(plan(300), plan(200), replications=trials * size).replications
    differences = runs.pivot(index="seed", columns="scenario", values="mean_wait_s").diff(axis=1)
    intervals = [
        mean_interval(part) for part in np.split(differences.iloc[:, 1].to_numpy(), trials)
    ]
    covered = np.mean([low <= -50 <= high for _, low, high in intervals])
    assert covered == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / trials))

    second = metric(
        sim.compare(plan(300), plan(200), replications=size, seed=1 + size), "mean_wait_s"
    )
    assert (second.difference, second.low, second.high) == pytest.approx(intervals[1])


def test_winners_and_losers_are_those_who_arrive_under_both():
    trips = "A>C 7:59", "A>C 7:58", "A>B 7:59", "B>C 8:01", "B>C 8:06", "C>A 8:00"
    plans = scenario(EVERY_FIVE, *trips), scenario(EXPRESS_FIRST, *trips)
    winners = sim.compare(*plans, replications=2).winners.set_index("by")
    totals = ["passengers", "winners", "losers", "wait_change_s", "journey_change_s"]
    assert winners.loc["all", totals].tolist() == [5, 2, 2, 600 / 5, (600 - 120) / 5]
    assert winners.loc["station", ["origin", *totals]].values.tolist() == [
        ["A", 3, 2, 1, 100, 60],
        ["B", 2, 0, 1, 150, 150],
    ]
    assert winners.loc["od"].journey_change_s.tolist() == [300, -60, 150]
    assert winners.loc["time", ["start_s", "passengers"]].values.tolist() == [
        [27000, 3],
        [28800, 2],
    ]


@pytest.mark.parametrize("warm_up", ["7:50", "20 min"])
def test_fairness_and_the_warm_up(warm_up):
    # After the warm-up the waits are 0, 60 and 240 s. Their nine pairs differ by 960 s in all.
    built = scenario(EVERY_FIVE, "A>C 7:30", "A>C 8:00", "A>C 7:59", "A>C 8:01")
    comparison = sim.compare(built, built, replications=1, warm_up=warm_up, threshold=60)
    means = [
        metric(comparison, name)["mean"] for name in ("mean_wait_s", "wait_gini", "long_wait_share")
    ]
    assert means == pytest.approx([100, 960 / 9 / 2 / 100, 1 / 3])
    assert np.isnan(metric(comparison, "mean_wait_s").low)


def test_the_answer_ranks_by_the_unserved_first():
    trips = "A>C 7:59", "A>C 8:01"
    base = scenario(EVERY_FIVE, *trips, name="base")
    strands = scenario("a M up: A 8:00, B 8:01, C 8:02", *trips, name="strands")
    express = scenario(EXPRESS_FIRST, *trips, name="express")
    assert sim.compare(base, strands, express, replications=2).summary["answer"] == (
        "express ranks first of the 3 plans: against base it shortens the mean journey by 30 s, "
        "leaves the mean wait as it is, and leaves no more unserved."
    )


def test_exit_stamped_passengers_are_the_same_under_slower_trains():
    demand = {
        "table": pd.DataFrame(
            [("A", "C", 7, 50)], columns=["origin", "destination", "hour", "count"]
        )
    }

    def plan(run_time):
        service = {"start": "6:00", "end": "9:00", "headway": 300}
        line = {
            "name": "M",
            "stations": list("ABC"),
            "run_times": [60, run_time],
            "services": [service],
        }
        return sim.build(lines=[line], demand=demand | {"stamped": "exit"})

    comparison = sim.compare(plan(60), plan(160), replications=2)
    assert metric(comparison, "mean_wait_s").difference == 0
    assert metric(comparison, "mean_journey_s").difference == pytest.approx(100)


def test_another_demand_is_compared_with_a_warning_and_no_winners(tmp_path):
    with pytest.warns(sim.ScenarioWarning, match="different passengers"):
        comparison = sim.compare(scenario(EVERY_FIVE, "A>C 7:59"), scenario(EVERY_FIVE, "A>C 7:58"))
    comparison.write(tmp_path)
    again = sim.Comparison.read(tmp_path)
    assert again.winners.empty
    pd.testing.assert_frame_equal(again.metrics, comparison.metrics)
    assert list(again.metrics) == ["scenario", "metric", "mean", "difference", "low", "high"]
    assert "different passengers" in sim.report.write(tmp_path).read_text(encoding="utf-8")
    with pytest.raises(sim.InputError, match="other results"):
        sim.simulate(scenario(EVERY_FIVE)).write(tmp_path)


@pytest.mark.parametrize(
    ("high", "lead"), [(14.6, "No plan ranks above base"), (-1, "slow ranks first")]
)
def test_fewer_unserved_win_only_beyond_noise(high, lead):
    rows = [
        (name, metric, 100 + change, change, low, high if low < change else change)
        for name, slower, fewer in (("base", 0, 0), ("slow", 4, -4.5), ("slower", 9, 0))
        for metric, change, low in (
            ("unserved", fewer, 5 * fewer),
            *((f"mean_{own}_s", slower, slower) for own in ("journey", "perceived", "wait")),
        )
    ]
    metrics = pd.DataFrame(
        rows, columns=["scenario", "metric", "mean", "difference", "low", "high"]
    )
    assert answer(metrics, 2).startswith(lead)
