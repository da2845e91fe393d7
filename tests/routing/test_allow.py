"""With room for all, allowing one more manoeuvre leaves nobody worse off, on any kind of line."""

from itertools import combinations
from math import inf

import pytest
from random_scenarios import MANOEUVRES, random_feed, random_junctions, random_sections

import sim

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")


def rings_and_walks(seed, _):
    return random_sections(seed, crowded=False, passengers=60)


def branches(seed, _):
    sections = random_junctions(seed)
    del sections["trains"]["capacity"]
    return sections


def through_trains(seed, folder):
    return random_feed(seed, folder, crowded=False, passengers=60)[0]


@pytest.mark.parametrize("network", [rings_and_walks, branches, through_trains])
@pytest.mark.parametrize("seed", range(18))
def test_one_more_manoeuvre_makes_nobody_later_or_unserved(network, seed, tmp_path):
    sections, arrivals = network(seed, tmp_path), {}
    for allow in (own for size in range(4) for own in combinations(MANOEUVRES, size)):
        built = sim.build(**sections | {"passengers": {"allow": list(allow)}})
        arrivals[frozenset(allow)] = sim.simulate(built, "fast").passengers.arrival_s.fillna(inf)
    for fewer, more in combinations(arrivals, 2):
        assert not fewer < more or (arrivals[more] <= arrivals[fewer]).all(), (fewer, more)
