"""Each folder in cases/ is a scenario with the right result for every passenger."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from notation import rides

import sim

CASES = sorted((ROOT / "tests" / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case, engine):
    result = sim.simulate(sim.load(case), engine)
    expected = pd.read_csv(
        case / "expected.csv", dtype={"passenger": str, "strategy": str, "legs": str}
    )
    found = result.passengers.assign(legs=[legs or np.nan for legs in rides(result)])
    found = found.where(found.notna())  # pandas 2 has None where it would read NaN
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False, rtol=0)
