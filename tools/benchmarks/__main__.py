"""Print the benchmark as a Markdown table. Exits with 1 if a target is missed."""

import argparse
import platform
import tempfile
from pathlib import Path

from benchmarks import (
    calibration,
    crowding,
    engines,
    feeds,
    first_release,
    late_days,
    passengers,
    searches,
    skipping,
    timetabling,
)

PARTS = {
    "sumo": engines.against_sumo,
    "bengaluru": engines.bengaluru,
    "scaling": engines.scaling,
    "threads": engines.threads,
    "feeds": feeds.every_feed,
    "disruptions": engines.disruptions,
    "late-days": late_days.against_the_release,
    "branching": late_days.branching,
    "evaluations": first_release.evaluations,
    "london": first_release.london,
    "memory": first_release.memory,
    "compiling": first_release.compiling,
    "learning": passengers.learning,
    "survey": passengers.survey,
    "calibration": calibration.london,
    "genetic": searches.against_the_papers,
    "crowded-peak": searches.crowded_peak,
    "purple-line": searches.purple_line,
    "nine-settings": searches.nine_settings,
    "skipping-purple": skipping.purple,
    "skipping-bart": skipping.bart,
    "two-stage": skipping.two_stage,
    "crowding-small": crowding.small,
    "crowding-beijing": crowding.beijing,
    "crowding-bengaluru": crowding.bengaluru,
    "four-stations": timetabling.four_stations,
    "timetabling": timetabling.large_network,
}

parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default all")
parser.add_argument("--data", type=lambda path: Path(path).absolute(), help="the public data sets")
parser.add_argument("--rounds", type=int, default=3, help="turns that each contender takes")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"no part {unknown.pop()}")

print(f"{platform.system()} {platform.machine()}, Python {platform.python_version()}\n")
print("| measure | measured | target | met |\n|---|---|---|---|", flush=True)
missed = False
for part in options.parts or PARTS:
    with tempfile.TemporaryDirectory() as work:
        for row in PARTS[part](Path(work), options):
            verdict = "" if row.met is None else "yes" if row.met else "no"
            print(f"| {row.measure} | {row.measured} | {row.target} | {verdict} |", flush=True)
            missed |= verdict == "no"
raise SystemExit(missed)
