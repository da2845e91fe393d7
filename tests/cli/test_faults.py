"""What goes wrong around a run ends in one line, and leaves nothing half done."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT
from notation import scenario, skipstop

import sim
from sim.cli import main
from sim.optimise.rewriting import as_it_stands

CASE = ROOT / "tests" / "cases" / "forward"
SMALL_KERNEL = """
import numpy as np
from sim.compiling import Kernel
def double(numbers):
    return 2 * numbers[0]
print(Kernel(double).compiled(np.array([21])))
"""


def one_line(done):
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    return done.stderr


@pytest.mark.slow
def test_a_damaged_or_unwritable_cache_heals(tmp_path):
    def run(before=""):
        (tmp_path / "kernel.py").write_text(before + SMALL_KERNEL)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "kernel.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.stdout == "42\n", done.stderr

    run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert not list(tmp_path.rglob("*.nbc"))
    run()
    for suffix, damage in (
        ("nbi", lambda data: b""),
        ("nbc", lambda data: data[:500] + bytes(500) + data[1000:]),
    ):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damaged := damage(path.read_bytes()))
        run()
        assert path.read_bytes() != damaged


DROPPED = """
import os, signal, numpy as np
from numba.core.codegen import JITCodeLibrary as Library
from sim.compiling import Kernel
Library._object_compiled_hook = classmethod(lambda *_: signal.raise_signal(signal.SIGINT))
def double(numbers):
    return 2 * numbers[0]
print(Kernel(double).compiled(np.array([21])))
"""


def test_ctrl_c_is_not_lost_while_llvm_calls_back(tmp_path):
    (tmp_path / "kernel.py").write_text(DROPPED)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "kernel.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr.splitlines()[-1]) == ("", "KeyboardInterrupt")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [["run", "--engine", "fast"], ["compare", CASE, "--workers", 2]]
)
def test_ctrl_c_while_compiling_writes_nothing(tmp_path, command):
    arguments = [*command, CASE, "--out", tmp_path / "out"]
    with subprocess.Popen(
        [sys.executable, "-m", "sim", *map(str, arguments)],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "Compiling" in process.stderr.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), (tmp_path / "out").exists()) == (130, False)


def test_too_many_replications_are_refused():
    base = sim.load(CASE)
    with pytest.raises(sim.InputError, match="runs: 2,000,000,000 is more than the limit"):
        sim.compare(base, base, replications=10**9)


def test_endless_nesting(tmp_path):
    for number in range(1100):
        (tmp_path / f"v{number}.toml").write_text(f"extends = 'v{number + 1}.toml'")
    (tmp_path / "array.toml").write_text(f"name = {'[' * 2000}{']' * 2000}")
    for name in ("v0.toml", "array.toml"):
        with pytest.raises(sim.InputError, match="nested too deeply"):
            sim.load(tmp_path / name)


def test_a_tiny_station_capacity_is_refused():
    with pytest.raises(sim.InputError, match=r"stations\.A\.capacity: 1e-320 is too small"):
        sim.load(CASE, {"stations.A.capacity": 1e-320})


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "sim", "check", CASE]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert "No space left" in one_line(done)


def test_new_removes_what_it_began_on_a_full_disk(tmp_path):
    def no_room():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    done = skipstop("new", "ab-line", tmp_path / "mine", preexec_fn=no_room)
    assert "cannot be made" in one_line(done)
    assert list(tmp_path.iterdir()) == []


def test_lack_of_memory_says_what_to_lower(monkeypatch, capsys):
    def fail(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr("sim.checks.check", fail)
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr(sys, "argv", ["skipstop", "check", str(CASE)])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert "memory ran out. Lower demand.scale" in capsys.readouterr().err


def test_names_stay_text_in_a_spreadsheet_and_read_back_exactly(tmp_path):
    names = ["=1+1", "@SUM(A1)", "'=x", "-", "'t"]
    original = scenario(f"+a: {', '.join(f'{own} 8:0{n}' for n, own in enumerate(names))}")
    for name, text in as_it_stands(original).texts(tmp_path).items():
        (tmp_path / name).write_text(text)
    written = pd.read_csv(tmp_path / "timetable.csv")
    assert written.station.tolist() == ["'=1+1", "'@SUM(A1)", "''=x", "'-", "'t"]
    again = sim.load(tmp_path)
    assert (list(again.network.stations), list(again.plan.trains)) == (names, ["+a"])
