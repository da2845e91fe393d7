"""Figures show the result's own numbers, and the pages work in a browser."""

import html
import shutil

import numpy as np
import pandas as pd
import pytest
from browser import drawn, open_page
from conftest import ROOT
from notation import scenario, skipstop

import sim

TRAINS = """
    x M up: A 8:00, (B 8:01), C 8:02
    a M up: A 8:06, B 8:08, C 8:10
    b M up: A 8:12, B 8:14, C 8:16
    r M down: C 8:03, B 8:05, A 8:07
"""
AWKWARD = [
    "</script><script>console.error('ran')</script>",
    "<b>007</b> & %{x} $a$",
    "=1+1",
    "北京",
]


@pytest.fixture
def result():
    trips = "A>C 7:50", "A>C 7:55", "A>C 7:59", "C>B 8:02"
    return sim.simulate(scenario(TRAINS, *trips, trains={"capacity": 1}))


def test_the_histogram_holds_everyone_and_the_curve_their_quantiles(result):
    bars = sim.report.wait_histogram(result).data[0]
    assert np.repeat(bars.x, bars.y) == pytest.approx([1, 10, 11, 13], abs=0.26)
    curve = sim.report.wait_curve(result).data[0]
    assert np.interp([0, 0.5, 1], curve.y, curve.x) == pytest.approx([1, 10.5, 13])


def test_the_maps_place_queues_and_denials(result):
    denials = sim.report.denial_map(result, "M", "up").data[0]
    assert denials.x[0] == "2000-01-01T08:00:00"
    assert np.nan_to_num(denials.z).tolist() == [[2, 1, 0, 0], [0] * 4, [0] * 4]
    assert sim.report.queue_map(result).data[0].z[0, :3].tolist() == [3, 2, 1]
    assert sim.report.od_map(result).data[0].z[0, 2] == pytest.approx((10 + 11 + 13) / 3)


def test_the_time_space_diagram_marks_skips_full_trains_and_delays():
    hold = {"kind": "hold", "train": "b", "station": "B", "duration": 120}
    built = scenario(TRAINS, "A>C 7:50", "A>C 7:55", trains={"capacity": 1}, disruptions=[hold])
    traces = {trace.name: trace for trace in sim.report.time_space(sim.simulate(built)).data}
    assert (traces["skipped"].x[0][11:], traces["skipped"].y[0]) == ("08:01:00", 1)
    assert traces["full, left people behind"].x[0][11:] == "08:00:00"
    assert traces["as timetabled"].x[-3][11:] == "08:16:00"


def test_the_replay_has_trains_where_they_were(result):
    frame = next(f for f in sim.report.replay(result).frames if f.name == "08:06:30")
    assert sorted(frame.data[2].x) == [0.25, 0.25]
    assert frame.data[0].y[0] == 1


def test_the_longest_wait_is_told(result):
    assert sim.report.longest_waits(result, 1) == [
        "13 min 00 s: passenger p3 came to A at 07:59:00, for C. They waited 13 min 00 s at A, "
        "missed 2 full trains, and rode b to C. They arrived at 08:16:00, after 17 min 00 s."
    ]


def awkward_plan(**trains):
    service = {"start": "7:00", "end": "8:00", "headway": 300}
    line = {"name": AWKWARD[0], "stations": AWKWARD, "run_times": [60] * 3, "services": [service]}
    rows = [(a, b, "7:00", "7:30", 30) for a in AWKWARD for b in AWKWARD]
    demand = pd.DataFrame(rows, columns=["origin", "destination", "start", "end", "count"])
    return sim.build(name=AWKWARD[0], lines=[line], demand=demand, trains=trains)


def assert_names_stay_text(document):
    assert html.escape(AWKWARD[0], quote=False) in document
    assert f">{html.escape(AWKWARD[1])}</text>" in document


def test_the_page_of_a_run(tmp_path):
    sim.simulate(awkward_plan(capacity=12)).write(tmp_path)
    document = drawn(sim.report.write(tmp_path))
    assert all(f"<h2>{title}</h2>" in document for title in ("The network", "Trains", "Replay"))
    assert_names_stay_text(document)


def test_the_page_of_a_comparison(tmp_path):
    comparison = sim.compare(awkward_plan(), awkward_plan(dwell=50), replications=2)
    comparison.write(tmp_path)
    document = drawn(sim.report.write(tmp_path))
    assert "The time at a stop is 50 s in place of 30 s." in document.partition('"answer"')[0]
    assert_names_stay_text(document)


def test_the_page_of_a_sweep_and_that_an_error_would_be_seen(tmp_path):
    vary = {"trains.capacity": [300, 400], "name": AWKWARD[:2]}
    sim.sweep(ROOT / "scenarios" / "ab-line", vary, tmp_path, replications=2)
    page = sim.report.write(tmp_path)
    assert_names_stay_text(drawn(page))
    page.write_text("<body><script>undefinedName()</script></body>")
    assert "undefinedName is not defined" in open_page(page)[1][0]


@pytest.mark.parametrize("trips", [(), ("C>A 9:00",)], ids=["nobody", "nobody arrives"])
def test_a_run_with_no_arrivals_has_a_report_which_a_new_run_removes(tmp_path, trips):
    result = sim.simulate(scenario(TRAINS, *trips))
    result.write(tmp_path)
    assert "Replay" in sim.report.write(tmp_path).read_text(encoding="utf-8")
    result.write(tmp_path)
    assert not (tmp_path / "report.html").exists()


def test_a_users_own_report_is_not_overwritten(result, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    result.write(tmp_path)
    with pytest.raises(sim.InputError, match="was not written by skipstop"):
        sim.report.write(tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


def test_on_a_phone_nothing_runs_off_the_page_and_no_toolbar_is_drawn(tmp_path):
    sim.compare(awkward_plan(), awkward_plan(dwell=50), replications=2).write(tmp_path)
    document = drawn(sim.report.write(tmp_path), width=400)
    assert 'data-overflow="0"' in document
    assert 'class="modebar-btn' not in document
    assert '<div class="legend-row"><span>' in document


def test_the_page_of_an_equilibrium(tmp_path):
    assert (
        skipstop("assign", ROOT / "scenarios" / "four-stations", "--out", tmp_path).returncode == 0
    )
    # The paper's costs are 64,090 min, and 58,990 without the prices.
    assert "1,068 hours of riding, of which full trains add 85." in drawn(
        sim.report.write(tmp_path)
    )


@pytest.mark.parametrize("kind", ["run", "comparison", "sweep"])
def test_results_of_the_first_release_have_pages_and_exports(tmp_path, kind):
    folder = shutil.copytree(ROOT / "tests" / "format-1" / kind, tmp_path / kind)
    assert "What was tested" in sim.report.write(folder).read_text(encoding="utf-8")
    assert len(sim.report.export(folder, tmp_path / "tables")) > 1
