"""Synthetic lines of ordinary size, with a few busy stations among many quiet ones."""

from itertools import permutations

import numpy as np
import pandas as pd

import sim


def generated_line(seed: int) -> sim.Scenario:
    """20 to 30 stations, and 75 trains each way, one every four minutes."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(20, 31))
    stations = [f"S{number:02}" for number in range(size)]
    weight = rng.lognormal(0, 1, size)
    weight[[0, -1]] += 2
    trips = pd.DataFrame(
        [
            (stations[a], stations[b], weight[a] * weight[b])
            for a, b in permutations(range(size), 2)
        ],
        columns=["origin", "destination", "count"],
    )
    line = {
        "name": "M",
        "stations": stations,
        "distances": rng.integers(700, 1800, size - 1).tolist(),
        "services": [{"start": "5:30", "end": "10:30", "headway": 240}],
    }
    return sim.build(
        name=f"synthetic line {seed}",
        lines=[line],
        trains={
            "capacity": 1200,
            "min_headway": 90,
            "max_speed": 22,
            "acceleration": 1,
            "braking": 1,
        },
        demand={
            "table": trips.assign(count=trips["count"] * 50_000 / trips["count"].sum()),
            "profile": [{"start": "6:45", "end": "9:45"}],
        },
    )
