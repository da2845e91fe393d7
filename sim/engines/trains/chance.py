"""The noise in run times and dwells, and random incidents."""

from typing import Literal, NamedTuple

import numpy as np

from sim.arrays import Floats, Ints, place_in_group
from sim.model.scenario import Scenario
from sim.randomness import combine, lognormal, name_keys, normal, stream, uniform
from sim.units import milliseconds


class Chance(NamedTuple):
    run_factor: Floats  # [call], on the run that ends there
    extra_dwell: Ints  # [call]
    delay: Ints  # [call]: an incident holds the train this long


def draw_chance(scenario: Scenario, seed: int, day: int | Literal[""] = "") -> Chance | None:
    """Noise belongs to a train's name and its call, so other trains can change without effect.

    Each `day` of learning has its own.
    """
    plan, noise = scenario.plan, scenario.settings.noise
    if noise is None:
        return None
    owner = name_keys(plan.trains)[plan.calls.train], place_in_group(np.diff(plan.trips.first))
    run_factor = lognormal(combine(stream(seed, f"run{day}"), *owner), noise.run_time)
    extra_dwell = milliseconds(noise.dwell) * normal(combine(stream(seed, f"dwell{day}"), *owner))
    delay = np.zeros(len(run_factor))
    if noise.incidents:
        keys = combine(stream(seed, f"incident{day}"), *owner)
        struck = uniform(keys) < noise.incidents
        delay[struck] = -milliseconds(noise.incident_length) * np.log(
            uniform(combine(keys[struck], 1))
        )
    return Chance(run_factor, extra_dwell.round().astype(np.int64), delay.round().astype(np.int64))
