"""The crowded line in Eclipse SUMO's mesoscopic model."""

import csv
import os
import subprocess
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import sumo

from benchmarks.crowded_line import RUN
from benchmarks.measure import Usage, process

BINARIES = Path(sumo.SUMO_HOME) / "bin"  # not the Python wrappers, whose start-up would be timed
ENVIRONMENT = dict(os.environ, SUMO_HOME=sumo.SUMO_HOME)
SPACING, PLATFORM = 1200, 150  # metres; speeds are fitted to the timetable


class Sumo:
    """Writing its input and reading its output are not timed; only the `sumo` process is."""

    def __init__(self, line: Path, capacity: int, work: Path) -> None:
        self.work = work
        trains = defaultdict(list)
        for call in _rows(line / "timetable.csv"):
            trains[call["train"]].append(call)
        self.end = max(int(calls[-1]["departure"]) for calls in trains.values()) + 600
        stations = {c[0]["direction"]: [call["station"] for call in c] for c in trains.values()}
        work.mkdir(parents=True, exist_ok=True)
        self._write_network(stations)
        self._write_trains(stations, trains, capacity)
        self._write_passengers(stations, _rows(line / "passengers.csv"))

    def run(self) -> Usage:
        options = {
            "net-file": "line.net.xml",
            "additional-files": "stops.xml",
            "route-files": "trains.xml,passengers.xml",
            "end": self.end,
            "mesosim": "true",
            "meso-edgelength": SPACING,
            "tripinfo-output": "trips.xml",
            "tripinfo-output.write-unfinished": "true",
            "pedestrian.model": "nonInteracting",
            "time-to-teleport": -1,
            "collision.action": "none",
            **dict.fromkeys(("no-step-log", "no-warnings", "duration-log.disable"), "true"),
            **{f"xml-validation{part}": "never" for part in ("", ".net", ".routes")},
        }
        flags = (f"--{key}={value}" for key, value in options.items())
        return process(BINARIES / "sumo", *flags, cwd=self.work, env=ENVIRONMENT)

    def trains_taken(self) -> dict[str, str]:
        """By passenger, for those who boarded one."""
        taken = {}
        for _, element in ElementTree.iterparse(self.work / "trips.xml"):
            if element.tag == "personinfo":
                ride = element.find("ride")
                if ride is not None and ride.get("vehicle", "").startswith(("up", "down")):
                    taken[element.get("id")] = ride.get("vehicle")
                element.clear()
        return taken

    def _write_network(self, stations: dict[str, list[str]]) -> None:
        # The model stops a train as it enters a segment and boards until it leaves, so each
        # platform is an edge of its own that takes almost no time to cross.
        on_link, on_platform = (SPACING - PLATFORM) / (RUN - 0.01), PLATFORM / 0.005
        nodes, edges, stops = [], [], []
        for row, (way, names) in enumerate(stations.items()):
            for i in range(len(names)):
                for end, x in (("a", i * SPACING), ("b", i * SPACING + PLATFORM)):
                    nodes.append(f'<node id="{way}{end}{i}" x="{x}" y="{row * 50}"/>')
                links = [(f"e{i}", f"a{i}", f"b{i}", on_platform)]
                links += [(f"r{i}", f"b{i - 1}", f"a{i}", on_link)] if i else []
                edges += [
                    f'<edge id="{way}{name}" from="{way}{start}" to="{way}{end}" '
                    f'speed="{speed:.6f}" allow="rail_urban"/>'
                    for name, start, end, speed in links
                ]
                stops.append(
                    f'<trainStop id="{way}{i}" lane="{way}e{i}_0" startPos="0" '
                    f'endPos="{PLATFORM}" personCapacity="2000"/>'
                )
        self._write("nodes.xml", "nodes", nodes)
        self._write("edges.xml", "edges", edges)
        self._write("stops.xml", "additional", stops)
        flags = "-n nodes.xml -e edges.xml -o line.net.xml --no-internal-links --no-turnarounds"
        command = [BINARIES / "netconvert", *flags.split(), "--precision", "6", "-X", "never"]
        subprocess.run(command, cwd=self.work, env=ENVIRONMENT, check=True, capture_output=True)

    def _write_trains(self, stations: dict, trains: dict, capacity: int) -> None:
        elements = [
            '<vType id="metro" vClass="rail_urban" carFollowModel="Krauss" length="140" minGap="1" '
            'accel="100" decel="100" emergencyDecel="100" maxSpeed="1e5" desiredMaxSpeed="1e5" '
            f'sigma="0" speedDev="0" personCapacity="{capacity}" boardingDuration="0"/>'
        ]
        for way, names in stations.items():
            onward = " ".join(f"{way}r{i} {way}e{i}" for i in range(1, len(names)))
            elements.append(f'<route id="{way}" edges="{way}e0 {onward}"/>')
        for name, calls in sorted(trains.items(), key=lambda item: int(item[1][0]["arrival"])):
            way = calls[0]["direction"]
            stops = "".join(
                f'<stop trainStop="{way}{i}" until="{call["departure"]}"/>'
                for i, call in enumerate(calls)
            )
            elements.append(
                f'<vehicle id="{name}" type="metro" route="{way}" line="{way}" departPos="stop" '
                f'depart="{calls[0]["arrival"]}" insertionChecks="none">{stops}</vehicle>'
            )
        self._write("trains.xml", "routes", elements)

    def _write_passengers(self, stations: dict, people: list[dict[str, str]]) -> None:
        place = {way: {name: i for i, name in enumerate(names)} for way, names in stations.items()}
        elements = []
        for person in sorted(people, key=lambda person: int(person["time"])):
            origin, destination = person["origin"], person["destination"]
            way = "up" if place["up"][origin] < place["up"][destination] else "down"
            elements.append(
                f'<person id="{person["passenger"]}" depart="{person["time"]}" '
                f'departPos="{PLATFORM // 2}"><ride from="{way}e{place[way][origin]}" '
                f'trainStop="{way}{place[way][destination]}" lines="{way}"/></person>'
            )
        self._write("passengers.xml", "routes", elements)

    def _write(self, name: str, tag: str, elements: list[str]) -> None:
        (self.work / name).write_text("\n".join([f"<{tag}>", *elements, f"</{tag}>", ""]))


def _rows(path: Path) -> list[dict[str, str]]:
    with open(path, newline="") as file:
        return list(csv.DictReader(file))
