"""A wheel, unpacked somewhere else, carries all that the commands need and is never written to."""

import os
import subprocess
import sys
import zipfile

import pytest
from conftest import ROOT
from dependencies import requirements
from notation import skipstop

import sim

COMPILES_A_KERNEL = """
import numpy as np
from sim.results.figures import _keep_bins, _Waits
print(_keep_bins.compiled(_Waits(np.zeros(3, np.int32), np.ones(1, np.int32))))
"""


@pytest.mark.slow
def test_a_wheel_runs_new_and_run_and_caches_outside_itself(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    installed = sorted(site.rglob("*"))
    assert site / "sim" / "py.typed" in installed
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }

    def python(code):
        command = [sys.executable, "-c", code]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert python("import sim; print(sim.__file__)").stdout.startswith(str(site))
    assert skipstop("new", "ab-line", cwd=tmp_path, env=environment).returncode == 0
    assert skipstop("run", "ab-line", cwd=tmp_path, env=environment).returncode == 0
    assert sim.read(tmp_path / "outputs" / "ab-line").summary["arrived"] > 0

    first, second = python(COMPILES_A_KERNEL), python(COMPILES_A_KERNEL)
    assert (first.stdout, second.stdout) == ("3\n", "3\n")
    assert "Compiling skipstop for first use" in first.stderr
    assert second.stderr == ""
    assert sorted(site.rglob("*")) == installed


def test_every_public_name_is_there_and_importing_does_no_work():
    assert all(getattr(sim, name) for name in sim.__all__)
    code = "import sim, sys; print({'numpy', 'pandas', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("versions", "wanted"),
    [("lowest", ["a==1.2", "b==3", "c==4"]), ("newest", ["a>=1.2", "b>=3", "c>=4"])],
)
def test_other_versions_are_tested_without_the_caps(versions, wanted):
    pyproject = """
        project = { dependencies = ["a>=1.2,<1.3", "b>=3"], optional-dependencies.x = ["c>=4, <5"] }
        dependency-groups = { install = ["hatchling"], test = ["pytest", "a-stubs"] }
    """
    assert requirements(pyproject, versions) == [*wanted, "hatchling", "pytest"]
