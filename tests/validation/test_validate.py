"""Models beside the simulation."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from notation import scenario, skipstop, timetable

import sim
from sim.analytic import BundleModel
from sim.report.validation import validation_page
from sim.validation import validate

STATIONS = list("ABCDEFGHIJK")
# Between two all-stop stations every pattern skips as many, so headways stay even there.
PLANS = {
    "all-stop": {"1": ""},
    "A/B": {"1": "BEI", "2": "CFJ"},
    "A/B/C": {"1": "BCHI", "2": "CDIJ", "3": "BDHJ"},
}


def line(skips, count=60, stations=STATIONS, pairs=None, **sections):
    """An hour's demand in the middle of a long, even service, with no D-turns."""
    pairs = pairs or itertools.permutations(dict.fromkeys(stations), 2)
    trips = [(*pair, "8:00", "9:00", count) for pair in pairs]
    service = {"start": "6:00", "end": "12:00", "headway": 300, "patterns": list(skips)}
    return sim.build(
        trains={"max_speed": "80 km/h", "acceleration": 0.9, "braking": 1.0}
        | sections.pop("trains", {}),
        lines=[
            {
                "name": "M",
                "stations": stations,
                "distances": [900 + 70 * (n % 5) for n in range(len(stations) - 1)],
                "patterns": {name: {"skip": list(skip)} for name, skip in skips.items()},
                "services": sections.pop("services", [service]),
            }
        ],
        demand=pd.DataFrame(trips, columns=["origin", "destination", "start", "end", "count"]),
        **{"passengers": {"allow": ["forward", "o_turn"]}} | sections,
    )


def explained(summary):
    return {row["assumption"]: row["explained"] for row in summary["assumptions"]}


def must_turn_back(skips, origin, destination):
    """No train serves both, and no station between them is served by a train of each."""
    serves = {
        station: {name for name, skip in skips.items() if station not in skip}
        for station in STATIONS
    }
    start, end = serves[origin], serves[destination]
    between = [s for s in STATIONS if min(origin, destination) < s < max(origin, destination)]
    return not start & end and not any(serves[s] & start and serves[s] & end for s in between)


@pytest.mark.parametrize(
    ("plan", "turning"),
    [("all-stop", False), *itertools.product(("A/B", "A/B/C"), (False, True))],
)
@pytest.mark.slow
def test_the_thesis_agrees_where_its_assumptions_hold(plan, turning):
    """Its passengers turn back only if they must. `allow` is for everyone, so they go apart."""
    pairs = itertools.permutations(STATIONS, 2)
    pairs = [pair for pair in pairs if must_turn_back(PLANS[plan], *pair) == turning]
    allow = ["forward", "o_turn"] if turning else ["forward"]
    case = line(PLANS[plan], 30_000 // len(pairs), pairs=pairs, passengers={"allow": allow})
    summary = validate(case, "bundles", tolerance=0.005).summary
    assert -0.005 < summary["gap_low"] < summary["gap_high"] < 0.005
    assert (summary["within_tolerance"], summary["unserved"], explained(summary)) == (True, 0, {})


def test_a_model_that_forgets_the_longer_wait_at_skipped_stations_is_caught():
    def wrong(case):
        ride = BundleModel(case).evaluate().ride_s[0]
        rows = [
            (STATIONS[i], STATIONS[j], 150 + ride[i, j]) for i, j in np.argwhere(~np.isnan(ride))
        ]
        return pd.DataFrame(rows, columns=["origin", "destination", "mean_journey_s"])

    assert validate(line(PLANS["all-stop"]), wrong, tolerance=0.005).summary["within_tolerance"]
    found = validate(line(PLANS["A/B"]), wrong, tolerance=0.005)
    assert not found.summary["within_tolerance"]
    gap = found.pairs.set_index(["origin", "destination"]).gap_s
    assert [gap["A", "K"], gap["A", "B"]] == pytest.approx([0, -150], abs=25)


TWO_PERIODS = [
    {"start": "6:00", "end": "8:30", "headway": 150, "patterns": ["1", "2"]},
    {"start": "8:30", "end": "12:00", "headway": 450, "patterns": ["1", "2"]},
]
GATE = {"station": "A", "per_minute": 6}
BLOCK = {"kind": "blocked_section", "from": "D", "to": "E", "start": "8:10", "end": "8:30"}


@pytest.mark.parametrize(
    ("assumption", "sign", "sections"),
    [
        ("trains_full", -1, {"trains": {"capacity": 120}}),
        ("variable_dwell", -1, {"crowd_dwell": {"doors": 1, "base": 30, "per_boarder": 0.5}}),
        ("variable_run_times", -1, {"noise": {"run_time": 0.4}}),
        ("disruptions", -1, {"disruptions": [BLOCK]}),
        ("gates", -1, {"gates": [GATE]}),
        ("d_turns", 1, {"passengers": {}}),
        ("choice_limits", -1, {"passengers": {"allow": ["o_turn"]}}),
        ("walks", -1, {"transfers": {"walk": 500}}),
        ("holds", -1, {"trains": {"min_headway": 295}}),
        ("period_changes", 1, {"services": TWO_PERIODS}),
    ],
)
def test_a_broken_assumption_is_named_and_accounts_for_the_gap(assumption, sign, sections):
    summary = validate(line(PLANS["A/B"], **sections), "bundles", replications=2).summary
    shares = explained(summary)
    assert max(shares, key=lambda name: abs(shares[name])) == assumption
    assert sign * shares[assumption] > 0.002
    assert abs(summary["unexplained"]) < 0.01
    if "services" in sections:
        return  # another service has another gap of its own, so there is nothing to compare with
    without = validate(line(PLANS["A/B"]), "bundles", replications=2).summary
    assert shares[assumption] == pytest.approx(summary["gap"] - without["gap"], rel=0.2, abs=0.003)


def test_o_turns_that_the_thesis_does_not_foresee_are_named():
    """From G to B it is quicker to ride on to the terminus than to wait for the next train."""
    summary = validate(line(PLANS["A/B"], 150), "bundles").summary
    assert list(explained(summary)) == ["optional_o_turns"]
    assert abs(summary["unexplained"]) < 0.005 < summary["gap"]


def test_uneven_headways_are_named():
    """Each pattern is ahead where people change to it, so changes are quicker than a headway."""
    summary = validate(line({"1": "BCD", "2": "HIJ"}, 150), "bundles", replications=2).summary
    assert explained(summary)["uneven_headways"] > 0.005
    assert abs(summary["unexplained"]) < 0.005


def test_the_choice_of_a_way_round_a_ring_is_named():
    """The model sends some the longer way, and the timetable sends nobody."""
    ring = line({"1": ""}, 150, list("ABCDEFGAH"), passengers={})
    summary = validate(ring, "bundles", replications=2).summary
    assert explained(summary)["ring"] > 0.02
    assert abs(summary["unexplained"]) < 0.01


@pytest.mark.parametrize(
    ("model", "causes"),
    [
        ("queue", set()),
        ("boarding", {"trains_full"}),
        ("equilibrium", {"trains_full", "spread_departures"}),
    ],
)
def test_the_other_models_on_a_crowded_line(model, causes):
    crowded = line({"1": ""}, 400, list("ABCD"), trains={"capacity": 100}, passengers={})
    summary = validate(crowded, model, replications=3).summary
    assert set(explained(summary)) == causes
    assert abs(summary["unexplained"]) < 0.01


def test_the_interval_is_students():
    case = line({"1": ""}, 10, list("ABC"))
    totals = [sim.simulate(case, seed=seed).passengers.journey_s.sum() for seed in (4, 5, 6)]
    summary = validate(case, "bundles", replications=3, seed=4).summary
    half = 4.302653 * np.std(totals, ddof=1) / 3**0.5
    bounds = [summary[f"simulated_total_{side}_s"] for side in ("low", "high")]
    assert bounds == pytest.approx([np.mean(totals) - half, np.mean(totals) + half])


def test_loads_scale_the_demand():
    """1,200 an hour ride the link, in 12 trains of 200 places: half of what they hold."""
    case = line({"1": ""}, 1200, list("AB"), trains={"capacity": 200})
    half, over = validate(case, "bundles", replications=2, loads=[0.5, 1.3]).summary["loads"]
    assert [half["scale"], over["scale"]] == pytest.approx([1, 2.6], rel=0.01)
    # The fluid queue grows for an hour by 0.3 of the capacity, which adds 0.15 h to the mean wait.
    waits = [
        (row["simulated_total_s"] - row["model_total_s"]) / row["compared"] for row in (half, over)
    ]
    assert waits == pytest.approx([0, 540], abs=15)


@pytest.mark.slow
def test_the_command_with_a_table_and_a_function(tmp_path):
    """On four-stations, I to II takes 41 minutes and II to III takes 30."""
    example, out = ROOT / "scenarios" / "four-stations", tmp_path / "out"
    (tmp_path / "mine.csv").write_text(
        "origin,destination,mean_journey_s\nI,II,2460\nII,III,1980\n"
    )
    arguments = ("validate", example, "--out", out, "--model", tmp_path / "mine.csv")
    assert skipstop(*arguments, "--tolerance", "6%").returncode == 1
    summary = json.loads((out / "summary.json").read_text())
    assert summary["gap"] == pytest.approx(90 * 3 / (30 * 41 + 90 * 30))
    assert (summary["kind"], summary["unpredicted"]) == ("validation", 520)
    assert pd.read_parquet(out / "pairs.parquet").gap_s.tolist() == [0, 180]
    assert "past the tolerance of 6%" in (out / "report.html").read_text()
    (tmp_path / "mine.py").write_text(
        "import pandas\ndef guess(scenario):\n    return pandas.read_csv(__file__[:-2] + 'csv')\n"
    )
    assert (
        skipstop(*arguments[:-1], f"{tmp_path}/mine.py:guess", "--tolerance=0.07").returncode == 0
    )


def test_names_stay_text_on_the_page():
    case = sim.build(
        name="<b>x",
        timetable=timetable("a: <i>A 8:00, B 8:05"),
        demand=pd.DataFrame({"origin": ["<i>A"], "destination": ["B"], "time": ["7:58"]}),
    )
    page = validation_page(validate(case, "queue")).partition("</main>")[0]
    assert "&lt;i&gt;A to B" in page
    assert "<i>" not in page
    assert "<b>" not in page


def table(**columns):
    return pd.DataFrame({"origin": ["A"], "destination": ["B"], "mean_wait_s": [1]} | columns)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("bundle", {}, 'Did you mean "bundles"'),
        ("bundles", {}, r"this scenario has a \[timetable\]"),
        ("absent.py:f", {}, "no such file"),
        (lambda case: 3, {}, "Return a DataFrame"),
        (table(origin=["Z"]), {}, 'no station "Z"'),
        (table(mean_ride_s=[1]), {}, "has 2 columns of predictions"),
        (pd.concat([table(), table()]), {}, "has a prediction already"),
        (table(origin=["B"], destination=["A"]), {}, "a prediction for nobody"),
        ("queue", {"replications": 0}, "replications: "),
        ("queue", {"tolerance": 5}, "tolerance: 500%"),
        ("queue", {"loads": [1]}, "Set trains.capacity"),
    ],
)
def test_bad_input_is_refused(model, options, message):
    with pytest.raises(sim.InputError, match=message):
        validate(scenario("a: A 8:00, B 8:05", "A>B 7:58"), model, **options)


@pytest.mark.parametrize("model", ["queue", "boarding"])
def test_overtaking_is_named_and_explains_the_gap(model):
    calls = [
        f"local{t}: A {t}, B {t + 200}-{t + 400}, C {t + 600}\n"
        f"express{t}: A {t + 150}, (B {t + 300}), C {t + 400}"
        for t in range(600, 4800, 600)
    ]
    row = {"origin": "A", "destination": "C", "start": 0, "end": 3600, "count": 6000}
    built = sim.build(timetable=timetable("\n".join(calls)), demand=pd.DataFrame([row]))
    summary = sim.validation.validate(built, model, replications=2).summary
    assert [found["assumption"] for found in summary["assumptions"]] == ["overtaking"]
    assert abs(summary["gap"]) > 0.1 > 0.01 > abs(summary["unexplained"])


def test_where_nothing_is_random_there_is_one_run_and_no_d_turn_is_blamed():
    # The quickest way from A to C changes line at B, where the walk is the whole of the gap.
    built = scenario(
        "a Red up: A 8:00, B 8:05\nb Blue up: B 8:05, C 8:10\nc Blue up: B 8:15, C 8:20",
        "A>C 8:00",
        transfers={"walk": 60},
    )
    table = pd.DataFrame({"origin": ["A"], "destination": ["C"], "mean_journey_s": [600]})
    found = validate(built, table)
    summary = found.summary
    assert (summary["replications"], summary["gap_low"], summary["gap_high"]) == (1, -0.5, -0.5)
    assert [own["assumption"] for own in summary["assumptions"]] == ["walks"]
    assert "run once" in validation_page(found)


def test_one_replication_is_refused_where_chance_matters():
    with pytest.raises(sim.InputError, match=r"replications: .* from 2"):
        validate(line(PLANS["A/B"]), "bundles", replications=1)
