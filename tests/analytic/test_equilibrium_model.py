"""Xie's passenger equilibrium against the paper, and against a programme over every path."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from notation import skipstop, timetable
from scipy.optimize import linprog
from small_networks import small_network

import sim
from sim.analytic import assign

FOUR_STATIONS = ROOT / "scenarios" / "four-stations"


def groups(*rows):
    table = pd.DataFrame(rows, columns=["origin", "destination", "time", "count"])
    return {"table": table, "interval": 0}


def test_the_command_gives_table_10(tmp_path):
    assert skipstop("assign", FOUR_STATIONS, "--out", tmp_path).returncode == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["uncongested_cost_min"], summary["generalised_cost_min"]) == (58_990, 64_090)
    table = {path.stem: pd.read_parquet(path) for path in tmp_path.glob("*.parquet")}
    costs = table["groups"].generalised_cost_min
    assert costs.tolist() == pytest.approx([51, 90.8, 40, 99.6, 80, 54, 213.8])
    paths = table["paths"].set_index(table["rides"].groupby("path").train.agg(">".join))
    shown = paths[["wait_min", "ride_min", "uncongested_cost_min", "flow"]].round(6)
    assert sorted(shown.itertuples(name=None)) == [
        ("1", 0, 62, 82, 100),
        ("11>5", 56, 88, 213.8, 20),
        ("15", 0, 60, 80, 80),
        ("18", 0, 40, 54, 80),
        ("2", 2, 72, 99.6, 90),
        ("3", 0, 30, 40, 90),
        ("3", 0, 41, 51, 30),
        ("4", 42, 72, 171.6, 100),
        ("7", 6, 60, 90.8, 50),
    ]
    paid = paths.uncongested_cost_min + paths.price_min
    assert paid.tolist() == pytest.approx(costs[paths.group - 1].tolist())
    links = table["links"]
    assert links.price_min @ links.flow == pytest.approx(64_090 - 58_990)


@pytest.mark.parametrize("capacity", [200, 150])
def test_with_room_for_all_nobody_pays_a_price(capacity):
    """At 150 a train is exactly full, and the least of the possible prices is zero."""
    found = assign(sim.load(FOUR_STATIONS, {"trains.capacity": capacity}))
    assert [found.uncongested_cost_min, found.generalised_cost_min] == pytest.approx([57_706] * 2)


@pytest.mark.parametrize(
    ("first_train", "costs", "residual"),
    [
        ("I 8:15, II 8:45-8:47, IV 9:57", [34_160, 34_160], 120),
        ("I 7:50, II 8:20-8:22, IV 9:32", [27_700, 40_000], 100),
    ],
)
def test_the_paradox(first_train, costs, residual):
    found = assign(
        sim.build(
            trains={"capacity": 100},
            timetable=timetable(f"1 L up: {first_train}\n2 M up: II 8:32, III 9:02"),
            demand=groups(("I", "III", "7:45", 120), ("I", "IV", "7:50", 80)),
            assignment={"residual_cost": "200 min"},
        )
    )
    assert [found.uncongested_cost_min, found.generalised_cost_min] == pytest.approx(costs)
    assert found.residual.sum() == pytest.approx(residual)


def test_all_seven_components():
    weights = {"wait": 2, "zone_wait": 0.5, "walk": 3, "transfer": 7, "access": 1.5, "fare": 4}
    found = assign(
        sim.build(
            timetable=timetable(
                "a L up: B 8:00, C 8:20\nb M up: C 8:30, D 8:45\nc N up: A 5:00, B 5:09"
            ),
            transfers={"walk": "4 min"},
            demand=groups(("A", "D", "7:00", 1)),
            assignment={
                "weights": weights,
                "max_origin_wait": "20 min",
                "zones": {"A": {"B": "9 min"}, "D": {"D": "2 min"}},
                "fares": {"L": {"B": {"C": 3}}},
            },
        )
    )
    (path,) = found.paths
    assert list(vars(path.components).values()) == [35, 11 + 6, 40, 4, 1, 11, 3]
    assert found.generalised_cost_min == pytest.approx(35 + 34 + 20 + 12 + 7 + 16.5 + 12)


def test_counts_are_cut_into_intervals_that_leave_at_their_ends():
    counts = [("A", "B", "7:02", "7:12", 100)]
    scenario = sim.build(
        timetable=timetable("a: A 7:30, B 7:40"),
        demand=pd.DataFrame(counts, columns=["origin", "destination", "start", "end", "count"]),
    )
    assert assign(scenario).generalised_cost_min == pytest.approx(30 * 35 + 50 * 30 + 20 * 28)


def every_path(sections, origin, destination, start):
    """The cost and the links of every path, by walking the timetable's rows."""
    calls = list(sections["timetable"].itertuples())
    weights, fares = sections["assignment"]["weights"], sections["assignment"]["fares"]

    def onward(station, platform, time, cost, links):
        for on in calls:
            walk = 0 if platform in (None, on.platform) else sections["transfers"]["walk"]
            wait = (on.departure - time - walk) / 60
            if on.station != station or not on.stops or wait < 0 or cost > 150:
                continue
            if links:
                boarding = (
                    weights["wait"] * wait + weights["walk"] * walk / 60 + weights["transfer"]
                )
            else:
                boarding = weights["zone_wait"] * (wait - wait % 10) + weights["wait"] * (wait % 10)
            for off in calls[on.Index + 1 :]:
                if off.train != on.train:
                    break
                if off.stops:
                    fare = fares[on.line][station][off.station]
                    total = cost + boarding + (off.arrival - on.departure) / 60 + fare
                    used = [*links, *range(on.Index, off.Index)]
                    if off.station == destination:
                        yield total, used
                    yield from onward(off.station, off.platform, off.arrival, total, used)

    return onward(origin, None, start, 0, [])


@pytest.mark.parametrize("seed", range(25))
def test_column_generation_equals_the_programme_over_all_paths(seed):
    sections, random = small_network(seed, 2), np.random.default_rng(seed)
    calls = sections["timetable"]
    stations = calls.station.unique().tolist()
    sections["assignment"] = {
        "weights": {"wait": random.uniform(1, 2), "zone_wait": 0.5, "walk": 2, "transfer": 3},
        "max_origin_wait": "10 min",
        "residual_cost": "150 min",
        "fares": {
            line: {a: {b: int(random.integers(5)) for b in stations} for a in stations}
            for line in "LMN"
        },
    }
    trips, capacity = sections["demand"]["table"], sections["trains"]["capacity"]
    columns = [
        (group, cost, links)
        for group, *trip, _ in trips.itertuples()
        for cost, links in itertools.chain([(150, [])], every_path(sections, *trip))
    ]
    belongs, uses = np.zeros((len(trips), len(columns))), np.zeros((len(calls), len(columns)))
    for column, (group, _, links) in enumerate(columns):
        belongs[group, column] = uses[links, column] = 1
    costs = np.array([cost for _, cost, _ in columns])
    whole = linprog(costs, uses, [capacity] * len(calls), belongs, trips["count"])

    found = assign(sim.build(**sections))
    assert found.uncongested_cost_min == pytest.approx(whole.fun)
    # Equations 34 and 38: nobody has a cheaper path at these prices, and only full trains have one.
    cheapest = np.where(belongs > 0, costs + found.price_min @ uses, np.inf).min(axis=1)
    assert found.generalised_cost_min == pytest.approx(cheapest @ trips["count"])
    assert found.price_min @ (capacity - found.load) == pytest.approx(0, abs=1e-5)
    assert found.load.max() == pytest.approx(capacity)


def test_nobody_travelling_costs_nothing(tmp_path):
    done = skipstop("assign", FOUR_STATIONS, "--out", tmp_path, "--set", "demand.scale=0")
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "summary.json").read_text())["generalised_cost_min"] == 0


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("fares.L1.I.II", None, 'assignment.fares.L1: no fare from "I" to "II"'),
        ("fares.L9", {}, 'assignment.fares: no line "L9"'),
        ("zones.I", {"V": 60}, 'assignment.zones.I: no station "V"'),
        ("weights.wait", -1, "assignment.weights.wait: -1 is too small"),
    ],
)
def test_bad_costs_are_refused(key, value, message):
    with pytest.raises(sim.InputError, match=message):
        assign(sim.load(FOUR_STATIONS, {f"assignment.{key}": value}))


def test_nobody_steps_off_and_on_again_for_nothing():
    """By default a wait costs what a ride does and a change is free, so the two paths tie."""
    stops = [f"S{n} 8:{3 * n:02}:00-8:{3 * n:02}:{7 + 3 * n:02}" for n in range(12)]
    pairs = [(f"S{a}", f"S{b}", "7:59", 1) for a, b in itertools.combinations(range(12), 2)]
    found = assign(
        sim.build(timetable=timetable("1 L up: " + ", ".join(stops)), demand=groups(*pairs))
    )
    assert [len(path.rides) for path in found.paths] == [1] * len(pairs)
