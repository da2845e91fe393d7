"""Seeded random networks. Times are coarse, so that ties and zero-second runs are common."""

import random

import pandas as pd
from feeds import DATE, write_feed

import sim

STATIONS = list("ABCDEFGHIJ")
MANOEUVRES = ["forward", "o_turn", "d_turn"]


def random_sections(seed, *, crowded=True, plain=False, passengers=120):
    """Arguments for sim.build. Even seeds give a line plan, and odd ones a timetable."""
    rng = random.Random(seed)
    routes = {
        f"L{number}": rng.sample(STATIONS, rng.randint(3, 7)) for number in range(rng.randint(1, 3))
    }
    if not plain and rng.random() < 0.3:
        routes["L0"].append(routes["L0"][0])
    sections = {"trains": {"dwell": rng.choice([0, 30]), "min_headway": rng.choice([0, 60, 120])}}
    if seed % 2:
        sections["timetable"] = _timetable(rng, routes, plain)
    else:
        sections["lines"] = [_line(rng, name, route) for name, route in routes.items()]
        sections["trains"] |= {"max_speed": 20, "acceleration": 1, "braking": 1, "stop_loss": 20}
    served = sorted({station for route in routes.values() for station in route})
    walks = [{"station": rng.choice(served), "walk": rng.choice([0, 90])}]
    if not plain and rng.random() < 0.4:
        one, other = rng.sample(served, 2)
        walks.append({"station": one, "to": other, "walk": rng.choice([0, 60, 300])})
    sections["transfers"] = {"walk": rng.choice([0, 0, 30, 60]), "walks": walks}
    sections["passengers"] = {"transfer_penalty": rng.choice([0, 0, 60])}
    if rng.random() < 0.5:
        sections["passengers"]["allow"] = rng.sample(MANOEUVRES, rng.randint(0, 2))
    if crowded:
        sections["trains"]["capacity"] = rng.choice([1, 3, 8])
    sections["demand"] = _demand(rng, served, passengers)
    return sections


def random_junctions(seed, passengers=60):
    """A line plan with branches, loops and perhaps blocks, whose lines share all that they can.

    With odd seeds they run over parts of one circuit, on which they can block each other all round.
    """
    rng = random.Random(seed)
    trunk = list("ABCDEF"[: rng.randint(3, 6)])
    lines = []
    for number in range(3):
        if seed % 2:
            route = (trunk * 2)[number * len(trunk) // 3 :][: len(trunk)]
        else:
            route = [f"P{number}", *trunk[rng.randint(0, 1) :], f"Q{number}"][
                :: rng.choice([1, -1])
            ]
        line = _line(rng, f"L{number}", route)
        line.pop("distances", None)
        line["run_times"] = [rng.choice([30, 60, 180]) for _ in route[1:]]
        line["passing"] = rng.sample(route, rng.randint(0, 2))
        start, end = sorted(rng.sample(range(len(route)), 2))
        branch = [route[start], f"X{number}", route[end]][rng.choice([0, 0, 1]) :]
        line["branches"] = {
            "X": {"stations": branch, "run_times": [rng.choice([30, 240])] * (len(branch) - 1)}
        }
        first = route[0] if len(branch) == 3 else branch[0]
        line["services"].append(
            {
                "from": first,
                "via": "X",
                "start": 60,
                "end": 1800,
                "headway": 400,
                "patterns": ["C", "all"],
            }
        )
        lines.append(line)
    trains = {
        "dwell": rng.choice([0, 30]),
        "min_headway": rng.choice([10, 30, 60]),
        "stop_loss": 20,
    }
    trains |= {"capacity": rng.choice([1, 3])} | (
        {"blocks": rng.choice([1, 1, 2, 3])} if seed % 4 else {}
    )
    return {
        "lines": lines,
        "shared_track": [{"lines": [line["name"] for line in lines]}],
        "trains": trains,
        "transfers": {"walk": rng.choice([0, 60])},
        "passengers": {"transfer_penalty": rng.choice([0, 60])},
        "demand": _demand(rng, [*trunk[1:], "X0", "X1"], passengers),
    }


def with_costs(sections, seed, wait=None):
    """The same scenario with weights, gate walks and zones. Its times become whole seconds."""
    rng = random.Random(1000 + seed)
    demand = sections["demand"].copy()
    served = sorted({*demand.origin, *demand.destination})
    weights = {"wait": wait or rng.choice([0.5, 1.5, 2, 3]), "walk": rng.choice([0.5, 1, 1, 2, 3])}
    zones = {
        f"Z{n}": {station: rng.choice([0, 60, 300]) for station in rng.sample(served, 2)}
        for n in range(rng.choice([0, 2]))
    }
    for end in ("origin", "destination") if zones else ():
        demand[end] = [rng.choice([name, name, *zones]) for name in demand[end]]
    changed = {
        "passengers": sections["passengers"] | {"weights": weights},
        "transfers": sections["transfers"]
        | {key: rng.choice([0, 30]) for key in ("access", "egress")},
        "stations": {rng.choice(served): {"access": 120, "egress": 60}},
        "trains": sections["trains"] | {"min_headway": 60},
        "zones": zones,
        "demand": demand,
    }
    if "lines" in sections:
        changed["lines"] = [
            {key: value for key, value in line.items() if key != "distances"}
            | {"run_times": line.get("run_times") or [60] * len(line["distances"])}
            for line in sections["lines"]
        ]
    return sections | changed


def random_feed(seed, folder, *, crowded=True, passengers=120):
    """Sections for a feed whose vehicles run on from line to line, and where riders may stay."""
    rng = random.Random(seed)
    routes = {f"L{n}": rng.sample(STATIONS[:7], rng.randint(3, 5)) for n in range(3)}
    trips, links, through, served = [], [], {}, set()
    for vehicle in range(10):
        time, at, before = 60 * rng.randrange(30), rng.choice(routes["L0"]), None
        for number in range(rng.randint(1, 4)):
            line = rng.choice([name for name, route in routes.items() if at in route])
            ways = [routes[line], routes[line][::-1]]
            direction = rng.choice([n for n in (0, 1) if ways[n][-1] != at])
            stations = ways[direction][ways[direction].index(at) :][: rng.randint(2, 5)]
            calls, name = [], f"v{vehicle}-{number}"
            for station in stations:
                stops = station in (at, stations[-1]) or rng.random() < 0.7
                leaves = time + stops * rng.choice([0, 0, 30])
                calls.append(f"{station} {_clock(time)}-{_clock(leaves)} {'/' if stops else '1/1'}")
                arrived, time = time, leaves + rng.choice([0, 60, 60, 120])
            trips.append(f"{name} {line} {direction} wk: {', '.join(calls)}")
            if before:
                links.append(f"{before},{name},{rng.choice([4, 4, 4, 5])}")
                through |= {before: name} if links[-1].endswith("4") else {}
            time, at, before = arrived + rng.choice([0, 0, 60, 300]), stations[-1], name
            served.update(stations)
    rng.shuffle(trips)
    write_feed(
        folder,
        "\n".join(trips),
        transfers="\n".join(["from_trip_id,to_trip_id,transfer_type", *links]),
    )
    served = sorted(served)
    sections = {
        "timetable": {"gtfs": folder, "date": DATE, "infer_passes": False},
        "trains": {"min_headway": rng.choice([0, 60])}
        | ({"capacity": rng.choice([1, 3])} if crowded else {}),
        "transfers": {"walk": rng.choice([0, 60])},
        "passengers": {"transfer_penalty": rng.choice([0, 60])},
        "demand": _demand(rng, served, passengers),
    }
    if crowded and rng.random() < 0.5:
        sections["passengers"]["allow"] = rng.sample(MANOEUVRES, rng.randint(0, 2))
    return sections, through


def _clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _demand(rng, served, passengers):
    trips = [
        (rng.choice(served), rng.choice(served), 30 * rng.randrange(70)) for _ in range(passengers)
    ]
    return pd.DataFrame(trips, columns=["origin", "destination", "time"])


def with_late_running(sections, seed):
    """The same scenario with crowd dwell, noise, turnarounds, control and every disruption."""
    rng = random.Random(-seed)
    calls = sim.simulate(sim.build(**sections | {"demand": None})).trains
    stations = sorted(set(calls.station))
    late = {
        "crowd_dwell": {"doors": 1, "base": 10, "per_boarder": rng.choice([0, 10]), "max": 90,
                        "per_alighter": 10, "crowding": 0.1},
        "noise": {"run_time": rng.choice([0, 0.3]), "dwell": rng.choice([0, 10]),
                  "incidents": 0.05 * (seed % 5 == 2)},
        "holding": {"max_hold": 60},
        "gates": [{"station": rng.choice(stations), "per_minute": 0.5, "end": 1500}],
    }  # fmt: skip
    if seed % 3:
        late = {key: value for key, value in late.items() if rng.random() < 0.6}
    kinds = [
        "hold",
        "cancel",
        "short_turn",
        "skip",
        "closed_station",
        "slow_zone",
        "blocked_section",
    ]
    disruptions = [_disruption(rng, kind, calls) for kind in kinds + rng.choices(kinds, k=2)]
    trains = sections["trains"] | {"turnaround": 60, "recovery": rng.choice([0, 0.1])}
    return sections | late | {"trains": trains, "disruptions": list(filter(None, disruptions))}


def _line(rng, name, route):
    inner = [station for station in route if station not in (route[0], route[-1])]
    line = {
        "name": name,
        "stations": route,
        "patterns": {p: {"skip": rng.sample(inner, rng.randint(0, len(inner)))} for p in "ABC"},
        "services": [
            {"start": 120, "end": 1200, "headway": rng.choice([150, 300]), "patterns": ["A", "B"]},
            {"start": 1200, "end": 2100, "headway": 300, "patterns": ["A", "B", "C", "all"]},
        ],
    }
    ends = rng.sample(sorted(set(route)), 2)
    line["services"].append({"from": ends[0], "to": ends[1], "departures": [420, 960, 1500]})
    if rng.random() < 0.3:
        return line | {"distances": [rng.randrange(200, 2000) for _ in route[1:]]}
    return line | {"run_times": [rng.choice([30, 60, 120]) for _ in route[1:]]}


def _timetable(rng, routes, plain):
    rows, named = [], not plain and rng.random() < 0.4
    for line, route in routes.items():
        for number in range(rng.randint(6, 14)):
            direction = ("up", "down")[number % 2]
            stations = route[::-1] if number % 2 else route
            if number > 1 and rng.random() < 0.3:
                start = rng.randrange(len(stations) - 1)
                stations = stations[start : rng.randint(start + 2, len(stations))]
            time = 60 * rng.randrange(35)
            for place, station in enumerate(stations):
                stops = place in (0, len(stations) - 1) or rng.random() < 0.6
                leaves = time + stops * rng.choice([0, 0, 30, 120])
                platform = rng.choice(["", "1", "2"]) if named else ""
                train = f"{line}-{number}"
                rows.append((train, line, direction, station, platform, time, leaves, stops))
                time = leaves + rng.choice([0, 60, 60, 120])
    columns = ["train", "line", "direction", "station", "platform", "arrival", "departure", "stops"]
    return pd.DataFrame(rows, columns=columns)


def _disruption(rng, kind, calls):
    train = rng.choice(sorted(set(calls.train)))
    own = calls[calls.train == train]
    inner = own[1:-1].query("stops").station.tolist()
    start = 60 * rng.randrange(30)
    window = {"start": start, "end": start + rng.choice([120, 600])}
    section = {"from": own.station.iloc[0], "to": own.station.iloc[1]} | window
    if kind in ("short_turn", "skip") and not inner:
        return None
    details = {
        "hold": lambda: {"train": train, "station": own.station.iloc[0], "duration": 300},
        "cancel": lambda: {"train": train},
        "short_turn": lambda: {"train": train, "station": rng.choice(inner)},
        "skip": lambda: {"train": train, "stations": [rng.choice(inner)]},
        "closed_station": lambda: {"station": rng.choice(own.station.tolist())} | window,
        "slow_zone": lambda: section | {"factor": 3},
        "blocked_section": lambda: section,
    }[kind]()
    announced = {"announced": 30 * rng.randrange(90)} if rng.random() < 0.7 else {}
    return {"kind": kind} | details | announced
