"""Results are written whole or not at all, and other files are left alone."""

import json
import os
import pickle
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest
from notation import TABLES, assert_same_tables, scenario
from random_scenarios import random_sections

import sim

FILES = sorted([*(f"{name}.parquet" for name in TABLES), "summary.json"])
TRAIN = "a M up: A 8:00, B 8:02"


@pytest.fixture
def old():
    return sim.simulate(scenario(TRAIN, "A>B 7:59"))


@pytest.fixture
def new():
    return sim.simulate(scenario("b N up: X 9:00, Y 9:02", "X>Y 8:50", "X>Y 8:55"))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_what_is_read_is_what_was_written(old, tmp_path):
    old.write(tmp_path / "a" / "b")
    again = sim.read(tmp_path / "a" / "b")
    assert_same_tables(old, again)
    assert again.summary == old.summary
    assert again.summary["format"] == 1
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "a/b/legs.parquet"), old.legs)


def test_other_files_are_left_alone(old, new, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    old.write(tmp_path)
    new.write(tmp_path)
    assert names(tmp_path) == sorted([*FILES, "notes.txt"])
    assert_same_tables(new, sim.read(tmp_path))


@pytest.mark.parametrize("name", ["passengers.parquet", "summary.json"])
def test_a_users_file_with_one_of_our_names_is_not_overwritten(old, tmp_path, name):
    pd.DataFrame({"mine": [1]}).to_parquet(tmp_path / name)
    with pytest.raises(sim.InputError, match="was not written by skipstop"):
        old.write(tmp_path)
    assert names(tmp_path) == [name]


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_previous_results(old, new, tmp_path, monkeypatch, failure):
    def fail(*arguments, **options):
        raise failure

    old.write(tmp_path)
    monkeypatch.setattr(Path, "write_text", fail)
    with pytest.raises((KeyboardInterrupt, sim.InputError)):
        new.write(tmp_path)
    assert names(tmp_path) == FILES
    assert_same_tables(old, sim.read(tmp_path))


KILLED_WHILE_WRITING = """
import os, sys, sim
result, renames = sim.read(sys.argv[1]), []
def count(event, arguments):
    if event == "os.rename":
        renames.append(arguments)
        if len(renames) == int(sys.argv[3]):
            os._exit(9)
sys.addaudithook(count)
result.write(sys.argv[2])
"""


@pytest.mark.parametrize(
    ("rename", "survivor"), [(1, "old"), (4, "old"), (7, "old"), (8, "new"), (10, "new")]
)
def test_a_killed_write_leaves_one_whole_result(old, new, tmp_path, rename, survivor):
    old.write(tmp_path / "out")
    (tmp_path / "out" / "report.html").write_text("<!-- Written by skipstop -->")
    new.write(tmp_path / "new")
    command = [sys.executable, "-c", KILLED_WHILE_WRITING, "new", "out", str(rename)]
    assert subprocess.run(command, cwd=tmp_path).returncode == 9
    expected = {"old": old, "new": new}[survivor]
    assert_same_tables(expected, sim.read(tmp_path / "out"))
    assert sim.read(tmp_path / "out").summary == expected.summary
    assert survivor == "old" or not (tmp_path / "out" / "report.html").exists()
    old.write(tmp_path / "out")
    assert names(tmp_path / "out") == FILES


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_open_on_windows_is_named_and_nothing_is_mixed(
    old, new, tmp_path, monkeypatch, name
):
    def replace(source, target, usual=os.replace):
        if tmp_path / name in (Path(source), Path(target)):
            raise PermissionError(13, "it is being used by another process", source)
        usual(source, target)

    old.write(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(sim.InputError, match=f"{name} cannot be replaced.*Close the program"):
        new.write(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_newer_format_is_refused(old, tmp_path):
    old.write(tmp_path)
    (tmp_path / "summary.json").write_text(json.dumps(old.summary | {"format": 2}))
    with pytest.raises(sim.InputError, match=r"format 2.*Upgrade"):
        sim.read(tmp_path)


def test_a_damaged_or_missing_table_is_named(old, tmp_path):
    old.write(tmp_path)
    (tmp_path / "legs.parquet").write_bytes(b"PAR1")
    with pytest.raises(sim.InputError, match=r"legs\.parquet is damaged"):
        sim.read(tmp_path)
    shutil.rmtree(tmp_path)
    with pytest.raises(sim.InputError, match="no such folder"):
        sim.read(tmp_path)


@pytest.mark.parametrize("named", [False, True])
def test_tables_are_the_same_however_they_are_sliced(named, monkeypatch, tmp_path):
    sections = random_sections(2)
    sections["demand"] = sections["demand"][["origin", "destination", "time"]]
    if named:
        sections["demand"] = sections["demand"].assign(passenger="twin")
    with warnings.catch_warnings(action="ignore", category=sim.ScenarioWarning):
        sim.simulate(sim.build(**sections)).write(tmp_path / "whole")
        monkeypatch.setattr("sim.results.played._SLICE", 7)
        sliced = pickle.loads(pickle.dumps(sim.simulate(sim.build(**sections))))
    sliced.write(tmp_path / "sliced")
    whole = sim.read(tmp_path / "whole")
    assert whole.passengers.passenger.is_unique
    assert_same_tables(whole, sliced)
    assert_same_tables(whole, sim.read(tmp_path / "sliced"))
    assert whole.summary["strategies"] == sliced.summary["strategies"]
