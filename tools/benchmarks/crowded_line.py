"""The crowded line: synthetic, and so full that about a fifth of its passengers miss a train.

It has 30 stations, 60 all-stop trains each way every 180 s, 90 s runs, 30 s dwells and uniform
demand. A train holds one passenger for every 250 in the demand.
"""

import random
from pathlib import Path

STATIONS, TRAINS, HEADWAY, RUN, DWELL = 30, 60, 180, 90, 30
PASSENGERS = 200_000


def capacity(passengers: int) -> int:
    return passengers // 250


def write(folder: Path, passengers: int = PASSENGERS) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "timetable.csv", "w") as file:
        file.write("train,line,direction,station,arrival,departure\n")
        for direction, step in (("up", 1), ("down", -1)):
            for train in range(TRAINS):
                for stop, station in enumerate(range(STATIONS)[::step]):
                    leaves = (train + 1) * HEADWAY + stop * (RUN + DWELL)
                    call = f"S{station:02},{leaves - DWELL},{leaves}"
                    file.write(f"{direction}{train},M,{direction},{call}\n")
    rng = random.Random(1)
    with open(folder / "passengers.csv", "w") as file:
        file.write("passenger,origin,destination,time\n")
        for passenger in range(passengers):
            origin, destination = rng.sample(range(STATIONS), 2)
            upstream = origin if origin < destination else STATIONS - 1 - origin
            time = rng.uniform(0, TRAINS * HEADWAY) + upstream * (RUN + DWELL)
            file.write(f"p{passenger},S{origin:02},S{destination:02},{int(time)}\n")
    scenario = folder / "scenario.toml"
    scenario.write_text(
        '[timetable]\nfile = "timetable.csv"\n\n[demand]\nfile = "passengers.csv"\n\n'
        f"[trains]\ncapacity = {capacity(passengers)}\n"
    )
    return scenario
