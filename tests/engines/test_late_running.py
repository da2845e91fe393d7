"""Dwell, knock-on delay, turnarounds, noise and control, by arithmetic and against theory."""

import numpy as np
import pandas as pd
import pytest
from notation import departures, journeys, scenario

import sim

STOP = "a M up: A 8:00, B 8:02-8:02:20, C 8:04:20"


def dwell_at_b(engine, trips, **crowd_dwell):
    result = sim.simulate(scenario(STOP, *trips, crowd_dwell=crowd_dwell), engine)
    return round(result.trains.departure_s[1] - result.trains.arrival_s[1], 3)


def test_the_preset_is_puongs_model(engine):
    # A door has 5 alighting, 6 boarding, and (30 - 10) / 2 = 10 who stand and stay aboard.
    trips = ["A>B 7:59"] * 10 + ["A>C 7:59"] * 30 + ["B>C 7:59"] * 12
    expected = 12.22 + 2.27 * 6 + 1.82 * 5 + 6.2e-4 * 10**3 * 6
    assert dwell_at_b(engine, trips, preset="puong", doors=2, seats=10) == round(expected, 3)


@pytest.mark.parametrize(
    ("boarders", "bounds", "dwell"),
    [(1, {}, 20), (1, {"min": 25}, 25), (4, {"min": 25}, 40), (9, {"max": 60}, 60)],
    ids=["not before the published time", "minimum", "between", "maximum"],
)
def test_dwell_is_bounded(engine, boarders, bounds, dwell):
    assert dwell_at_b(engine, ["B>C 8:00"] * boarders, doors=1, per_boarder=10, **bounds) == dwell


def test_empty_seats_do_not_speed_boarding(engine):
    assert (
        dwell_at_b(engine, ["B>C 8:00"] * 3, doors=1, per_boarder=10, seats=5, crowding=0.01) == 30
    )


def test_those_who_come_during_the_dwell_board_and_lengthen_it(engine):
    trips = ["B>C 8:00"] * 3 + ["B>C 8:02:30", "B>C 8:02:41"]
    result = sim.simulate(
        scenario(STOP, *trips, crowd_dwell={"doors": 1, "per_boarder": 10}), engine
    )
    assert journeys(result) == ["a:B>C 8:04:40"] * 4 + ["no_route"]


def hold(train, station, duration):
    return [{"kind": "hold", "train": train, "station": station, "duration": duration}]


@pytest.mark.parametrize(("published", "leaves"), [("8:01", "8:11"), ("8:05", "8:12")])
def test_a_follower_keeps_the_lesser_of_the_headway_and_its_published_gap(
    engine, published, leaves
):
    trains = f"a M up: A 8:00, B 8:20\nb M up: A {published}, B 8:30"
    built = scenario(trains, trains={"min_headway": 120}, disruptions=hold("a", "A", 600))
    assert departures(sim.simulate(built, engine), "b")[0] == leaves


def test_a_published_overtaking_still_happens_under_delay(engine):
    trains = "a M up: A 8:00, B 8:05-8:09, C 8:15\nx M up: A 8:03, (B 8:07), C 8:10"
    built = scenario(trains, trains={"min_headway": 60}, disruptions=hold("x", "A", 300))
    result = sim.simulate(built, engine)
    assert departures(result, "x") == ["8:08", "8:12", "8:15"]
    assert departures(result, "a") == ["8:00", "8:13", "8:19"]


def test_a_train_that_was_held_to_the_instant_stays_behind_under_delay(engine):
    services = [
        {"direction": "up", "departures": [0], "patterns": ["X"]},
        {"direction": "up", "from": "B", "departures": [90]},
    ]
    line = {"name": "M", "stations": list("ABCD"), "run_times": [100] * 3, "services": services}
    line["patterns"] = {"X": {"skip": ["B", "C"]}}
    built = sim.build(lines=[line], disruptions=hold("M-up-00:01:30", "C", 600))
    ends = sim.simulate(built, engine).trains.query("station == 'D'").set_index("train").arrival_s
    assert ends["M-up-00:01:30"] == 90 + 100 + 30 + 600 + 100 < ends["M-up-00:00"]


def test_a_late_arrival_delays_the_sets_next_departure(engine):
    trains = "a M up: A 8:00, B 8:10\nb M down: B 8:15, A 8:25"
    built = scenario(trains, trains={"turnaround": 180}, disruptions=hold("a", "A", 300))
    result = sim.simulate(built, engine)
    assert departures(result, "b") == ["8:18", "8:28"]
    assert result.summary["fleet"] == 1


@pytest.mark.parametrize("held", [("a", "B"), ("b", "B")], ids=["arriving", "leaving"])
def test_a_hold_at_the_terminal_adds_to_the_turnaround(engine, held):
    trains = "a M up: A 8:00, B 8:10\nb M down: B 8:15, A 8:25"
    delays = hold("a", "A", 300) + hold(*held, 120)
    built = scenario(trains, trains={"turnaround": 180}, disruptions=delays)
    assert departures(sim.simulate(built, engine), "b")[0] == "8:20"


def test_a_late_train_uses_the_recovery_margin(engine):
    service = {"direction": "up", "departures": [0]}
    line = {"name": "M", "stations": list("ABCD"), "run_times": [100] * 3, "services": [service]}
    trains, late = {"dwell": 0, "recovery": 0.2}, hold("M-up-00:00", "A", 30)
    calls = sim.simulate(sim.build(lines=[line], trains=trains, disruptions=late), engine).trains
    assert calls.scheduled_departure_s.tolist() == [0, 120, 240, 360]
    assert calls.departure_s.tolist() == [30, 130, 240, 360]


@pytest.mark.parametrize(("stop_loss", "arrives"), [(0, "8:09"), (40, "8:08:20")])
def test_an_extra_skip_saves_a_late_train_the_dwell_and_the_stop_loss(engine, stop_loss, arrives):
    trains = "a M up: A 8:00, B 8:02-8:03, C 8:05"
    skip = [{"kind": "skip", "train": "a", "stations": ["B"]}]
    built = scenario(
        trains, "A>C 8:00", trains={"stop_loss": stop_loss}, disruptions=hold("a", "A", 300) + skip
    )
    assert journeys(sim.simulate(built, engine)) == [f"a:A>C {arrives}"]


@pytest.mark.parametrize(
    ("delays", "leaves"), [({"a": 240}, "8:17"), ({"a": 240, "c": 120}, "8:18")]
)
def test_holding_looks_at_the_train_ahead_as_well_as_the_one_behind(engine, delays, leaves):
    trains = """
        a M up: A 8:00, B 8:10, C 8:20
        b M up: A 8:05, B 8:15, C 8:25
        c M up: A 8:10, B 8:20, C 8:30
    """
    late = [item for train, delay in delays.items() for item in hold(train, "A", delay)]
    built = scenario(trains, holding={"stations": ["B"], "max_hold": 600}, disruptions=late)
    assert departures(sim.simulate(built, engine), "b")[1] == leaves


def test_holding_counts_a_train_behind_that_is_overdue_between_stations(engine):
    # At 8:10, b should have reached X three minutes ago.
    trains = "a M up: A 8:00, X 8:02, B 8:10, C 8:20\nb M up: A 8:05, X 8:07, B 8:15, C 8:25"
    slow = {
        "kind": "slow_zone",
        "from": "A",
        "to": "X",
        "start": "8:04",
        "end": "9:00",
        "factor": 4,
    }
    built = scenario(trains, holding={"stations": ["B"], "max_hold": 600}, disruptions=[slow])
    assert departures(sim.simulate(built, engine), "a")[2] == "8:11:30"


def test_a_train_is_not_held_where_it_keeps_its_doors_shut(engine):
    trains = "a M up: A 8:00, B 8:10, C 8:20\nb M up: A 8:05, B 8:15, C 8:25"
    closed = {"kind": "closed_station", "station": "B", "start": "8:09", "end": "8:11"}
    late = [*hold("b", "A", 240), closed]
    built = scenario(trains, holding={"stations": ["B"], "max_hold": 600}, disruptions=late)
    assert departures(sim.simulate(built, engine), "a")[1] == "8:10"


def test_people_see_that_a_train_is_being_held_for_its_headway(engine):
    # a stays at B until 8:12. As k leaves, a can reach C at 8:21 at best.
    trains = """
        a M up: A 8:00, B 8:10, C 8:20
        b M up: A 8:05, B 8:15, C 8:25
        k K up: B 8:11, C 8:20:30
    """
    holding = {"stations": ["B"], "max_hold": 600}
    built = scenario(
        trains,
        "B>C 8:09",
        holding=holding,
        disruptions=hold("b", "A", 240),
        timetable={"infer_shared_track": False},
    )
    assert journeys(sim.simulate(built, engine)) == ["k:B>C 8:20:30"]


def test_gates_let_people_in_at_their_rate(engine):
    trains = "a M up: A 8:00, B 8:02\nb M up: A 8:05, B 8:07"
    gates = [{"station": "A", "per_minute": 1, "end": "8:01:30"}]
    result = sim.simulate(scenario(trains, *["A>B 7:59"] * 4, gates=gates), engine)
    assert journeys(result) == ["a:A>B 8:02"] * 2 + ["b:A>B 8:07"] * 2
    assert result.passengers.gate_wait_s.tolist() == [0, 60, 120, 150]
    assert result.passengers.origin_wait_s.tolist() == [60, 60, 360, 360]
    assert result.summary["peak_crowding"] == 2


def long_line(headway, end, stations=2, **service):
    services = [{"direction": "up", "start": 0, "end": end, "headway": headway} | service]
    names = [f"S{n}" for n in range(stations)]
    return {
        "name": "M",
        "stations": names,
        "run_times": [100] * (stations - 1),
        "services": services,
    }


def test_run_time_noise_has_the_stated_spread_and_belongs_to_its_train():
    def run_times(line, seed=1):
        built = sim.build(lines=[line], trains={"recovery": 1}, noise={"run_time": 0.5})
        calls = sim.simulate(built, "fast", seed).trains
        return calls.groupby("train").arrival_s.agg(np.ptp)

    # A train never arrives early, so only the tail beyond the published 200 s shows. For a
    # lognormal with mean 100 and CV 0.5, sigma is 0.4724 and that tail is 1 - Phi(1.7035) = 4.42%.
    times = run_times(long_line(120, 480_000) | {"dwell": 0})
    assert times.min() == 200
    assert (times > 200).mean() == pytest.approx(0.0442, abs=4 * np.sqrt(0.0442 / 4000))
    sparse, sparser = (run_times(long_line(headway, 480_000)) for headway in (1200, 2400))
    assert sparser.max() > 200
    assert sparser.equals(sparse[sparser.index])
    assert not sparser.equals(run_times(long_line(2400, 480_000), seed=2))


def test_dwell_noise_has_the_stated_deviation():
    built = sim.build(lines=[long_line(600, 600_000)], noise={"dwell": 10})
    last = sim.simulate(built, "fast").trains.query("station == 'S1'")
    # Nobody leaves early, so the delay is a normal's positive part, with mean sd / sqrt(2 pi).
    delay = last.departure_s - last.scheduled_departure_s
    assert delay.mean() == pytest.approx(10 / np.sqrt(2 * np.pi), abs=4 * 5.84 / np.sqrt(1000))


def test_dwell_noise_adds_to_crowd_dwell():
    crowd_dwell = {"doors": 1, "base": 100}
    built = sim.build(lines=[long_line(600, 120_000)], noise={"dwell": 10}, crowd_dwell=crowd_dwell)
    last = sim.simulate(built, "fast").trains.query("station == 'S1'")
    dwell = last.departure_s - last.arrival_s
    assert (dwell.mean(), dwell.std()) == pytest.approx((100, 10), abs=4 * 10 / np.sqrt(200))


@pytest.mark.parametrize("cause", ["timetable", "noise"])
def test_the_mean_wait_under_irregular_headways_is_half_the_mean_times_one_plus_cv_squared(cause):
    if cause == "timetable":
        times = np.cumsum(np.random.default_rng(1).gamma(2, 120, 300)).round().tolist()
        line = long_line(1, 1, 9) | {"services": [{"direction": "up", "departures": times}]}
        sections = {"lines": [line], "trains": {"dwell": 0}}
    else:
        sections = {"lines": [long_line(240, 72_000, 9)], "noise": {"run_time": 1.0}}
        sections["trains"] = {"dwell": 0, "min_headway": 1}
    leaves = sim.simulate(sim.build(**sections), "fast").platforms.query("station == 'S7'").time_s
    headways = np.diff(leaves)
    row = {"origin": "S7", "destination": "S8", "start": leaves.min(), "end": leaves.max()}
    demand = pd.DataFrame([row | {"count": 40_000}])
    waits = sim.simulate(sim.build(**sections, demand=demand), "fast").passengers.wait_s
    theory = headways.mean() * (1 + headways.var() / headways.mean() ** 2) / 2
    assert theory > 1.2 * headways.mean() / 2
    assert waits.mean() == pytest.approx(theory, abs=4 * waits.sem())


def delays_down_the_line(engine, **sections):
    """One train is held 20 s. Boarding takes 3 s each, and someone comes every 24 s."""
    stations, headway = 12, 240
    trips = [
        (f"S{n}", f"S{n + 1}", time + 130 * n)
        for n in range(1, stations - 1)
        for time in range(12, 9 * headway, 24)
    ]
    built = sim.build(
        lines=[long_line(headway, 10 * headway, stations)],
        trains={"dwell": 30, "min_headway": 60},
        demand=pd.DataFrame(trips, columns=["origin", "destination", "time"]),
        disruptions=[hold("M-up-00:16", "S0", 20)[0] | {"announced": "23:00"}],
        **sections,
    )
    calls = sim.simulate(built, engine).trains.query("train == 'M-up-00:16'")
    return (calls.arrival_s - calls.scheduled_arrival_s).to_numpy()[1:]


def test_crowd_dwell_makes_a_small_delay_grow_and_holding_lessens_it(engine):
    crowds = {"doors": 1, "per_boarder": 3}
    fixed = delays_down_the_line(engine)
    growing = delays_down_the_line(engine, crowd_dwell=crowds)
    held = delays_down_the_line(engine, crowd_dwell=crowds, holding={})
    assert (fixed == 20).all()
    assert (np.diff(growing) > 0).all()
    # Newell and Potts: with k = 3 / 24, each stop multiplies the delay by 1 / (1 - k).
    assert growing[-1] == pytest.approx(20 / (1 - 3 / 24) ** 10, rel=0.15)
    assert 20 < held[-1] < 0.75 * growing[-1]


def test_holding_splits_the_difference_up_to_its_limit(engine):
    trains = "a M up: A 8:00, B 8:10, C 8:20\nb M up: A 8:05, B 8:15, C 8:25"

    def leaves_b(max_hold):
        holding = {"stations": ["B"], "max_hold": max_hold}
        built = scenario(trains, holding=holding, disruptions=hold("b", "A", 240))
        return departures(sim.simulate(built, engine), "a")[1]

    assert (leaves_b(300), leaves_b(45)) == ("8:12", "8:10:45")


def test_random_incidents_strike_their_share_of_stops_for_their_mean_length():
    noise = {"incidents": 0.2, "incident_length": 50}
    built = sim.build(lines=[long_line(1000, 500_000)], noise=noise)
    first = sim.simulate(built, "fast").trains.query("station == 'S0'")
    late = first.departure_s - first.scheduled_departure_s
    # Of 500 trains, 100 ± 9 are struck, and their mean is 50 ± 5 s.
    assert (late > 0).sum() == pytest.approx(100, abs=27)
    assert late[late > 0].mean() == pytest.approx(50, abs=15)


@pytest.mark.parametrize(("boarders", "leaves"), [(0, "8:02"), (3, "8:02:15")])
def test_a_stop_that_is_published_with_no_dwell_has_an_empty_trains_in_its_run(
    engine, boarders, leaves
):
    crowds = {"doors": 1, "base": 12, "per_boarder": 5}
    trips = ["B>C 8:00"] * boarders
    built = scenario("a M up: A 8:00, B 8:02, C 8:04", *trips, crowd_dwell=crowds)
    assert departures(sim.simulate(built, engine), "a")[1] == leaves


def test_a_line_plan_with_no_dwell_has_none_in_its_runs():
    built = sim.build(
        lines=[long_line(60, 60, 3)], trains={"dwell": 0}, crowd_dwell={"doors": 1, "base": 12}
    )
    assert sim.simulate(built).trains.departure_s.tolist() == [0, 112, 224]


def test_a_train_is_not_held_for_the_hold_of_the_one_ahead(engine):
    trains = """
        a M up: A 8:00, B 8:10, C 8:20
        b M up: A 8:05, B 8:15, C 8:25
        c M up: A 8:10, B 8:20, C 8:30
    """
    holding = {"stations": ["B"], "max_hold": 600}
    result = sim.simulate(
        scenario(trains, holding=holding, disruptions=hold("a", "A", 240)), engine
    )
    assert [departures(result, train)[1] for train in "abc"] == ["8:14", "8:17", "8:20"]


@pytest.mark.parametrize(("back", "leaves"), [("8:24", "8:11"), ("8:30", "8:12")])
def test_a_train_is_held_no_longer_than_its_next_layover_makes_up(engine, back, leaves):
    trains = f"""
        a M up: A 8:00, B 8:10, C 8:20
        b M up: A 8:05, B 8:15, C 8:25
        r M down: C {back}, A 8:50
    """
    built = scenario(
        trains,
        trains={"turnaround": 180},
        holding={"stations": ["B"], "max_hold": 600},
        disruptions=hold("b", "A", 240),
    )
    result = sim.simulate(built, engine)
    assert (departures(result, "a")[1], departures(result, "r")[0]) == (leaves, back)


@pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
def test_on_bart_holding_does_not_build_up_and_empty_trains_keep_time(real_data):
    def delays(keys):
        built = sim.load(real_data / "bart", {"demand": None} | keys)
        calls = sim.simulate(built, "fast").trains.query("stops")
        return (
            (calls.arrival_s - calls.scheduled_arrival_s).groupby(calls.arrival_s // 10_800).mean()
        )

    assert not delays({"crowd_dwell": {"preset": "puong", "doors": 20}}).any()
    noisy = {"noise": {"run_time": 0.05, "dwell": 5}, "trains.turnaround": 180, "holding": {}}
    by_three_hours = delays(noisy)
    assert by_three_hours[4:].max() < 1.5 * by_three_hours[3]  # from noon, against the morning
