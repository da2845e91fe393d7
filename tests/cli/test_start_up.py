"""A command does no more than it needs. How quick that makes it is for the benchmark to say."""

import json
import os
import subprocess
import sys

import pytest
from conftest import ROOT

RUN = """
import json, sys
from sim.cli import main
try:
    main()
finally:
    import pyarrow
    print(json.dumps([pyarrow.default_memory_pool().backend_name, *sys.modules]))
"""


def run(out, *options, **settings):
    """Arrow's allocator, and the modules that were imported."""
    command = [sys.executable, "-c", RUN, "run", "tests/cases/forward", "--out", out, *options]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("ARROW")} | settings
    printed = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    allocator, *modules = json.loads(printed.splitlines()[-1])
    return allocator, set(modules)


@pytest.mark.slow
def test_a_fast_run_imports_only_what_it_uses(tmp_path):
    run(tmp_path, "--engine", "fast")  # which may have to compile
    _, modules = run(tmp_path, "--engine", "fast")
    unused = {"pandas", "scipy.linalg", "simpy", "sim.inputs.gtfs"}
    only_to_compile = {"sim.compiling.rules", "sim.compiling.sources"}
    assert modules & {"numba", *unused, *only_to_compile} == {"numba"}


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Arrow chooses")
def test_arrow_uses_the_systems_allocator_unless_the_user_names_another(tmp_path):
    assert run(tmp_path)[0] == "system"
    assert run(tmp_path, ARROW_DEFAULT_MEMORY_POOL="mimalloc")[0] == "mimalloc"
