"""Staying aboard from trip to trip, and the delay that a vehicle carries over."""

import pandas as pd
import pytest
from feeds import read_feed, write_feed
from notation import departures, journeys, passengers, scenario

import sim
from sim.results.gtfs import export_gtfs

THROUGH = "a Red 0: A 8:00, J 8:10\nb Blue 0: J 8:11, B 8:20\nc Blue 0: J 8:41, B 8:50"
BACK = "a Red 0: A 8:00, B 8:05, J 8:10\nb Red 1: J 8:11, B 8:15, Q 8:20\nc Red 1: J 8:41, Q 8:50"


def feed(folder, trips, blocks, *links):
    """`blocks` names the trips of one vehicle, and links are like `a,b,4`."""
    transfers = "\n".join(["from_trip_id,to_trip_id,transfer_type", *links]) if links else None
    listed = pd.read_csv(write_feed(folder, trips, transfers=transfers) / "trips.txt")
    listed["block_id"] = ["v" if trip in blocks else "" for trip in listed.trip_id]
    listed.to_csv(folder / "trips.txt", index=False)
    return folder


def ride(engine, folder, *trips, keys=None, **sections):
    sections = {"transfers": {"walk": 120}} | sections
    return sim.simulate(read_feed(folder, passengers(*trips), sections, **keys or {}), engine)


def hold(train, station, duration, **keys):
    return [{"kind": "hold", "train": train, "station": station, "duration": duration} | keys]


@pytest.mark.parametrize(
    ("blocks", "links", "journey"),
    [
        ("ab", [], "a:A>J b:J>B 8:20"),
        ("", ["a,b,4"], "a:A>J b:J>B 8:20"),
        ("ac", ["a,b,4"], "a:A>J b:J>B 8:20"),
        ("ab", ["a,b,5"], "a:A>J c:J>B 8:50"),
        ("", [], "a:A>J c:J>B 8:50"),
    ],
    ids=["block", "type 4", "type 4 over a block", "type 5", "neither"],
)
def test_the_feed_says_where_riders_may_stay(engine, tmp_path, blocks, links, journey):
    assert journeys(ride(engine, feed(tmp_path, THROUGH, blocks, *links), "A>B 7:59")) == [journey]


def test_staying_aboard_is_no_change_no_wait_and_no_place_in_a_queue(engine, tmp_path):
    behaviour = {"transfer_penalty": 300, "allow": []}
    result = ride(engine, feed(tmp_path, THROUGH, "ab"), "A>B 7:59", passengers=behaviour)
    person = result.passengers.iloc[0]
    assert (person.strategy, person.transfers, person.wait_s) == ("direct", 0, 60)
    assert (person.ride_s, person.perceived_s) == (1200, 1260)
    assert result.legs[["stayed_aboard", "wait_s"]].values.tolist() == [[False, 60], [True, 0]]
    counts = result.trains.query("train != 'c'")[["stayed_aboard", "boarded", "alighted", "load"]]
    assert counts.values.tolist() == [[0, 1, 0, 1], [0, 0, 0, 1], [1, 0, 0, 1], [0, 0, 1, 0]]
    assert result.platforms.waiting.tolist() == [1, 0, 0]
    assert result.summary["fleet"] == 2


def test_nobody_sits_out_a_layover_to_pass_the_time(engine, tmp_path):
    trips = "a Red 0: A 8:00, J 8:10\nb Blue 0: J 9:00, B 9:10\nc Green 0: J 8:40, B 8:50"
    result = ride(
        engine, feed(tmp_path, trips, "ab"), "A>B 7:59", passengers={"weights": {"wait": 2}}
    )
    assert journeys(result) == ["a:A>J c:J>B 8:50"]


def test_riders_keep_their_place_even_in_a_smaller_train(engine, tmp_path):
    keys = {"route_capacity": {"Red": 2, "Blue": 1}}
    trips = ["A>B 7:59"] * 2 + ["J>B 7:30"] * 2
    result = ride(engine, feed(tmp_path, THROUGH, "ab"), *trips, keys=keys)
    assert journeys(result) == ["a:A>J b:J>B 8:20"] * 2 + ["c:J>B 8:50", "stranded"]
    assert result.passengers.denied.tolist() == [0, 0, 1, 2]


def test_a_train_that_reverses_puts_everyone_off_but_carries_its_delay(engine, tmp_path):
    folder = feed(tmp_path, BACK, "ab")
    result = ride(engine, folder, "A>Q 7:59", transfers={})
    assert not result.legs.stayed_aboard.any()
    assert result.passengers.transfers[0] == 1
    assert (
        departures(ride(engine, folder, "A>Q 7:59", disruptions=hold("a", "A", 300)), "b")[0]
        == "8:15"
    )


@pytest.mark.parametrize(
    "second",
    [
        "b Blue 0: J 8:11, B 8:15, Q 8:20",
        "b Blue 0: J 8:11, A 8:15, Q 8:20",
        "b Red 1: J 8:11, Q 8:20",
        "b Blue 0: K 8:11, Q 8:20",
    ],
    ids=["another route", "non-stop", "the other direction", "from elsewhere"],
)
def test_a_block_is_not_enough_where_the_vehicle_turns_back_or_runs_empty(tmp_path, second):
    folder = feed(tmp_path, f"a Red 0: A 8:00, B 8:05, J 8:10\n{second}", "ab")
    assert not read_feed(folder).plan.trips.runs_through.any()


def test_a_block_runs_on_from_a_stop_across_the_road(engine, tmp_path):
    folder = feed(tmp_path, "a Red 0: A 8:00, J 8:10\nb Blue 0: K 8:11, B 8:20", "ab")
    (folder / "stops.txt").write_text(
        "stop_id,stop_lat,stop_lon\nA,10,0\nJ,10.1,0\nK,10.101,0\nB,10.2,0"
    )
    assert journeys(ride(engine, folder, "A>B 7:59")) == ["a:A>J b:K>B 8:20"]


@pytest.mark.parametrize(
    ("turnaround", "arrives"), [(None, "8:24"), (30, "8:24:30"), (600, "8:25")]
)
def test_a_delay_carries_over_less_the_slack_in_the_layover(engine, tmp_path, turnaround, arrives):
    sections = {"trains": {"turnaround": turnaround}, "disruptions": hold("a", "A", 300)}
    result = ride(engine, feed(tmp_path, THROUGH, "ab"), "A>B 7:59", **sections)
    assert journeys(result) == [f"a:A>J b:J>B {arrives}"]


@pytest.mark.parametrize("announced", ["7:00", "8:05", "23:00"])
def test_riders_get_off_when_the_next_trip_is_cancelled(engine, tmp_path, announced):
    cancel = [{"kind": "cancel", "train": "b", "announced": announced}]
    result = ride(engine, feed(tmp_path, THROUGH, "ab"), "A>B 7:59", disruptions=cancel)
    assert journeys(result) == ["a:A>J c:J>B 8:50"]


def test_riders_can_leave_during_the_layover_when_told_of_a_hold(engine, tmp_path):
    trips = THROUGH + "\nd Green 0: J 8:15, B 8:30"
    result = ride(
        engine,
        feed(tmp_path, trips, "ab"),
        "A>B 7:59",
        disruptions=hold("b", "J", 1800, announced="8:12"),
        keys={"infer_shared_track": False},
    )
    assert journeys(result) == ["a:A>J d:J>B 8:30"]
    assert result.passengers[["ride_s", "walk_s", "wait_s"]].values.tolist() == [
        [720 + 900, 120, 120]
    ]


def test_riders_stay_aboard_through_a_closed_station(engine, tmp_path):
    closed = [{"kind": "closed_station", "station": "J", "start": "8:00", "end": "9:00"}]
    result = ride(engine, feed(tmp_path, THROUGH, "ab"), "A>B 7:59", disruptions=closed)
    assert journeys(result) == ["a:A>J b:J>B 8:20"]


def test_a_rider_whose_stop_is_closed_is_carried_on_even_with_no_way_back(engine, tmp_path):
    closed = [{"kind": "closed_station", "station": "J", "start": "8:05", "end": "9:00"}]
    result = ride(engine, feed(tmp_path, THROUGH, "ab"), "A>J 7:59", disruptions=closed)
    assert journeys(result) == ["a:A>J b:J>B stranded"]


def test_a_rider_who_is_carried_past_gets_off_only_where_that_is_allowed(engine, tmp_path):
    trips = "a Red 0: A 8:00, B 8:02, C 8:04 0/1, D 8:06\nr Red 1: D 8:10, C 8:12, B 8:14"
    closed = {"kind": "closed_station", "station": "B", "start": "8:01", "end": "8:05"}
    result = ride(engine, feed(tmp_path, trips, ""), "A>B 7:59", disruptions=[closed])
    assert journeys(result) == ["a:A>D r:D>B 8:14"]


def test_nobody_changes_where_a_trip_ends_with_no_drop_off(engine, tmp_path):
    trips = "a Red 0: A 8:00, J 8:10 0/1\nb Blue 0: J 8:11, B 8:20\nk Green 0: J 8:13, B 8:15"
    assert journeys(ride(engine, feed(tmp_path, trips, "ab"), "A>B 7:59")) == ["a:A>J b:J>B 8:20"]


def test_a_what_if_that_breaks_a_block_is_pointed_out(engine, tmp_path):
    keys = {"changes": [{"kind": "shift", "trains": ["a"], "by": 120}]}
    with pytest.warns(sim.ScenarioWarning, match="1 trips leave before .* b does after a"):
        result = ride(engine, feed(tmp_path, THROUGH, "ab"), "A>B 7:59", keys=keys)
    assert journeys(result) == ["a:A>J c:J>B 8:50"]


def test_a_block_survives_the_dropping_of_other_trains(tmp_path):
    folder = feed(tmp_path, "z Red 0: A 7:00, J 7:10\n" + THROUGH, "ab")
    result = ride(
        "simpy", folder, "A>B 7:59", keys={"changes": [{"kind": "drop", "trains": ["z"]}]}
    )
    assert journeys(result) == ["a:A>J b:J>B 8:20"]


def test_a_train_that_divides_keeps_its_first_link_and_says_so(tmp_path):
    with pytest.warns(sim.ScenarioWarning, match="do not divide or join: 1, as in row 2"):
        result = ride("simpy", feed(tmp_path, THROUGH, "", "a,c,4", "a,b,4"), "A>B 7:59")
    assert journeys(result) == ["a:A>J b:J>B 8:20"]


@pytest.mark.parametrize(("links", "changes"), [([], 0), (["t,t,5"], 1)])
def test_a_repeated_loop_runs_on_unless_the_feed_forbids_it(tmp_path, links, changes):
    folder = feed(tmp_path, "t: A 8:00, B 8:03, C 8:06, A 8:09", "t", *links)
    (folder / "frequencies.txt").write_text(
        "trip_id,start_time,end_time,headway_secs\nt,8:00:00,9:00:00,600"
    )
    assert ride("simpy", folder, "C>B 8:00").passengers.transfers[0] == changes


def ring(departures, *trips, **sections):
    line = {"name": "R", "stations": list("ABCA"), "run_times": [120] * 3}
    line["services"] = [{"direction": "up", "departures": departures}]
    return sim.build(lines=[line], demand=passengers(*trips), **sections)


def test_a_lap_is_run_by_the_last_vehicle_to_come_round(engine):
    # Laps of 7 minutes end at 8:07 and 8:09. The first has left the line by 8:10.
    result = sim.simulate(ring(["8:00", "8:02", "8:10"], "C>B 8:00", "C>B 8:06"), engine)
    assert result.passengers.transfers.tolist() == [0, 0]
    assert result.legs.train.tolist() == ["R-up-08:02", "R-up-08:10"] * 2
    assert result.summary["fleet"] == 2


@pytest.mark.parametrize(("turnaround", "changes"), [(180, 0), (181, 1)])
def test_a_vehicle_runs_the_next_lap_only_if_it_is_ready(turnaround, changes):
    built = ring(["8:00", "8:10"], "C>B 8:00", trains={"turnaround": turnaround})
    assert sim.simulate(built).passengers.transfers[0] == changes


def test_a_late_lap_delays_the_next_by_its_dwell_and_no_headway(engine):
    late = {"trains": {"min_headway": 120}, "disruptions": hold("R-up-08:00", "B", 300)}
    result = sim.simulate(ring(["8:00", "8:10"], "B>B 8:00", "C>B 8:00", **late), engine)
    assert departures(result, "R-up-08:10")[0] == "8:12:30"
    assert result.trains.departure_s.iloc[4] == 8 * 3600 + 750
    assert result.passengers.transfers[1] == 0


def test_a_vehicle_with_no_layover_does_not_wait_for_itself(engine):
    # The next lap leaves at the instant of arrival, before the last dwell of this one has ended.
    result = sim.simulate(
        ring(["8:00", "8:07"], "C>B 8:00", disruptions=hold("R-up-08:00", "B", 60)), engine
    )
    assert journeys(result) == ["R-up-08:00:C>A R-up-08:07:A>B 8:10"]


def test_a_loop_that_comes_back_the_way_it_went_is_no_ring(engine):
    lap = "{} M up: A 8:{}0, B 8:{}1, C 8:{}2, D 8:{}3, B 8:{}4, A 8:{}5"
    trains = "\n".join(lap.format(name, *[n] * 6) for n, name in enumerate("ab"))
    assert sim.simulate(scenario(trains, "D>C 8:00"), engine).passengers.transfers[0] == 1


@pytest.mark.parametrize("links", [[], ["a,b,5"]])
def test_an_export_keeps_the_links(tmp_path, links):
    original = feed(tmp_path / "in", THROUGH, "ab", *links)
    export_gtfs(read_feed(original), tmp_path / "out")
    late = {"disruptions": hold("a", "A", 300)}
    before, after = (
        ride("simpy", folder, "A>B 7:59", **late, transfers={})
        for folder in (original, tmp_path / "out")
    )
    pd.testing.assert_frame_equal(before.legs, after.legs)
    assert after.legs.stayed_aboard.tolist() == [False, not links]
    assert departures(after, "b")[0] == "8:15"
    assert pd.read_csv(tmp_path / "out" / "trips.txt").block_id.tolist() == ["a", "a", "c"]
