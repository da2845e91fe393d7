"""What real feeds have beyond the basics: nights, transfer times, pathways, and several feeds."""

import random

import pandas as pd
import pytest
from feeds import CALENDAR, DATE, read_feed, write_feed
from notation import journeys, on_both_engines, passengers

import sim
from sim.results.gtfs import export_gtfs

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
TRANSFERS = (
    "from_stop_id,to_stop_id,transfer_type,min_transfer_time,"
    "from_trip_id,to_trip_id,from_route_id,to_route_id\n"
)
HUB = "stop_id,location_type,parent_station\nA,,\nB,,\nX,1,\nX1,,X\nX2,,X"


def run(feed, *trips, sections=None, **keys):
    return on_both_engines(read_feed(feed, passengers(*trips), sections, **keys))


def hourly(hours):
    return "\n".join(
        f"t{hour}: A {hour}:40, B {hour}:55, C {hour + 1}:10, D {hour + 1}:20" for hour in hours
    )


def test_an_all_night_line_has_no_gap_at_either_end_of_the_day(tmp_path):
    feed = write_feed(tmp_path, hourly(range(24)))
    result = run(feed, "C>D 0:05", "A>D 26:00")
    assert journeys(result) == ["t23@2025-08-05:C>D 0:20", "t2@2025-08-07:A>D 27:20"]
    assert result.summary["trains"] == 1 + 24 + 6
    assert len(read_feed(feed, neighbouring_dates=False).plan.trains) == 24
    assert len(read_feed(feed, date="2025-08-08").plan.trains) == 1 + 24  # Saturday has none


def test_a_feed_that_closes_for_the_night_is_unchanged(tmp_path):
    assert len(read_feed(write_feed(tmp_path, hourly(range(4, 25)))).plan.trains) == 21
    feed = write_feed(tmp_path, hourly([0, *range(5, 24)]))
    scenario = read_feed(feed)
    assert len(scenario.plan.trains) == 20
    assert "timetable.neighbouring_dates = true" in scenario.notes[0]
    assert journeys(run(feed, "A>B 24:30", neighbouring_dates=True)) == ["t0@2025-08-07:A>B 24:55"]


ONE_PLATFORM = """a Red: A 8:00, X1 8:10
    b Blue: X1 8:11, B 8:20
    own Red: X1 8:12, B 8:25
    c Blue: X1 8:15, B 8:24"""


@pytest.mark.parametrize(
    ("rows", "taken"),
    [
        ("", "b"),
        ("X1,X1,2,300", "c"),
        ("X,X,2,300", "c"),
        ("X,X,2,301", "own"),
        ("X,X,0,", "b"),
        ("X,X,2,301\nX1,X1,1,,a,b", "b"),
        ("X,X,2,301\nX1,X1,2,300,a,", "c"),
        ("X,X,3,,,b", "c"),
        ("X,X,2,60,,,Red,Blue\nX,X,2,90,,b", "c"),
        ("X,X,2,90,a,,,Blue\nX,X,2,60,a,b", "b"),
    ],
)
def test_times_on_one_platform_and_for_particular_trips(tmp_path, rows, taken):
    feed = write_feed(tmp_path, ONE_PLATFORM, stops=HUB, transfers=TRANSFERS + rows)
    result = run(feed, "A>B 8:00", sections={"transfers": {"walk": 600}})
    assert result.legs.train.tolist() == ["a", taken]


def test_a_timed_transfer_between_stops_is_always_made(tmp_path):
    stops = "stop_id,stop_lat,stop_lon\nA,9,0\nP,10,0\nQ,10.001,0\nB,11,0"  # 93 s apart
    trips = "a M: A 8:00, P 8:10\nb N: Q 8:11, B 8:20"
    feed = write_feed(tmp_path, trips, stops=stops, transfers=TRANSFERS + "P,Q,1,")
    assert run(feed, "A>B 8:00").passengers.walk_s.tolist() == [60]


@pytest.mark.parametrize("seed", range(12))
def test_random_transfers_hold_on_both_engines_and_come_back_from_an_export(tmp_path, seed):
    rng = random.Random(seed)
    stops, trips = ["A", "B1", "B2", "C", "D1", "D2", "E"], []
    for number in range(24):
        called, start = sorted(rng.sample(stops, 3), reverse=number % 2), rng.randrange(40)
        calls = ", ".join(f"{stop} 8:{start + 4 * n:02}" for n, stop in enumerate(called))
        trips.append(f"t{number} {'XYZ'[number % 3]} {number % 2}: {calls}")
    named = ["", *(f"t{number}" for number in range(12))]
    keys = {(stop, stop, *rng.choices(named, k=2)) for stop in rng.choices("ABCDE", k=60)}
    keys |= {(stop, stop, "", "") for stop in "BC"}
    rows = [
        f"{a},{b},{rng.choice('2223')},{rng.choice([0, 60, 300])},{c},{d}"
        for a, b, c, d in sorted(keys)
    ]
    feed = write_feed(
        tmp_path / "in",
        "\n".join(trips),
        stops="stop_id,parent_station\nA,\nB1,B\nB2,B\nC,\nD1,D\nD2,D\nE,",
        transfers=TRANSFERS + "\n".join(rows),
    )
    demand = passengers(*(f"{a}>{b} 8:{t}0" for a in "ABCDE" for b in "ABCDE" for t in "012"))
    sections = {"trains": {"capacity": 3}, "transfers": {"walk": 120}}
    if seed % 2:
        sections["noise"] = {"run_time": 0.3}
    original = read_feed(feed, demand, sections, share_platforms=seed % 3 == 0)
    export_gtfs(original, tmp_path / "out")
    again = sim.simulate(read_feed(tmp_path / "out", demand, sections), "fast")
    pd.testing.assert_frame_equal(on_both_engines(original).passengers, again.passengers)


STATION = """stop_id,location_type,parent_station
    A,,
    B,,
    X,1,
    X1,,X
    X2,,X
    hall,3,X
    north,2,X
    south,2,X
    front,4,X2
    back,4,X2"""
PATHWAYS = """pathway_id,from_stop_id,to_stop_id,is_bidirectional,traversal_time,length
    1,north,hall,1,40,
    2,south,hall,0,10,
    3,hall,X1,1,,120
    4,hall,back,1,140,
    5,hall,front,1,160,"""


def test_pathways_give_changes_and_gate_walks_unless_something_else_does(tmp_path):
    trips = "a M: A 8:00, X1 8:10\nb N: X2 8:20, B 8:30"
    feed = write_feed(tmp_path, trips, stops=STATION, pathways=PATHWAYS)

    def walks(**keys):
        return run(feed, "A>B 8:00", "X>B 8:00", "A>X 8:00", **keys).passengers.walk_s.tolist()

    assert walks() == [100 + 140, 10 + (100 + 140) / 2, 40 + (100 + 140) / 2]
    assert walks(pathways=False) == [0, 0, 0]
    write_feed(tmp_path, trips, stops=STATION, transfers=TRANSFERS + "X,X,2,75")
    assert walks(sections={"stations": {"X": {"access": 5}}}) == [75, 5, 160]


@pytest.mark.parametrize("row", ["X1,X2,0", "X1,X2,2"])
def test_a_transfer_with_no_time_leaves_the_pathway_as_it_is(tmp_path, row):
    trips = "a M: A 8:00, X1 8:10\nb N: X2 8:20, B 8:30"
    feed = write_feed(tmp_path, trips, stops=STATION, pathways=PATHWAYS, transfers=TRANSFERS + row)
    assert run(feed, "A>B 8:00").passengers.walk_s.tolist() == [100 + 140]


@pytest.mark.parametrize(
    ("row", "doubt"), [("X2,X1,0,90", "no way to another"), ("X,X1,1,90", "end at a station")]
)
def test_pathways_that_give_no_walk_draw_a_warning(tmp_path, row, doubt):
    trips = "a M: A 8:00, X1 8:10\nb N: X2 8:20, B 8:30"
    ways = f"from_stop_id,to_stop_id,is_bidirectional,traversal_time\n{row}"
    [note] = read_feed(write_feed(tmp_path, trips, stops=HUB, pathways=ways)).notes
    assert doubt in note


def test_far_stops_are_not_merged_into_a_change_of_no_time_in_silence(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon\nA,,9,0\nP,Cross,10,0\nQ,Cross,10.004,0\nB,,11,0"
    feed = write_feed(tmp_path, "a M: A 8:00, P 8:10\nb N: Q 8:15, B 8:20", stops=stops)
    assert "445 m apart" in read_feed(feed, merge_by_name=True).notes[0]
    assert read_feed(feed, None, {"transfers": {"walk": 300}}, merge_by_name=True).notes == ()


def test_near_stations_of_different_lines_are_named_until_a_key_decides(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon\nA,,9,0\nP,Cons,10,0\nQ,Paul,10.001,0\nB,,11,0"
    feed = write_feed(tmp_path, "a M: A 8:00, P 8:10\nb N: Q 8:15, B 8:20", stops=stops)
    assert '"Cons" and "Paul" (111 m)' in read_feed(feed).notes[0]
    assert read_feed(feed, walk_within=0).notes == ()
    assert journeys(run(feed, "A>B 8:00", walk_within=110)) == ["no_route"]
    assert run(feed, "A>B 8:00", walk_within=112).passengers.walk_s.tolist() == [93]


def test_trips_on_demand_are_left_out(tmp_path):
    times = """trip_id,stop_sequence,stop_id,arrival_time,departure_time,\
        start_pickup_drop_off_window
        t,1,A,8:00:00,8:00:00,\nt,2,B,8:10:00,8:10:00,\nf,1,A,,,8:00:00\nf,2,B,,,8:00:00"""
    scenario = read_feed(write_feed(tmp_path, "t: A 8:00, B 8:10\nf: A, B", stop_times=times))
    assert list(scenario.plan.trains) == ["t"]
    assert [note.split(": ")[1] for note in scenario.notes] == [
        "rows ignored because their trip runs on demand"
    ]


def test_the_ids_of_several_feeds_are_kept_apart(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon\n"
    one = write_feed(tmp_path / "metro", "t: 1 8:00, 2 8:10", stops=f"{stops}1,Zoo,9,0\n2,Hub,10,0")
    other = write_feed(
        tmp_path / "rail",
        "t: 1 8:15, 3 8:30\nu M 0 we: 1 8:11, 3 8:20",
        stops=f"{stops}1,Hub,10,0\n3,Sea,11,0",
        calendar=CALENDAR + "we,0,0,0,0,0,1,1,20250801,20250831",
    )
    result = run([one, other], "Zoo>Sea 8:00", merge_by_name=True)
    assert journeys(result) == ["metro:t:metro:1>Hub rail:t:Hub>3 8:30"]
    assert "metro: none of its chosen" in read_feed([one, other], date="2025-08-09").notes[0]
    write_feed(other, "t: 1 8:15, 3 8:14")
    with pytest.raises(sim.InputError, match=r"^rail/stop_times.txt row 3: time runs backwards"):
        read_feed([one, other])


def test_an_export_keeps_the_feed_s_stop_ids(tmp_path):
    stops = "stop_id,parent_station,platform_code\nA,,\nB,,\n701,X,1\n702,X,2"
    trips = "a M 0: A 8:00, B 8:05, 701 8:10\nb N 0: A 8:03, B 8:08, 702 8:13"
    export_gtfs(
        read_feed(write_feed(tmp_path / "in", trips, stops=stops), share_platforms=True),
        tmp_path / "out",
    )
    times = pd.read_csv(tmp_path / "out" / "stop_times.txt", dtype=str)
    assert times.stop_id.tolist() == ["A", "B", "701", "A", "B", "702"]
    assert read_feed(tmp_path / "out", date=DATE).network.platforms.count("M up + N up") == 2
