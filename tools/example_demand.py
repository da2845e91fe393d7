#!/usr/bin/env python3
"""Write the synthetic OD matrices of the bundled examples.

Each is a gravity model: trips between two stations are in proportion to the homes at one and the
jobs at the other, with a share of the reverse. The weights are made up, not observed.
"""

import csv
import tomllib
from pathlib import Path

SCENARIOS = Path(__file__).parent.parent / "scenarios"
REVERSE_SHARE = 0.25

# Example: trips in all, then the homes and the jobs of each station that has other than 1.
EXAMPLES: dict[str, tuple[int, dict[str, float], dict[str, float]]] = {
    "ab-line": (
        24_000,
        {"Airport": 2, "Northgate": 4, "Parkside": 2, "Harbour": 3},
        {"Airport": 2, "Central": 8, "University": 3, "Harbour": 2},
    ),
    "express-local": (
        20_000,
        {"Hillcrest": 6, "Oakley": 2, "Midway": 4, "Ferry Lane": 2},
        {"Midway": 2, "Exchange": 6, "City": 12},
    ),
    "disruption": (
        42_000,
        {"Lakeside": 4, "Orchard": 3, "Quarry": 3, "Mill": 2, "Junction": 2},
        {"Junction": 2, "Market": 4, "Central": 8, "Docks": 3},
    ),
    "crowded-peak": (
        54_000,
        {"New Town": 8, "Meadows": 6, "Highfield": 7, "Brookside": 6, "Westgate": 4,
         "Canal Street": 3, "Old Market": 2},
        {"Hospital": 4, "City Hall": 8, "Central": 14, "Exchange": 7, "East Bank": 2},
    ),
    "beijing": (
        130_000,
        {"CP": 3, "SHUP": 5, "SH": 6, "ZXZ": 3, "LSP": 3, "HLG": 6, "LZ": 5, "HY": 6, "HLGD": 4,
         "PXF": 3, "YZL": 2, "YX": 2, "LSQ": 4, "BY": 2, "YTZ": 2},
        {"XEQ": 10, "SD": 6, "WDK": 6, "ZCL": 6, "XZM": 8, "DZM": 6, "SYJ": 4, "WJW": 4, "OG": 3,
         "BTC": 4, "GLDJ": 3, "NLGX": 3, "LSP": 2},
    ),
    "bangkok": (
        60_000,
        {"Lak Song": 6, "Bang Khae": 3, "Phasi Charoen": 2, "Bang Wa": 4, "Tha Phra": 2,
         "Bang Khun Non": 2, "Tao Poon": 6, "Bang Sue": 2, "Chatuchak Park": 3, "Phahon Yothin": 3,
         "Lat Phrao": 4, "Huai Khwang": 4, "Thailand Cultural Centre": 2},
        {"Chatuchak Park": 4, "Phahon Yothin": 3, "Thailand Cultural Centre": 4, "Phra Ram 9": 7,
         "Phetchaburi": 6, "Sukhumvit": 10, "Queen Sirikit National Convention Centre": 3,
         "Lumphini": 3, "Si Lom": 6, "Sam Yan": 4, "Hua Lamphong": 2, "Wat Mangkon": 2},
    ),
}  # fmt: skip


def write_matrix(name: str, total: int, homes: dict[str, float], jobs: dict[str, float]) -> None:
    scenario = tomllib.loads((SCENARIOS / name / "scenario.toml").read_text(encoding="utf-8"))
    stations = list(dict.fromkeys(s for line in scenario["lines"] for s in line["stations"]))

    def pull(origin: str, destination: str) -> float:
        to_work = homes.get(origin, 1) * jobs.get(destination, 1)
        back = jobs.get(origin, 1) * homes.get(destination, 1)
        return 0 if origin == destination else to_work + REVERSE_SHARE * back

    scale = total / sum(pull(origin, other) for origin in stations for other in stations)
    with open(SCENARIOS / name / scenario["demand"]["file"], "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["synthetic", *stations])
        for origin in stations:
            writer.writerow([origin, *(round(scale * pull(origin, other)) for other in stations)])


if __name__ == "__main__":
    for example, weights in EXAMPLES.items():
        write_matrix(example, *weights)
