from pathlib import Path

import pytest

pytest.register_assert_rewrite("invariants", "notation")

ROOT = Path(__file__).parent.parent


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
