"""A sweep gives one table, wherever it runs and whatever interrupts it."""

import os
import shutil
import signal
import subprocess
import sys

import duckdb
import pandas as pd
import pytest
from conftest import ROOT
from notation import skipstop

import sim
from sim.studies import jobs
from sim.studies.conclusion import conclusion

VARY = {"trains.capacity": [30, 60], "lines.Blue.services[1].headway": ["3 min", "4 min"]}
OPTIONS = {"replications": 6, "overrides": {"demand.scale": 0.2}}


@pytest.fixture
def line(tmp_path):
    return shutil.copytree(ROOT / "scenarios" / "ab-line", tmp_path / "line")


@pytest.fixture(scope="module")
def on_one_worker(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    return sim.sweep(ROOT / "scenarios" / "ab-line", VARY, out, workers=1, **OPTIONS).runs


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_each_row_is_the_run_of_its_point_and_seed(on_one_worker, line):
    row = on_one_worker.iloc[2 * 6 + 3]
    point = {"trains.capacity": 60, "lines.Blue.services[1].headway": "3 min"}
    assert row[["point", "replication", "seed", *VARY]].tolist() == [2, 3, 4, *point.values()]
    summary = sim.simulate(sim.load(line, OPTIONS["overrides"] | point), seed=4).summary
    for name in ("mean_wait_s", "max_wait_s", "denied_boardings", "fleet"):
        assert row[name] == summary[name]


def test_two_workers_give_the_same_table(on_one_worker, line, tmp_path):
    assert_same(sim.sweep(line, VARY, tmp_path / "out", workers=2, **OPTIONS).runs, on_one_worker)


@pytest.mark.filterwarnings("ignore")  # Dask's own, about its shutdown
@pytest.mark.slow
def test_a_cluster_gives_the_same_table_even_if_a_worker_is_killed(on_one_worker, line, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        address, victim = cluster.scheduler_address, min(client.run(os.getpid).values())
        whole = sim.sweep(line, VARY, tmp_path / "whole", cluster=address, **OPTIONS)

        def kill_one(done, total):
            if done == 5:
                os.kill(victim, signal.SIGKILL)
            if done == 20:
                shutil.rmtree(line)  # every point has been read, and no worker ever reads a file

        hurt = sim.sweep(
            line, VARY, tmp_path / "hurt", cluster=address, progress=kill_one, **OPTIONS
        )
    assert_same(whole.runs, on_one_worker)
    assert_same(hurt.runs, on_one_worker)


def test_a_killed_sweep_resumes_without_redoing_a_run(on_one_worker, line, tmp_path, monkeypatch):
    out = tmp_path / "out"
    code = (
        "import os, signal, sim\n"
        "def stop(done, total): done == 9 and os.kill(os.getpid(), signal.SIGKILL)\n"
        f"sim.sweep({str(line)!r}, {VARY!r}, {str(out)!r}, progress=stop, **{OPTIONS!r})"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == -signal.SIGKILL
    played, play = [], jobs.play
    monkeypatch.setattr(jobs, "play", lambda *given: played.append(given) or play(*given))
    resumed = sim.sweep(line, VARY, out, **OPTIONS)
    assert (resumed.summary["reused"], len(played)) == (9, 24 - 9)
    assert_same(resumed.runs, on_one_worker)


def test_results_of_changed_inputs_are_not_reused(line, tmp_path):
    def reused(**options):
        done = sim.sweep(line, {"trains.capacity": [300]}, tmp_path / "out", **options)
        return done.summary["reused"]

    def edit(name, old, new):
        (line / name).write_text((line / name).read_text().replace(old, new, 1))

    assert (reused(), reused(), reused(replications=2)) == (0, 1, 1)
    edit("scenario.toml", "# metres", "# in metres")
    assert reused() == 1
    edit("scenario.toml", "dwell = 30", "dwell = 31")
    assert reused() == 0
    edit("synthetic-demand.csv", "Airport,0,", "Airport,1,")
    assert (reused(), reused(seed=9), reused(seed=9, warm_up="7:30")) == (0, 0, 0)


def test_a_run_that_fails_is_reported_and_keeps_its_seed(line, tmp_path, monkeypatch):
    play = jobs.play
    monkeypatch.setattr(jobs, "play", lambda s, e, seed: play(s, e, seed) if seed != 2 else 1 / 0)
    with pytest.warns(sim.ScenarioWarning, match="ZeroDivisionError"):
        runs = sim.sweep(line, {}, tmp_path / "out", replications=3).runs
    assert runs.seed.tolist() == [1, 2, 3]
    assert runs.error.notna().tolist() == runs.mean_wait_s.isna().tolist() == [False, True, False]
    monkeypatch.undo()
    again = sim.sweep(line, {}, tmp_path / "out", replications=3)
    assert (again.summary["reused"], again.summary["failed"]) == (2, 0)


def test_the_command_reports_a_bad_point_and_refuses_a_bad_key(line, tmp_path):
    vary = "--vary", "trains.capacity=0,300", "--vary", 'passengers.allow=[],["forward","o_turn"]'
    done = skipstop("sweep", line, *vary, "--out", tmp_path / "out")
    assert done.returncode == 1
    assert "Failed with trains.capacity=0, passengers.allow=[]" in done.stderr
    runs = pd.read_parquet(tmp_path / "out" / "sweep.parquet")
    assert runs["passengers.allow"].tolist() == ["[]", '["forward", "o_turn"]'] * 2
    assert runs.error.notna().tolist() == [True, True, False, False]
    done = skipstop("sweep", line, "--vary", "trains.capcity=1,2", "--out", tmp_path / "other")
    assert (done.returncode, (tmp_path / "other").exists()) == (2, False)


def test_pandas_and_duckdb_read_the_passengers(line, tmp_path):
    out, options = tmp_path / "out", {"replications": 2, "overrides": {"demand.scale": 0.1}}
    sim.sweep(line, {"trains.capacity": [10, 20, 30]}, out, passengers=True, **options)
    runs = sim.sweep(line, {"trains.capacity": [30, 20]}, out, passengers=True, **options).runs
    people = pd.read_parquet(out / "passengers").query("status == 'arrived'")
    by_pandas = people.groupby(["point", "replication"], observed=True).wait_s.mean()
    by_duckdb = duckdb.sql(
        f"SELECT avg(wait_s) FROM read_parquet('{out}/passengers/*/*/*.parquet') "
        "WHERE status = 'arrived' GROUP BY point, replication ORDER BY point, replication"
    ).fetchall()
    assert by_pandas.tolist() == pytest.approx(runs.mean_wait_s.tolist())
    assert [mean for (mean,) in by_duckdb] == pytest.approx(runs.mean_wait_s.tolist())

    (out / "passengers" / "notes.txt").write_text("mine")
    with pytest.raises(sim.InputError, match="was not written by skipstop"):
        sim.sweep(line, {}, out, passengers=True)
    (out / "passengers" / "notes.txt").unlink()
    sim.sweep(line, {}, out)
    assert not (out / "passengers").exists()


def test_a_point_does_not_win_by_noise_in_the_unserved():
    runs = pd.DataFrame(
        {"point": [0, 0, 1, 1], "replication": [0, 1] * 2, "size": [1, 1, 2, 2], "fleet": 1}
        | {"unserved": [10, 12, 13, 11], "mean_journey_s": [900, 902, 600, 601]}
        | {"passengers": 100, "arrived": 90}
    )
    assert "the best for passengers is size = 2" in conclusion(runs, ["size"])[0]
