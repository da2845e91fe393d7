"""What format 1 stored must open whole in every later release. Never rewrite these files."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from notation import TABLES

import sim

STORED = Path(__file__).parent / "format-1"  # by 37f8cb4
LATER = STORED / "1382491"


@pytest.mark.parametrize("release", [STORED, LATER], ids=["first", "second"])
def test_a_stored_result_opens_whole(release):
    result = sim.read(release / "run")
    for name in TABLES:
        as_written = pd.read_parquet(release / "run" / f"{name}.parquet")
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


@pytest.mark.parametrize(
    "kind",
    ["run", "comparison", "sweep", "calibration", "optimisation", "validation", "assignment"],
)
def test_every_kind_of_folder_of_the_second_release_gets_its_report(kind, tmp_path):
    folder = shutil.copytree(LATER / kind, tmp_path / kind)
    name = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["kind"]
    assert name == kind
    assert "<h1" in sim.report.write(folder).read_text(encoding="utf-8")


def test_the_studies_of_the_second_release_open_whole():
    comparison, sweep = sim.Comparison.read(LATER / "comparison"), sim.Sweep.read(LATER / "sweep")
    for opened, path in (
        (comparison.replications, "comparison/replications.parquet"),
        (sweep.runs, "sweep/sweep.parquet"),
    ):
        as_written = pd.read_parquet(LATER / path)
        pd.testing.assert_frame_equal(opened[as_written.columns], as_written, check_dtype=False)


@pytest.mark.filterwarnings("ignore:Learning had not settled")
@pytest.mark.parametrize(
    ("path", "trips"),
    [("variant.toml", None), ("calibration", 140), ("optimisation", 140)],
)
def test_the_scenarios_that_the_second_release_read_and_wrote_run(path, trips):
    trips = trips or sim.read(LATER / "run").summary["passengers"]
    assert sim.simulate(sim.load(LATER / path)).summary["passengers"] == trips
