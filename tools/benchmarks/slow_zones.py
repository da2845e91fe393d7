"""A synthetic day on one line, with any number of five-minute slow zones at random."""

from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

STATIONS = [f"S{number}" for number in range(20)]
PASSENGERS = 20_000


def write(folder: Path, count: int) -> Path:
    rng = np.random.default_rng(1)
    pairs = [(one, other) for one in STATIONS for other in STATIONS if one != other]
    demand = pd.DataFrame(pairs, columns=["origin", "destination"])
    line = {"name": "L", "stations": STATIONS, "run_times": [90] * (len(STATIONS) - 1)}
    scenario = {
        "trains": {"capacity": 800, "min_headway": 90, "dwell": 30},
        "lines": [line | {"services": [{"start": "06:00", "end": "22:00", "headway": 240}]}],
        "demand": {
            "file": "demand.csv",
            "profile": [{"start": "07:00", "end": "20:00", "share": 1}],
        },
        "disruptions": [
            {"kind": "slow_zone", "from": STATIONS[link], "to": STATIONS[link + 1], "factor": 1.2}
            | {"start": start, "end": start + 300}
            for link, start in zip(
                rng.integers(len(STATIONS) - 1, size=count).tolist(),
                rng.integers(7 * 3600, 20 * 3600, count).tolist(),
                strict=True,
            )
        ],
    }
    folder.mkdir()
    demand.assign(count=PASSENGERS / len(pairs)).to_csv(folder / "demand.csv", index=False)
    (folder / "scenario.toml").write_text(tomlkit.dumps(scenario), encoding="utf-8")
    return folder
