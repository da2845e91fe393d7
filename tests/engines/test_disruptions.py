"""Each disruption, with the journeys that arithmetic gives."""

import pytest
from notation import departures, journeys, scenario

import sim
from sim.checks import check

LINE = """
    a M up: A 8:00, B 8:02, C 8:04, D 8:06
    b M up: A 8:10, B 8:12, C 8:14, D 8:16
    r M down: D 8:08, C 8:10, B 8:12, A 8:14
"""
SLOWER_LINE = "n N up: A 8:05, D 8:13"


def disrupted(engine, calls, trips, *disruptions, **sections):
    return sim.simulate(scenario(calls, *trips, disruptions=disruptions, **sections), engine)


def test_a_held_train_delays_its_riders_and_the_train_behind(engine):
    hold = {"kind": "hold", "train": "a", "station": "B", "duration": "9 min"}
    result = disrupted(engine, LINE, ["A>D 8:00", "B>D 8:05"], hold, trains={"min_headway": 120})
    assert departures(result, "a") == ["8:00", "8:11", "8:13", "8:15"]
    assert departures(result, "b") == ["8:10", "8:13", "8:15", "8:17"]
    assert journeys(result) == ["a:A>D 8:15", "a:B>D 8:15"]


def test_riders_leave_a_standing_train_when_told_that_it_is_held(engine):
    hold = {"kind": "hold", "train": "a", "station": "B", "duration": "9 min", "announced": "8:03"}
    result = disrupted(engine, LINE + "n N up: B 8:05, D 8:09", ["A>D 8:00"], hold)
    assert journeys(result) == ["a:A>B n:B>D 8:09"]
    assert result.passengers[["ride_s", "wait_s"]].values.tolist() == [[180 + 240, 120]]


def test_those_waiting_for_a_cancelled_train_use_another_line(engine):
    cancel = {"kind": "cancel", "train": "a", "announced": "7:58"}
    result = disrupted(engine, LINE + SLOWER_LINE, ["A>D 7:55"], cancel, transfers={"walk": 60})
    assert journeys(result) == ["n:A>D 8:13"]
    assert result.passengers[["wait_s", "walk_s", "denied"]].values.tolist() == [[540, 60, 0]]
    assert "a" not in set(result.trains.train)


def test_nobody_acts_on_a_cancellation_before_it_is_announced(engine):
    cancel = {"kind": "cancel", "train": "a", "announced": "8:30"}
    result = disrupted(engine, LINE + SLOWER_LINE, ["A>D 7:55"], cancel)
    assert journeys(result) == ["b:A>D 8:16"]


def test_the_cancellation_of_the_last_train_strands_people_when_it_is_announced(engine):
    cancel = {"kind": "cancel", "train": "b", "announced": "8:30"}
    result = disrupted(engine, LINE, ["A>D 8:05", "A>D 8:30"], cancel)
    assert journeys(result) == ["stranded", "no_route"]
    assert result.passengers.wait_s.tolist() == [25 * 60, 0]


@pytest.mark.parametrize(
    ("announced", "journey"),
    [("7:00", "b:A>D 8:16"), ("8:01", "a:A>B b:B>D 8:16"), ("9:00", "a:A>C b:C>D 8:16")],
)
def test_riders_of_a_short_turned_train_take_the_next(engine, announced, journey):
    turn = {"kind": "short_turn", "train": "a", "station": "C", "announced": announced}
    result = disrupted(engine, LINE, ["A>D 7:59"], turn)
    assert journeys(result) == [journey]
    assert departures(result, "a") == ["8:00", "8:02", "8:04"]


@pytest.mark.parametrize(
    ("announced", "leaves"), [("7:00", "8:00"), ("8:10", "8:10"), ("23:00", "8:25")]
)
def test_a_spare_vehicle_comes_once_a_short_turn_has_happened_or_is_announced(
    engine, announced, leaves
):
    trains = "x M down: D 7:40, C 7:45, B 7:50, A 7:55\na M up: A 8:00, B 8:05"
    held = {"kind": "hold", "train": "x", "station": "D", "duration": 2400, "announced": "23:00"}
    turn = {"kind": "short_turn", "train": "x", "station": "C", "announced": announced}
    result = disrupted(engine, trains, [], held, turn, trains={"turnaround": 240})
    assert departures(result, "a")[0] == leaves


def test_riders_whose_stop_is_skipped_come_back_to_it(engine):
    skip = {"kind": "skip", "train": "a", "stations": ["C"]}
    result = disrupted(engine, LINE, ["A>C 8:00", "C>D 8:00"], skip)
    assert journeys(result) == ["a:A>D r:D>C 8:10", "b:C>D 8:16"]
    assert result.passengers.strategy[0] == "o_turn"
    assert result.summary["denied_boardings"] == 0


def test_a_slow_zone_slows_the_trains_that_enter_it_in_its_time(engine):
    zone = {
        "kind": "slow_zone",
        "from": "B",
        "to": "D",
        "start": "8:00",
        "end": "8:09",
        "factor": 2,
    }
    result = disrupted(engine, LINE, ["A>D 8:00"], zone | {"direction": "up"})
    assert departures(result, "a") == ["8:00", "8:02", "8:06", "8:10"]
    assert departures(result, "b") == ["8:10", "8:12", "8:14", "8:16"]
    assert departures(result, "r") == ["8:08", "8:10", "8:12", "8:14"]
    assert journeys(result) == ["a:A>D 8:10"]


@pytest.mark.parametrize("factors", [(2, 3), (3, 2)])
def test_the_slower_of_two_slow_zones_counts(engine, factors):
    zone = {"kind": "slow_zone", "from": "A", "to": "B", "start": "8:00", "end": "8:09"}
    result = disrupted(engine, LINE, ["A>B 8:00"], *(zone | {"factor": f} for f in factors))
    assert journeys(result) == ["a:A>B 8:06"]


def test_a_train_that_cannot_start_yet_is_not_at_the_platform(engine):
    held = {"kind": "hold", "train": "a", "station": "A", "duration": 900}
    result = disrupted(engine, LINE, ["A>B 8:00"], held, trains={"min_headway": 120})
    start = result.trains.query("train == 'b'").iloc[0]
    assert start.arrival_s == start.departure_s == 8 * 3600 + 17 * 60


def test_someone_whose_train_runs_through_sets_off_for_another_at_once(engine):
    skip = {"kind": "skip", "train": "a", "stations": ["B"], "announced": "23:00"}
    trains = LINE + "n N up: P 8:03:30, D 8:09"
    walks = {"walks": [{"station": "B", "to": "P", "walk": 90}]}
    result = disrupted(engine, trains, ["B>D 8:00"], skip, transfers=walks)
    assert journeys(result) == ["n:P>D 8:09"]


def test_nobody_gets_on_or_off_at_a_closed_station(engine):
    closed = {"kind": "closed_station", "station": "C", "start": "8:01", "end": "8:11"}
    result = disrupted(engine, LINE, ["A>C 8:00", "C>D 8:02", "C>A 8:00"], closed)
    assert journeys(result) == ["a:A>B b:B>C 8:14", "b:C>D 8:16", "stranded"]


def test_a_closed_terminus_is_nobodys_way_out(engine):
    closed = {"kind": "closed_station", "station": "D", "start": "7:00", "end": "8:10"}
    assert journeys(disrupted(engine, LINE, ["A>D 8:00"], closed)) == ["b:A>D 8:16"]


def test_a_blocked_section_holds_trains_both_ways_and_people_go_round(engine):
    block = {"kind": "blocked_section", "from": "C", "to": "B", "start": "7:59", "end": "8:11"}
    trips = ["A>D 7:55", "A>B 7:55", "B>C 8:00"]
    result = disrupted(engine, LINE + SLOWER_LINE, trips, block)
    assert departures(result, "a") == ["8:00", "8:11", "8:13", "8:15"]
    assert departures(result, "r") == ["8:08", "8:11", "8:13", "8:15"]
    assert journeys(result) == ["n:A>D 8:13", "a:A>B 8:02", "a:B>C 8:13"]


@pytest.mark.parametrize(
    ("ends", "leaves"),
    [("EB", ["8:10", "8:11", "8:12", "8:13", "8:14", "8:15"]),
     ("BD", ["8:00", "8:10", "8:11", "8:12", "8:13", "8:14"]),
     ("DA", ["8:00", "8:01", "8:02", "8:10", "8:11", "8:12"])],
)  # fmt: skip
def test_a_section_of_a_ring_is_the_shorter_way_round(ends, leaves):
    ring = "a M up: A 8:00, B 8:01, C 8:02, D 8:03, E 8:04, A 8:05"
    block = {"kind": "blocked_section", "from": ends[0], "to": ends[1], "start": 0, "end": "8:10"}
    assert departures(disrupted("simpy", ring, [], block), "a") == leaves


def test_riders_of_a_queued_train_cannot_hop_onto_the_one_that_makes_room_for_it(engine):
    block = {"kind": "blocked_section", "from": "B", "to": "C", "start": "8:00", "end": "8:20"}
    result = disrupted(engine, LINE, ["A>D 8:05"], block, trains={"min_headway": 120})
    assert journeys(result) == ["b:A>D 8:26"]


UNANNOUNCED = {"kind": "hold", "train": "x", "station": "Z", "announced": "12:00"}


def test_a_delay_that_breaks_the_only_connection_strands_the_rider(engine):
    trains = "x X up: Z 7:55, A 8:00\nk K up: A 8:02, D 8:10"
    result = disrupted(engine, trains, ["Z>D 7:50"], UNANNOUNCED | {"duration": 180})
    assert journeys(result) == ["x:Z>A stranded"]
    assert result.passengers[["wait_s", "ride_s"]].values.tolist() == [[480, 300]]


def test_a_rider_who_has_missed_a_connection_stays_aboard(engine):
    trains = "x X up: Z 7:55, A 8:00, D 8:20\nk K up: A 8:02, D 8:10"
    result = disrupted(engine, trains, ["Z>D 7:50"], UNANNOUNCED | {"duration": 180})
    assert journeys(result) == ["x:Z>D 8:23"]


@pytest.mark.parametrize(
    ("k_arrives", "journey"), [("8:22", "x:Z>A k:A>D 8:22"), ("8:31", "x:Z>D 8:30")]
)
def test_a_rider_reckons_with_their_own_trains_lateness(engine, k_arrives, journey):
    # They meant to change to j. On paper x reaches D at 8:20, but it is ten minutes late.
    trains = (
        f"x X up: Z 7:55, A 8:00, D 8:20\nj K up: A 8:02, D 8:10\nk K up: A 8:12, D {k_arrives}"
    )
    late = UNANNOUNCED | {"duration": 600}
    assert journeys(disrupted(engine, trains, ["Z>D 7:50"], late)) == [journey]


@pytest.mark.parametrize(("announced", "warnings"), [({}, 1), ({"announced": "7:00"}, 0)])
def test_a_thousand_announcements_draw_a_warning(announced, warnings):
    zones = [
        {"kind": "slow_zone", "from": "A", "to": "B", "start": n, "end": n + 1, "factor": 2}
        | announced
        for n in range(1000)
    ]
    found = check(scenario(LINE, "A>D 8:00", disruptions=zones)).warnings
    assert sum("1,000 disruptions" in warning for warning in found) == warnings
