from pathlib import Path

import pytest

import sim

pytest.register_assert_rewrite("invariants", "notation")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def compile_in_parallel(worker_id):
    """The fast engine has two large kernels. On a cold cache, two workers each take one."""
    if worker_id == "gw1":
        sim.simulate(sim.load(ROOT / "scenarios" / "disruption", {"demand": None}), "fast")


@pytest.fixture(params=["simpy", "fast"])
def engine(request):
    return request.param


@pytest.fixture
def real_data():
    """Other people's data, which lies beside the project and is no part of it."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests of real data are slow, and so are two in three of a property's seeds."""
    for item in items:
        seed = item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
        if "real_data" in item.fixturenames or seed % 3:
            item.add_marker(pytest.mark.slow)
