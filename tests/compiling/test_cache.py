"""Compiled code is kept until something that it was made from changes, and not for ever."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import ROOT

import sim
from sim.compiling import Kernel
from sim.compiling.folders import cache_folder
from sim.compiling.sources import compiled_from

PACKAGE = {
    "__init__": "",
    "compiling/__init__": "from sim.compiling.kernels import Kernel, rule",
    "compiling/kernels": "",
    "compiling/indexing": "",
    "loop": """
from typing import TYPE_CHECKING
from sim import limits
from sim.compiling import Kernel
from sim.costs import FARE as PRICE
from sim.words import describe, count
from .tables import TABLE
if TYPE_CHECKING:
    from sim.state import State

@Kernel
def loop(state: "State", count: int):
    return PRICE + limits.LATEST + TABLE[count]

def report():
    return describe(count())
""",
    "late": "from sim.compiling import rule as mark\n@mark\ndef unused(): return 1",
    "viewer": "from sim.compiling import unboxed\ndef view(x): return unboxed(x)",
    "limits": "from sim.errors import Error\nLATEST = 5\ndef require(): raise Error",
    "errors": "class Error(Exception): pass",
    "costs/__init__": "from sim.costs.FARE import FARE",
    "costs/FARE": "from sim.units import pence\nFARE = pence(2)",
    "units": "def pence(pounds): return 100 * pounds",
    "tables": "import sim.sizes\nTABLE = [0]\nfor i in range(1):\n    TABLE[i] = sim.sizes.SIZE",
    "sizes": "SIZE = 3",
    "state": "from sim.queues import Queue\nclass State(NamedTuple):\n    queue: list[Queue]",
    "queues": "from sim.words import count\nclass Queue(NamedTuple):\n    count: int",
    "words": "def describe(x): return 'x'\ndef count(): return 1",
}
NOT_COMPILED = {"__init__", "viewer", "errors", "words"}
DAY = 24 * 3600


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "skipstop"


@pytest.fixture
def package(tmp_path, cache):
    for name, text in PACKAGE.items():
        path = tmp_path / "sim" / f"{name}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    return tmp_path / "sim"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("name", PACKAGE)
def test_only_the_files_that_are_compiled_count(package, name):
    before = cache_folder("numba", package)
    (package / f"{name}.py").write_text(PACKAGE[name] + "\nCHANGED = 1")
    assert (cache_folder("numba", package) == before) == (name in NOT_COMPILED)


def test_a_new_file_counts_once_it_has_a_rule(package):
    before = cache_folder("numba", package)
    (package / "new.py").write_text("from sim.compiling import rule\ndef half written(")
    assert cache_folder("numba", package) == before
    (package / "new.py").write_text("from sim.compiling import rule\n@rule\ndef new(): pass")
    assert cache_folder("numba", package) != before


def test_the_versions_of_python_and_numba_count(package, monkeypatch):
    folders = {cache_folder("numba 1", package), cache_folder("numba 2", package)}
    monkeypatch.setattr(sys, "version", "4.0")
    assert len(folders | {cache_folder("numba 1", package)}) == 3


@pytest.mark.parametrize("example", ["ab-line", "disruption"])
def test_every_named_tuple_that_a_kernel_is_given_counts(example, monkeypatch):
    """Numba's types have no names of fields, so it would miss two that changed places."""
    homes, compiled = set(), Kernel.compiled

    def note(value):
        if isinstance(value, tuple | list):
            homes.add(type(value).__module__)
            for part in value:
                note(part)

    def noting(kernel, *arguments):
        note(arguments)
        return compiled(kernel, *arguments)

    monkeypatch.setattr(Kernel, "compiled", noting)
    sim.simulate(sim.load(ROOT / "scenarios" / example), "fast")
    sources = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_bytes()
        for path in (ROOT / "sim").rglob("*.py")
    }
    assert homes - set(compiled_from(sources)) == {"builtins"} != homes


KERNEL = """
import numpy as np
from sim.arrays import NONE
from sim.compiling import Kernel

@Kernel
def look(numbers, index):
    return NONE + 0 * numbers[index]
"""


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_it_must_be_and_only_then(tmp_path, cache):
    shutil.copytree(ROOT / "sim", tmp_path / "sim", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "sim" / "added.py").write_text(KERNEL)

    def run(before="", **settings):
        code = f"{before}\nfrom sim.added import *\nprint(look.compiled(np.arange(9)[:2], 3))"
        environment = os.environ | {"NUMBA_BOUNDSCHECK": "0"} | settings
        kept = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}
        command = [sys.executable, "-B", "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        is_new = kept != {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}
        assert ("Compiling" in done.stderr) == is_new
        return (done.stdout or done.stderr.splitlines()[-1]).strip(), is_new

    assert run() == ("-1", True)
    edit(tmp_path / "sim" / "results" / "words.py", "import ", "import  ")
    assert run("import sim.simulation") == ("-1", False)
    assert run(NUMBA_BOUNDSCHECK="1") == ("IndexError: index is out of bounds", True)
    assert run() == ("-1", False)
    edit(tmp_path / "sim" / "arrays.py", "NONE = -1", "NONE = -2")
    assert run() == ("-2", True)


TWO_TYPES = """
import numpy as np
from sim.compiling import Kernel

@Kernel
def first(numbers):
    return numbers[0]

print(first.compiled(np.array([1])), first.compiled(np.array([2.5])))
"""


@pytest.mark.slow
def test_code_that_was_filed_under_other_types_is_not_run(tmp_path, cache):
    (tmp_path / "kernel.py").write_text(TWO_TYPES)
    command = [sys.executable, "-m", "kernel"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True) == "1 2.5\n"
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    shutil.copyfile(for_integers, for_floats)
    assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True) == "1 2.5\n"


def old_cache(cache, number, days, also=None):
    """As Numba leaves one, last used so many days ago."""
    folder = cache / f"{number:016x}"
    inner = folder / f"fast_{'0' * 40}"
    inner.mkdir(parents=True)
    for name in ("a.b-1.py311.nbi", "a.b-1.py311.1.nbc", *([also] if also else [])):
        (inner / name).write_text("code")
    age(folder, days)
    return folder


def age(folder, days):
    for path in (*folder.rglob("*"), folder):
        os.utime(path, (time.time() - days * DAY,) * 2)


def test_the_eight_most_recently_used_are_kept_however_old(package, cache):
    old = [old_cache(cache, number, days=100 - number) for number in range(12)]
    new = cache_folder("numba", package)
    assert set(cache.iterdir()) == {new, *old[-7:]}


def test_all_that_were_used_this_week_are_kept(package, cache):
    recent = [old_cache(cache, number, days=6) for number in range(12)]
    old_cache(cache, 20, days=8)
    read_lately = old_cache(cache, 21, days=30)
    os.utime(next(read_lately.rglob("*.nbi")), (time.time(), time.time() - 30 * DAY))
    used_again, unused = cache_folder("numba 1", package), cache_folder("numba 2", package)
    age(used_again, 30)
    age(unused, 30)
    cache_folder("numba 1", package)
    new = cache_folder("numba 3", package)
    assert set(cache.iterdir()) == {new, used_again, read_lately, *recent}


def test_what_skipstop_did_not_write_is_left(package, cache, tmp_path):
    for number in range(8):
        old_cache(cache, number, days=1)
    old_cache(cache, 10, days=99, also="notes.txt")
    old_cache(cache, 11, days=99).rename(cache / "saved")
    (cache / f"{12:016x}").symlink_to(old_cache(tmp_path / "elsewhere", 12, days=99))
    (cache / f"{13:016x}").write_text("mine")
    before = set(tmp_path.rglob("*"))
    old_cache(cache, 14, days=99)
    new = cache_folder("numba", package)
    assert set(tmp_path.rglob("*")) == {*before, new, *new.iterdir()}


def test_several_may_tidy_at_once(package, cache):
    for number in range(100):
        old_cache(cache, number, days=99)
    with ThreadPoolExecutor(8) as pool:
        new = set(pool.map(lambda number: cache_folder(f"numba {number}", package), range(8)))
    assert len(new) == 8
    assert new <= set(cache.iterdir())
    assert len(list(cache.iterdir())) < 20
