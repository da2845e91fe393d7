"""The commands, run as a user runs them."""

import os
import pty
import subprocess
import sys
import tomllib

import pytest
from conftest import ROOT
from notation import assert_same_tables, skipstop

import sim

CASES = ROOT / "tests" / "cases"


def test_new_check_and_run(tmp_path):
    assert skipstop("new", "mine", "--set", "trains.capacity=300", cwd=tmp_path).returncode == 0
    assert "# metres" in (tmp_path / "mine" / "scenario.toml").read_text()
    checked = skipstop("check", "mine", cwd=tmp_path)
    assert (checked.returncode, checked.stderr) == (0, "")
    done = skipstop(
        "run", "mine/scenario.toml", "--seed", 7, "--set", "demand.scale=0.5", cwd=tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")
    summary = sim.read(tmp_path / "outputs" / "mine").summary
    assert (summary["seed"], summary["scenario"]["trains"]["capacity"]) == (7, 300)
    assert f"Arrived     {summary['arrived']:,}" in done.stdout
    assert summary["worst_stations"][0]["station"] in done.stdout


def test_new_takes_the_table_of_links_that_an_example_needs(tmp_path):
    (tmp_path / "links.csv").write_text("line,from,to,peak_s,off_peak_s\n")
    assert skipstop("new", "london", "--set", "links.file=links.csv", cwd=tmp_path).returncode == 0
    written = tomllib.loads((tmp_path / "london" / "scenario.toml").read_text())
    assert (tmp_path / "links.csv").samefile(written["links"]["file"])
    misspelt = skipstop("new", "london", "other", "--set", "links.fiel=links.csv", cwd=tmp_path)
    assert 'Did you mean "file"' in misspelt.stderr


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "beijing").mkdir()
    (tmp_path / "beijing" / "scenario.toml").write_text("mine")
    assert skipstop("new", "beijing", cwd=tmp_path).returncode == 2
    assert (tmp_path / "beijing" / "scenario.toml").read_text() == "mine"
    assert 'Did you mean "beijing"' in skipstop("new", "bejing", "copy", cwd=tmp_path).stderr


def test_check_lists_conflicts_missing_routes_and_shortages():
    done = skipstop("check", CASES / "plan-hold", "--set", "lines.M.fleet=1")
    assert done.returncode == 1
    assert 'M-up-08:02 is held 90 s at "A", until 08:03:30' in done.stdout
    assert 'Line "M" needs 2 train sets and has 1' in done.stdout
    done = skipstop("check", CASES / "plan-short-turn")
    assert done.returncode == 1
    assert 'OD pairs with no route: 1\n  "C" to "A" (1 in the demand)' in done.stdout
    done = skipstop("check", CASES / "overtaking", "--set", "trains.min_headway=3 min")
    assert 'x leaves "A" at 06:35:00, 120 s after a; the minimum is 180 s' in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.toml"], 'no file "nowhere.toml"'),
        ([CASES / "forward", "--set", "trains.dwell=-1"], "trains.dwell: -1 is negative"),
        ([CASES / "forward", "--set", "trains.dwell"], 'has no "="'),
        ([CASES / "forward", "--engine", "fats"], 'Did you mean "fast"?'),
        ([CASES / "forward", "--out", CASES / "forward" / "expected.csv"], "is not a folder"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(tmp_path, arguments, message):
    done = skipstop("run", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_the_same_seed_gives_the_same_tables_under_any_hash_seed(tmp_path):
    for hash_seed in "12":
        arguments = "--set", "demand.scale=0.1", "--out", tmp_path / hash_seed
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        skipstop("run", ROOT / "scenarios" / "disruption", *arguments, env=environment)
    assert_same_tables(sim.read(tmp_path / "1"), sim.read(tmp_path / "2"))


def test_names_are_printed_as_text(tmp_path):
    (tmp_path / "scenario.toml").write_text(
        '[timetable]\nfile = "t.csv"\n[demand]\nfile = "d.csv"\n'
    )
    name = "[red]北\x1b[2J"
    calls = f"train,station,arrival,departure\na,{name},5,5\na,B,9,9\n"
    (tmp_path / "t.csv").write_text(calls, encoding="utf-8")
    (tmp_path / "d.csv").write_text(f"origin,destination,time\n{name},B,0\n", encoding="utf-8")
    assert "[red]北\\x1b[2J" in skipstop("run", ".", cwd=tmp_path).stdout


def test_progress_is_shown_on_a_terminal(tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "sim", "run", CASES / "forward", "--out", tmp_path]
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(command, stderr=terminal, stdout=subprocess.DEVNULL, env=environment, check=True)
    assert b"Simulating" in os.read(screen, 10_000)
    os.close(screen)
    os.close(terminal)
