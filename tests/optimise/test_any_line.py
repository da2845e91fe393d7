"""`optimise bundles` on one line of a network, and what every method says of its plan."""

import os
import signal
import sys
import threading

import numpy as np
import pandas as pd
import pytest
import tomlkit
from feeds import DATE
from notation import skipstop

import sim
from sim.checks import check
from sim.optimise import milp
from sim.optimise.search import Search
from sim.results.gtfs import export_gtfs

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
HOURS = {"start": "7:00", "end": "9:00"}


def network(trips=None, **options):
    """Synthetic. Nearly everyone rides Red from end to end, and a few change to Blue at X."""
    trips = trips or [
        ("A", "G", 1500),
        ("G", "A", 1500),
        ("A", "Q", 60),
        ("P", "G", 60),
        ("B", "G", 8),
        ("A", "F", 8),
    ]
    short = {"from": "C", "start": "7:03", "end": "9:00", "headway": 1800, "direction": "up"}
    lines = [
        {
            "name": "Red",
            "stations": list("ABCXEFG"),
            "run_times": [120] * 6,
            "services": [HOURS | {"headway": 300}, short],
        },
        {
            "name": "Blue",
            "stations": list("PXQ"),
            "run_times": [120] * 2,
            "services": [HOURS | {"headway": 300}],
        },
    ]
    demand = pd.DataFrame(trips, columns=["origin", "destination", "count"]).assign(
        start="7:15", end="8:15"
    )
    return {
        "lines": lines,
        "trains": {"min_headway": 60, "stop_loss": 30},
        "transfers": {"walk": 60},
        "demand": demand,
        "optimise": {"bundles": {"line": "Red", "evaluations": 300} | options},
    }


def on_disk(folder, document):
    document["demand"].to_csv(folder / "trips.csv", index=False)
    (folder / "scenario.toml").write_text(
        tomlkit.dumps(document | {"demand": {"file": "trips.csv"}})
    )
    return sim.load(folder)


def skipped(scenario):
    calls = sim.simulate(scenario, "fast").trains
    return calls[~calls.stops]


@pytest.fixture(params=["line plan", "feed"])
def start(request, tmp_path):
    document = network()
    if request.param == "feed":
        export_gtfs(sim.build(**document), tmp_path / "feed.zip")
        del document["lines"]
        document["timetable"] = {"gtfs": "feed.zip", "date": DATE}
    return on_disk(tmp_path, document)


def test_it_skips_quiet_stations_and_writes_a_short_variant(start, tmp_path):
    found = sim.optimise.solve("bundles", start)
    found.write(tmp_path / "out")
    summary, plan = found.summary, sim.load(tmp_path / "out")
    before, after = summary["before"], summary["after"]
    # Two of the four quiet stations skipped by each train would save two minutes.
    assert before["mean_journey_s"] - after["mean_journey_s"] > 100
    assert sim.simulate(plan, "fast").summary["mean_journey_s"] == after["mean_journey_s"]
    for figure in ("fleet", "unserved", "headway_conflicts", "holds"):
        assert after[figure] <= before[figure]
    skips = skipped(plan)
    assert set(skips.line) == {"Red"}
    assert (
        set(skips.station)
        == {name for kind in summary["stations"].values() for name in kind}
        <= set("BCEF")
    )
    assert summary["passenger_hours_saved"] == pytest.approx(
        (before["mean_journey_s"] - after["mean_journey_s"]) * after["arrived"] / 3600, rel=0.1
    )
    written = tomlkit.parse((tmp_path / "out" / "scenario.toml").read_text())
    assert written["extends"] == "../scenario.toml"
    assert not {"trains", "demand", "transfers"} & set(written)
    export_gtfs(plan, tmp_path / "again.zip")


def test_pins_hours_and_freed_interchanges_are_heeded():
    trips = [("A", "G", 1500), ("G", "A", 1500)]
    options = {"all_stop": ["B", "C", "E", "F"], "start": "7:30", "end": "8:00", "max_shift": 0}
    kept = sim.optimise.solve("bundles", sim.build(**network(trips, **options))).summary
    assert kept["answer"].startswith('Skipping stops is not worth it on "Red". Nothing')
    freed = sim.optimise.solve("bundles", sim.build(**network(trips, may_skip="X", **options)))
    skips = skipped(freed.scenario)
    assert set(skips.station) == {"X"}
    assert skips.train.str[-5:].between("07:30", "07:59").all()


def test_it_says_so_where_everyone_makes_short_trips():
    trips = [(one, other, 300) for one, other in zip("ABCXEF", "BCXEFG", strict=True)]
    trips += [(other, one, count) for one, other, count in trips]
    summary = sim.optimise.solve("bundles", sim.build(**network(trips))).summary
    assert "not worth it" in summary["answer"]
    assert (summary["stations"], summary["after"]["stops"]) == ({}, summary["before"]["stops"])


@pytest.mark.slow
def test_an_express_is_tried_where_there_is_a_loop_and_overtakes_in_it():
    document = network(
        [("A", "G", 3000), ("B", "F", 30)], schemes="express", max_shift=240, may_skip="X"
    )
    document["lines"][0] |= {
        "passing": "X",
        "services": [HOURS | {"headway": 150, "direction": "up"}],
    }
    found = sim.optimise.solve("bundles", sim.build(**document))
    assert found.summary["scheme"] == "express"
    assert found.summary["after"]["mean_journey_s"] < found.summary["before"]["mean_journey_s"]
    assert check(found.scenario).conflicts == []
    del document["optimise"]["bundles"]["schemes"]
    assert "express" in sim.optimise.solve("bundles", sim.build(**document)).summary["schemes"]


def test_no_train_comes_too_close_to_one_of_a_line_that_shares_its_track():
    document = network()
    document["lines"][1] = document["lines"][0] | {
        "name": "Blue",
        "services": [{"start": "7:02:30", "end": "9:00", "headway": 300}],
    }
    document["lines"][0]["services"].pop()
    document |= {"shared_track": [{"lines": ["Red", "Blue"]}], "demand": document["demand"][:2]}
    found = sim.optimise.solve("bundles", sim.build(**document))
    assert len(skipped(found.scenario)) > 0
    assert found.summary["after"]["holds"] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": None}, 'line is missing. Name one of "Red", "Blue"'),
        ({"all_stop": "P"}, '"Red" does not call at "P"'),
        ({"start": "20:00"}, "no train of"),
        ({"setting": "ii"}, "Keep one kind"),
    ],
)
def test_what_cannot_be_searched_is_refused(options, message):
    with pytest.raises(sim.InputError, match=message):
        sim.optimise.solve("bundles", sim.build(**network(**options)))


def test_a_gain_that_depends_on_turning_back_is_said_to():
    # The only train skips B in the plan, and whoever wants B must come back from C.
    services = [{"direction": "up", "departures": 300}, {"direction": "down", "departures": 900}]
    line = {"name": "M", "stations": list("ABC"), "run_times": [60, 60], "services": services}
    demand = pd.DataFrame(
        [("A", "C", 0, 100), ("A", "B", 0, 1)], columns=["origin", "destination", "time", "count"]
    )
    fair = {"objective": "mean_journey_s", "max_shift": 0}
    built = sim.build(
        lines=[line], demand={"table": demand, "interval": 0}, optimise={"fair": fair}
    )
    summary = sim.optimise.solve("fair", built).summary
    tests = summary["robustness"]
    assert {name: own["holds"] for name, own in tests.items()} == {
        "no_turns": False,
        "typical": True,
        "late": True,
    }
    assert "never turn back, the gain does not hold" in summary["answer"]
    assert (tests["no_turns"]["more_unserved"], summary["losers"]) == (1, 1)
    # A hundred save the 30 s dwell, and one arrives at 960 s in place of 360 s.
    assert summary["passenger_hours_saved"] == pytest.approx((100 * 30 - 600) / 3600)


def test_a_second_ctrl_c_loses_nothing():
    said = []

    def press(evaluations, seconds, best):
        if evaluations == 100 and not said:
            os.kill(os.getpid(), signal.SIGINT)
            os.kill(os.getpid(), signal.SIGINT)

    summary = sim.optimise.solve(
        "bundles", sim.build(**network()), progress=press, say=said.append
    ).summary
    assert (summary["ended"], summary["improved"]) == ("interrupted", True)
    assert [text.split()[0] for text in said] == ["Stopping.", "The"]
    assert "It was not checked" in summary["answer"]


@pytest.mark.slow
def test_the_command_says_that_it_is_stopping(tmp_path):
    on_disk(tmp_path, network(evaluations=10**6))
    done = skipstop("optimise", "bundles", tmp_path, "--out", tmp_path / "out", "--time-limit", 1)
    assert "Stopping at the time limit" in done.stderr
    assert 'interchanges: "X"' in done.stdout


def test_a_missing_solver_is_reported_before_anything_runs(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setattr("sim.optimise.solving.play", None)
    with pytest.raises(sim.InputError, match="needs HiGHS"):
        sim.optimise.solve("two-stage", sim.build(**network()))


def knapsack(items, sides):
    rng, programme = np.random.default_rng(1), milp.Programme()
    weights = rng.integers(1, 1000, (sides, items))
    taken = programme.add_variables(
        -weights.mean(axis=0) - rng.integers(50, size=items), 0, 1, True
    )
    for row in weights:
        programme.at_most.put(programme.at_most.add_rows(np.array([row.sum() / 2])), taken, row)
    return programme


@pytest.mark.slow
def test_a_programme_in_its_own_process_gives_the_same_answer_and_can_be_cut_short(monkeypatch):
    pytest.importorskip("highspy")
    here = knapsack(12, 2).solve(Search(1, None, 1), 60, 0)
    monkeypatch.setattr(milp, "_LARGE", 0)
    there = knapsack(12, 2).solve(Search(1, None, 1), 60, 0)
    assert (there.status, there.objective) == ("optimal", pytest.approx(here.objective))

    search = Search(1, None, 1)
    threading.Timer(3, setattr, [search, "interrupted", True]).start()
    cut = knapsack(300, 30).solve(search, 600, 0)
    assert cut.status == "interrupted"
    assert cut.objective < 0 < cut.values.sum()


def test_crowding_retimes_a_feed_and_names_the_worst_platform(tmp_path):
    """Ten a minute come for an hour, so trains every ten minutes leave 100, and these leave 190."""
    times = [minute * 60 for block in range(0, 60, 20) for minute in (block, block + 1)] + [3600]
    line = {
        "name": "M",
        "stations": list("AB"),
        "run_times": [120],
        "services": [{"direction": "up", "departures": times}],
    }
    export_gtfs(sim.build(lines=[line]), tmp_path / "feed.zip")
    built = sim.build(
        timetable={"gtfs": tmp_path / "feed.zip", "date": DATE},
        trains={"min_headway": 60},
        demand=pd.DataFrame({"origin": "A", "destination": "B", "time": np.arange(3, 3600, 6)}),
        optimise={"crowding": {"evaluations": 300}},
    )
    summary = sim.optimise.solve("crowding", built).summary
    platform = summary["worst_platform"]
    assert platform["before"]["waiting"] == summary["before"]["peak_crowding"] == 190
    assert platform["after"]["waiting"] == summary["after"]["peak_crowding"] <= 100
    assert (summary["after"]["headway_conflicts"], summary["after"]["unserved"]) == (0, 0)
    assert summary["after"]["fleet"] <= 7
    assert "The most on one platform goes from 190 at A" in summary["notes"][-1]


@pytest.mark.slow
def test_a_plan_that_skips_already_is_not_called_all_stop_and_its_pins_are_heeded(tmp_path):
    first = sim.optimise.solve("bundles", sim.build(**network()))
    first.write(tmp_path)
    again = sim.optimise.solve("bundles", sim.load(tmp_path, {"optimise.bundles.evaluations": 5}))
    assert "not worth it" not in again.summary["answer"]
    pinned = sim.load(tmp_path, {"optimise.bundles.all_stop": list("BCEF")})
    trains = sim.simulate(sim.optimise.solve("bundles", pinned).scenario, "fast").trains
    assert trains[trains.departure_s.between(7.4 * 3600, 8 * 3600)].stops.all()


@pytest.mark.slow
def test_a_stop_that_a_disruption_names_is_kept():
    holds = [
        {"kind": "hold", "train": f"Red-up-07:{minute}", "station": station, "duration": 1}
        for minute in (30, 35, 40)
        for station in "BCEF"
    ]
    found = sim.optimise.solve("bundles", sim.build(**network(evaluations=60), disruptions=holds))
    assert found.summary["stations"]
    assert len(found.scenario.incidents) == 12


def test_hours_in_which_nobody_rides_are_refused():
    with pytest.raises(sim.InputError, match="carries anyone"):
        sim.optimise.solve("bundles", sim.build(**network(start="8:50")))
