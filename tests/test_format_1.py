"""What format 1 stored must open whole in every later release. Never rewrite these files."""

from pathlib import Path

import pandas as pd
import pytest
from notation import TABLES

import sim

STORED = Path(__file__).parent / "format-1"


def test_a_stored_result_opens_whole():
    result = sim.read(STORED / "run")
    for name in TABLES:
        as_written = pd.read_parquet(STORED / "run" / f"{name}.parquet")
        pd.testing.assert_frame_equal(getattr(result, name)[as_written.columns], as_written)
    assert result.summary["passengers"] == len(result.passengers) == 60
    assert result.summary["total_wait_s"] == pytest.approx(
        result.passengers.query("status == 'arrived'").wait_s.sum()
    )


def test_stored_studies_open_whole():
    comparison, sweep = sim.Comparison.read(STORED / "comparison"), sim.Sweep.read(STORED / "sweep")
    assert comparison.replications.scenario.tolist() == ["format-1", "variant"] * 2
    assert sweep.runs["trains.capacity"].tolist() == [5, 10]


def test_a_stored_scenario_draws_the_same_passengers_and_publishes_the_same_timetable():
    stored = sim.read(STORED / "run")
    result = sim.simulate(sim.load(STORED))
    for name, columns in (
        ("passengers", ["passenger", "origin", "destination", "start_s"]),
        ("trains", ["train", "station", "scheduled_arrival_s", "scheduled_departure_s"]),
    ):
        pd.testing.assert_frame_equal(
            getattr(result, name)[columns], getattr(stored, name)[columns]
        )
    assert sim.simulate(sim.load(STORED / "variant.toml")).summary["passengers"] == 60
