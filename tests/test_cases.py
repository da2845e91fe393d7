"""Each folder in cases/ is a scenario with the right result for every passenger."""

from pathlib import Path

import pandas as pd
import pytest
from notation import rides

import sim

CASES = sorted((Path(__file__).parent / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case, engine):
    result = sim.simulate(sim.load(case), engine)
    expected = pd.read_csv(case / "expected.csv", dtype={"strategy": str, "legs": str})
    found = result.passengers.assign(legs=[legs or None for legs in rides(result)])
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False, rtol=0)
