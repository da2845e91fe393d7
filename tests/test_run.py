"""A run that is paused, looked at, acted on and copied, by arithmetic."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from notation import assert_same_tables, departures, journeys, scenario

import sim

LINE = """
    a M up: A 8:00, B 8:02-8:03, C 8:05, D 8:07
    b M up: A 8:10, B 8:12-8:13, C 8:15, D 8:17
"""
BLOCKED = {"kind": "blocked_section", "from": "B", "to": "C"}


def paused(time, *trips, **sections):
    run = sim.Run(scenario(LINE, *trips, **sections))
    run.advance(time)
    return run


def test_a_paused_run_shows_its_trains_its_queues_and_the_time_spent():
    trips = ["A>B 7:59", "A>D 7:59", "B>D 8:01", "B>D 8:02", "A>D 8:01", "A>D 8:30"]
    run = paused("8:02:30", *trips, trains={"capacity": 2})
    assert run.now_s == 8 * 3600 + 150
    assert run.trains.values.tolist() == [["a", "M", "up", "B", True, 0, 1, 2]]
    assert run.queues[["station", "waiting"]].values.tolist() == [
        ["A", 1],
        ["B", 2],
        ["C", 0],
        ["D", 0],
    ]
    assert run.passenger_hours * 3600 == pytest.approx(180 + 210 + 90 + 30 + 90)


def test_nothing_has_happened_at_the_instant_of_a_pause():
    run = paused("8:00", "A>B 7:59", "A>B 8:00")
    assert (len(run.trains), run.queues.waiting.sum()) == (0, 1)
    run.advance(8 * 3600 + 0.001)
    assert run.trains[["station", "at_station", "load"]].values.tolist() == [["B", False, 2]]


def test_at_the_end_the_hours_are_those_of_the_journeys_and_the_walks_out():
    run = paused("8:00", "A>B 7:59", "B>D 7:59", "D>A 8:00", transfers={"egress": 900})
    assert journeys(run.result()) == ["a:A>B 8:17", "a:B>D 8:22", "no_route"]
    assert (run.passenger_hours * 60, run.now_s) == (pytest.approx(18 + 23), 8 * 3600 + 22 * 60)
    assert run.result() is run.result()


@pytest.mark.parametrize("end", ["8:09", "9:00"])
def test_a_run_does_not_show_when_an_unannounced_blockage_will_end(end):
    unsaid = BLOCKED | {"start": "8:00", "end": end, "announced": "12:00"}
    run = paused("8:08", disruptions=[unsaid])
    assert run.trains[["station", "at_station", "late_s"]].values.tolist() == [["B", True, 300]]


def test_a_blockage_that_is_applied_begins_now_at_the_soonest():
    for start in ({}, {"start": "7:00"}):
        run = paused("8:04", "A>D 7:59", "A>D 8:05")
        run.apply(BLOCKED | start | {"end": "8:20"})
        assert journeys(run.result()) == ["a:A>D 8:07", "b:A>D 8:24"]
        (stated,) = run.result().summary["scenario"]["disruptions"]
        assert stated["start"] == 8 * 3600 + 240


def test_a_standing_train_can_be_held_or_turned_where_it_is():
    run = paused("8:02:30", "A>D 7:59")
    turned = run.copy()
    run.apply({"kind": "hold", "train": "a", "station": "B", "duration": 120})
    turned.apply({"kind": "short_turn", "train": "a", "station": "B"})
    assert journeys(run.result()) == ["a:A>D 8:09"]
    assert journeys(turned.result()) == ["a:A>B b:B>D 8:17"]
    assert turned.result().passengers.transfer_wait_s.tolist() == [630]


def test_a_hold_on_a_train_that_is_already_overdue_counts_from_now():
    run = paused("8:19", disruptions=[BLOCKED | {"start": "8:00", "end": "8:20"}])
    run.apply({"kind": "hold", "train": "a", "station": "B", "duration": np.int64(600)})
    run.advance(np.int64(8 * 3600 + 1200))
    assert departures(run.result(), "a")[1] == "8:29"


def test_a_blocked_train_that_is_turned_frees_its_platform_at_once():
    run = paused("8:14", disruptions=[BLOCKED | {"start": "8:00", "end": "9:00"}])
    run.apply({"kind": "short_turn", "train": "a", "station": "B"})
    assert departures(run.result(), "a") == ["8:00", "8:14"]
    assert run.result().trains.query("train == 'b'").arrival_s.iloc[1] == 8 * 3600 + 840.001


def test_a_train_that_is_cancelled_at_its_first_platform_ends_there():
    held = {"kind": "hold", "train": "a", "station": "A", "duration": 3600}
    run = paused("8:01", "A>D 7:59", disruptions=[held])
    run.apply({"kind": "cancel", "train": "a"})
    run.advance("8:05")
    run.apply({"kind": "cancel", "train": "a"})  # again, to no effect
    assert journeys(run.result()) == ["b:A>D 8:17"]
    assert departures(run.result(), "a") == ["8:01"]


def test_riders_who_sit_in_a_vehicle_get_off_when_its_next_trip_is_cancelled():
    ring = """
        a M up: A 8:00, B 8:02, C 8:04, A 8:06
        b M up: A 8:10, B 8:12, C 8:14, A 8:16
        c M up: A 8:20, B 8:22, C 8:24, A 8:26
    """
    run = sim.Run(scenario(ring, "C>B 8:03"))
    assert journeys(run.copy().result()) == ["a:C>A b:A>B 8:12"]
    run.advance("8:08")
    run.apply({"kind": "cancel", "train": "b", "announced": "8:08"})
    assert journeys(run.result()) == ["a:C>A c:A>B 8:22"]
    assert run.result().passengers.transfer_wait_s.tolist() == [720]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("cancel", "has no kind"),
        ({"kind": "cancell", "train": "b"}, 'no kind "cancell". Did you mean "cancel"'),
        ({"kind": "cancel"}, "apply.train: is missing"),
        ({"kind": "cancel", "train": "z"}, 'apply.train: no train "z"'),
        ({"kind": "cancel", "train": "a"}, 'a has already left "A". End it with a short_turn'),
        ({"kind": "hold", "train": "a", "station": "A", "duration": 9}, 'already left "A"'),
        ({"kind": "skip", "train": "a", "stations": ["B"]}, 'already reached "B"'),
        (BLOCKED | {"start": "7:00", "end": "8:00"}, "apply.end: 08:00:00 has passed"),
        (BLOCKED | {"end": "8:00"}, "apply.end: 08:00:00 has passed"),
    ],
)
def test_an_action_that_cannot_be_taken_is_refused_and_changes_nothing(entry, message):
    run = paused("8:02:30", "A>D 7:59")
    with pytest.raises(sim.InputError, match=message):
        run.apply(entry)
    assert journeys(run.result()) == ["a:A>D 8:07"]


def test_what_a_run_cannot_do_is_said_plainly():
    run = paused("8:05")
    with pytest.raises(sim.InputError, match="08:00:00 has passed, as the run is at 08:05:00"):
        run.advance("8:00")
    with pytest.raises(sim.InputError, match='advance: "soon" is not a time'):
        run.advance("soon")
    with pytest.raises(sim.InputError, match="seed: -1"):
        run.copy(seed=-1)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(run)
    run.result()
    with pytest.raises(sim.InputError, match="the day has ended"):
        run.apply({"kind": "cancel", "train": "b"})


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_pythons_own_copies_are_copies_of_the_run(duplicate):
    run = paused("8:05", "A>D 8:01")
    duplicate(run).apply({"kind": "cancel", "train": "b"})
    assert journeys(run.result()) == ["b:A>D 8:17"]


def test_another_future_spreads_those_to_come_over_what_is_left_of_their_interval():
    line = {"name": "M", "stations": ["A", "B"], "run_times": [60]}
    line["services"] = [{"start": 0, "end": 4000, "headway": 300}]
    demand = pd.DataFrame([{"origin": "A", "destination": "B", "start": 0, "end": 3600}])
    run = sim.Run(sim.build(lines=[line], demand=demand.assign(count=4000)))
    run.advance(900)
    other = run.copy(seed=7).result()
    was, now = run.result().passengers.start_s, other.passengers.start_s
    assert (was[was < 900] == now[was < 900]).all()
    assert abs(np.corrcoef(was[was >= 900], now[was >= 900])[0, 1]) < 0.08
    # About 3,000 are uniform from 900 to 3,600 s, so their mean is 2,250 ± 14.
    assert now[was >= 900].between(900, 3600).all()
    assert now[was >= 900].mean() == pytest.approx(2250, abs=56)
    assert other.summary["futures"] == [{"from_s": 900, "seed": 7}]


def test_copies_that_hear_different_things_can_run_on_threads():
    built = sim.load(ROOT / "scenarios" / "disruption", {"demand.scale": 0.2})
    cancels = [{"kind": "cancel", "train": f"Red-up-08:{n:02}"} for n in range(6, 30, 3)]
    run = sim.Run(built)
    run.advance("8:04")

    def with_cancelled(entry):
        other = run.copy()
        other.apply(entry)
        for minute in range(10, 60, 10):
            other.advance(f"8:{minute}")
        return other.result()

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(with_cancelled, cancels))
    for entry, result in zip(cancels, results, strict=True):
        stated = [built.settings.disruptions[0].model_dump(by_alias=True, exclude_none=True), entry]
        changed = {"demand.scale": 0.2, "disruptions": stated}
        assert_same_tables(result, sim.simulate(sim.load(built.file, changed), "fast"))


@pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
@pytest.mark.parametrize("city", ["bart", "bengaluru"])
def test_a_real_day_that_is_paused_every_ten_minutes_ends_as_it_would_have(city, real_data):
    ridership = {"demand.file": real_data / "bengaluru" / "stationpair-hourly.parquet"}
    stated = {
        "bart": (real_data / "bart" / "tube-blocked.toml",),
        "bengaluru": (ROOT / "scenarios" / "bengaluru", ridership),
    }
    built = sim.load(*stated[city])
    run = sim.Run(built)
    for time in range(0, 26 * 3600, 600):
        run.advance(time)
    assert_same_tables(run.result(), sim.simulate(built, "fast"))
