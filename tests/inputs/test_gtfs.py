"""Reading GTFS, a feature at a time."""

import shutil
import zipfile

import pytest
from feeds import CALENDAR, DATE, read_feed, write_feed
from notation import departures, journeys, passengers

import sim
from sim import limits

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
SHUTTLE = "t: A 8:00, B 8:10"
TRANSFERS = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


def run(feed, *trips, sections=None, **keys):
    return sim.simulate(read_feed(feed, passengers(*trips) if trips else None, sections, **keys))


def passes(result, train):
    return result.trains.query("train == @train and not stops").station.tolist()


@pytest.mark.parametrize(
    ("date", "trains"),
    [
        ("2025-08-01", ["weekday"]),
        ("2025-08-06", ["weekday", "extra"]),
        (20250815, ["weekend"]),
        ("2025-08-31", ["weekend"]),
    ],
)
def test_service_goes_by_the_calendar_and_its_exceptions(tmp_path, date, trains):
    feed = write_feed(
        tmp_path,
        "weekday M 0 wk: A 8:00, B 8:10\nweekend M 0 we: A 9:00, B 9:10\n"
        "extra M 0 x: A 7:00, B 7:10",
        calendar=CALENDAR + "we,0,0,0,0,0,1,1,20250801,20250831",
        calendar_dates="service_id,date,exception_type\nx,20250806,1\nwk,20250815,2\nwe,20250815,1",
    )
    assert list(read_feed(feed, date=date).plan.trains) == trains


@pytest.mark.parametrize(
    ("date", "named"),
    [
        ("2025-08-09", "2025-08-07, 2025-08-08, 2025-08-11"),
        ("2030-01-01", "2025-08-27, 2025-08-28, 2025-08-29"),
        (None, "2025-08-01, 2025-08-04, 2025-08-05"),
    ],
)
def test_a_date_without_service_names_the_nearest_with_some(tmp_path, date, named):
    with pytest.raises(sim.InputError, match=f"timetable.date: .*{named}"):
        read_feed(write_feed(tmp_path, SHUTTLE), date=date)


@pytest.mark.parametrize(
    ("keys", "trains", "stations"),
    [
        ({"modes": "metro"}, ["m", "u"], "ABC"),
        ({"modes": [3]}, ["b"], "CD"),
        ({"routes": ["red", "B"]}, ["m", "b"], "ABCD"),
        ({"routes": ["Red", "B"], "modes": "Subway"}, ["m"], "AB"),
    ],
)
def test_filters_keep_routes_and_their_stations(tmp_path, keys, trains, stations):
    feed = write_feed(
        tmp_path,
        "m M: A 8:00, B 8:10\nu U: B 8:00, C 8:10\nb B: C 8:00, D 8:10",
        routes="route_id,route_type,route_short_name\nM,1,Red\nU,402,U1\nB,3,10",
    )
    scenario = read_feed(feed, **keys)
    assert (list(scenario.plan.trains), "".join(scenario.network.stations)) == (trains, stations)


def test_frequencies_repeat_a_trip_until_before_the_end_time(tmp_path):
    bands = FREQUENCIES + "t,6:00:00,6:30:00,900\nt,23:40:00,0:05:00,1200"
    result = run(write_feed(tmp_path, "t: A 0:01-0:02, B 0:12", frequencies=bands))
    assert result.trains.train.unique().tolist() == [
        f"t@{time}:00" for time in ("06:00", "06:15", "23:40", "24:00")
    ]
    assert departures(result, "t@06:15:00") == ["6:15", "6:25"]


HUB = """stop_id,stop_name,location_type,parent_station
    A,Alpha,,
    H,Hub,1,
    H1,Hub north,0,H
    H2,Hub south,0,H
    door,Hub door,2,H
    Y,Yard,,
    Z,Zulu,,"""
CHANGE = """a M: A 8:00, H1 8:10
    same N: H1 8:10, Y 8:20
    first P: H2 8:11, Z 8:21
    second P: H2 8:13, Z 8:23
    third Q: H2 8:16, Z 8:26"""


def test_a_station_is_the_parent_and_answers_to_ids_and_names(tmp_path):
    result = run(write_feed(tmp_path, CHANGE, stops=HUB), "alpha>hub 8:00", "A>H2 8:00")
    assert result.passengers.destination.tolist() == ["H", "H"]
    assert result.trains.query("station == 'H'").platform.unique().tolist() == ["H1", "H2"]


@pytest.mark.parametrize(
    ("rows", "taken"),
    [
        ("", "first"),
        ("H,H,2,61", "second"),
        ("H,H,2,60", "first"),
        ("H2,H1,2,600", "first"),
        ("H1,H2,2,60\nH,H,2,600", "first"),
        ("H,H,2,120,M,P\nH1,H2,2,0,M,\nH,H,2,600", "second"),
        ("H,H,2,120,M,\nH1,H2,2,0", "second"),
        ("H,H,3,,M,P", "third"),
        ("H1,H2,1,\nH,H,2,600", "first"),
        ("H1,H2,3,", None),
    ],
)
def test_the_most_specific_transfer_counts(tmp_path, rows, taken):
    feed = write_feed(tmp_path, CHANGE, stops=HUB, transfers=TRANSFERS + rows)
    result = run(feed, "A>Z 8:00")
    assert result.legs.train.tolist() == (["a", taken] if taken else [])


def test_a_transfer_between_stations_is_a_walk_one_way(tmp_path):
    trips = "a M: A 8:00, B 8:10\nb N: C 8:15, D 8:20\nc N: D 9:00, C 9:05\nd M: B 9:30, A 9:40"
    feed = write_feed(tmp_path, trips, transfers=TRANSFERS + "B,C,2,300")
    assert journeys(run(feed, "A>D 8:00", "D>A 9:00")) == ["a:A>B b:C>D 8:20", "no_route"]


def test_a_walk_with_no_time_goes_by_distance(tmp_path):
    stops = "stop_id,stop_lat,stop_lon\nA,10,0\nB,10.001,0"  # 111.2 m, at 1.2 m/s
    feed = write_feed(tmp_path, SHUTTLE, stops=stops, transfers=TRANSFERS + "B,A,0,")
    assert journeys(run(feed, "B>A 8:00")) == ["8:01:33"]


def test_no_pickup_and_no_drop_off(tmp_path):
    feed = write_feed(tmp_path, "t: A 8:00, B 8:01 1/0, C 8:02 0/1, D 8:03 1/1, E 8:04 2/3, F 8:05")
    result = run(feed, *(f"{pair} 8:00" for pair in ("A>B", "B>F", "A>C", "C>F", "D>F", "A>E")))
    assert (result.passengers.status == "arrived").tolist() == [1, 0, 0, 1, 0, 1]
    assert passes(result, "t") == ["D"]


@pytest.mark.parametrize(
    ("files", "middle"),
    [
        ({}, "8:04"),
        ({"stops": "stop_id,stop_lat,stop_lon\nA,10,0\nB,10.01,0\nC,10.04,0"}, "8:02"),
        (
            {
                "stop_times": """trip_id,stop_sequence,stop_id,arrival_time,departure_time,\
                shape_dist_traveled\nt,3,C,8:08:00,8:08:00,4\nt,1,A,8:00:00,8:00:00,0\nt,2,B,,,3"""
            },
            "8:06",
        ),
    ],
)
def test_blank_times_are_interpolated(tmp_path, files, middle):
    feed = write_feed(tmp_path, "t: A 8:00, B, C 8:08", **files)
    assert departures(run(feed), "t") == ["8:00", middle, "8:08"]


def test_times_go_on_past_midnight_however_they_are_written(tmp_path):
    trips = "wraps: A 23:50, B 23:59-0:01, C, D 0:11\non: A 24:50, D 25:10\nearly: A 0:10, D 0:20"
    result = run(write_feed(tmp_path, trips), infer_passes=False)
    assert departures(result, "wraps") == ["23:50", "24:01", "24:06", "24:11"]
    assert departures(result, "on") == ["24:50", "25:10"]
    assert departures(result, "early") == ["0:10", "0:20"]


def test_loops_and_overtaking_run_as_published(tmp_path):
    trips = "slow M 0: A 8:00, B 8:10, C 8:20, A 8:30\nfast M 0: A 8:05, C 8:11, A 8:15"
    result = run(write_feed(tmp_path, trips), "A>C 8:00", "B>A 8:00")
    assert journeys(result) == ["fast:A>C 8:11", "slow:B>A 8:30"]
    assert passes(result, "fast") == ["B"]


def test_each_kind_of_mending_is_reported_once_with_its_count(tmp_path):
    trips = "t: A 8:00, B, C, D 8:09, D 8:10\nlone: A 9:00\nundated M 0 x: A 9:00, B 9:10"
    feed = write_feed(tmp_path, trips, transfers=TRANSFERS + "A,gone,2,60\nA,A,4,")
    with (feed / "stop_times.txt").open("a") as file:
        file.write("t,10,B,,,,\nt,10,B,,,,\nghost,1,A,8:00:00,8:00:00,,\n")
    scenario = read_feed(feed)
    assert len(scenario.plan.calls.train) == 4
    assert [note.split("/", 1)[1].rsplit(", as in", 1)[0] for note in scenario.notes] == [
        "trips.txt: trips left out because no calendar has their service: 1",
        "stop_times.txt: rows ignored because trips.txt lacks their trip: 1",
        "stop_times.txt: duplicate rows ignored: 2",
        "stop_times.txt: blank times interpolated: 2",
        "stop_times.txt: calls joined to the one before, which is at the same station: 1",
        "trips.txt: trips left out because they call at under two stations: 1",
        "transfers.txt: rows of type 4 or 5 ignored because they do not name both trips: 1",
        "transfers.txt: rows ignored because the feed lacks their stop or route: 1",
    ]


SIDES = """stop_id,stop_name,stop_lat,stop_lon
    A,Alpha,10,0
    N,Mid,10.01,0
    S,Mid,10.01,0.001
    far,Mid,10.02,0
    B,Beta,10.03,0"""


@pytest.mark.parametrize(
    ("keys", "station"),
    [({"merge": {"Centre": ["N", "S"]}}, "Centre"), ({"merge_by_name": 1}, "N")],
)
def test_merged_stops_are_platforms_of_one_station(tmp_path, keys, station):
    feed = write_feed(tmp_path, "a M: A 8:00, N 8:10\nb P: S 8:12, B 8:20", stops=SIDES)
    assert journeys(run(feed, "A>B 8:00")) == ["no_route"]
    result = run(feed, "A>B 8:00", sections={"transfers": {"walk": 90}}, **keys)
    assert journeys(result) == [f"a:A>{station} b:{station}>B 8:20"]
    assert result.passengers.walk_s.tolist() == [90]
    assert "far" in read_feed(feed, **keys).network.stations


def test_an_alias_settles_a_name_that_stations_share(tmp_path):
    feed = write_feed(tmp_path, "a: A 8:00, S 8:10", stops=SIDES)
    with pytest.raises(sim.InputError, match='"Mid" could be "N", "S", "far"'):
        run(feed, "A>Mid 8:00")
    aliases = {"stations": {"S": {"aliases": ["Mid", "0042"]}}}
    assert journeys(run(feed, "A>Mid 8:00", "A>0042 8:00", sections=aliases)) == ["a:A>S 8:10"] * 2


CORRIDOR = """express X 0: A 8:00, D 8:06
    local L 0: D 8:07, C 8:09, B 8:11, A 8:13
    later L 1: A 9:00, B 9:02, C 9:04, D 9:06"""


def test_a_corridor_names_the_strategy_and_shows_the_passes(tmp_path):
    feed = write_feed(tmp_path, CORRIDOR)
    apart, joined = run(feed, "A>C 8:00"), run(feed, "A>C 8:00", corridors={"Main": ["X", "L"]})
    assert journeys(apart) == journeys(joined) == ["express:A>D local:D>C 8:09"]
    assert (apart.passengers.strategy[0], passes(apart, "express")) == ("interchange", [])
    assert (joined.passengers.strategy[0], passes(joined, "express")) == ("o_turn", ["B", "C"])
    assert departures(joined, "express") == ["8:00", "8:02", "8:04", "8:06"]


def test_a_route_keeps_its_own_capacity_in_a_corridor(tmp_path):
    keys = {"corridors": {"Main": ["X", "L"]}, "lines": {"Main": {"capacity": 2}}}
    result = run(write_feed(tmp_path, CORRIDOR), *["A>D 8:00"] * 4, route_capacity={"X": 1}, **keys)
    assert result.legs.train.tolist() == ["express", "later", "later"]


@pytest.mark.parametrize(
    ("others", "passed"),
    [
        ("a: A 7:00, B 7:01, C 7:02\nb: B 7:00, C 7:01, Z 7:02", ["B", "C"]),
        ("a: A 7:00, B 7:01, D 7:02, Z 7:03\nb: A 7:00, C 7:01, D 7:02, Z 7:03", ["D"]),
        ("a: A 7:00, far 7:10, Z 7:20", []),
    ],
    ids=["pieced together", "two ways", "a detour"],
)
def test_passes_are_inferred_only_where_they_are_certain(tmp_path, others, passed):
    rows = (f"{stop},10.0{number},0" for number, stop in enumerate("ABCDZ"))
    stops = "\n".join(["stop_id,stop_lat,stop_lon", *rows, "far,10,0.5"])
    result = run(write_feed(tmp_path, f"t: A 8:00, Z 8:10\n{others}", stops=stops))
    assert passes(result, "t") == passed


def test_a_zip_may_hold_the_feed_in_a_folder_and_mix_encodings(tmp_path):
    feed = write_feed(tmp_path / "feed", SHUTTLE, routes="route_id,route_type\nM,1\n赤,1")
    (feed / "stops.txt").write_bytes("Stop_ID;stop_name\r\nA;東京\r\nB;上野".encode("shift_jis"))
    path = shutil.make_archive(tmp_path / "all", "zip", tmp_path, "feed")
    result = run(path, "東京>上野 8:00", encoding="shift_jis", routes=["M", "赤"])
    assert journeys(result) == ["t:A>B 8:10"]
    assert "timetable.gtfs/stops.txt" in result.summary["input_hashes"]


@pytest.mark.parametrize(
    ("trips", "files", "keys", "message"),
    [
        ("t: A 8:00, B 7:59", {}, {}, "stop_times.txt row 3: time runs backwards"),
        ("t: A 8:00, B", {}, {}, "stop_times.txt row 3: a trip's first and last stop need times"),
        ("t: A 8:00, B 900", {}, {}, 'row 3: arrival_time "900" is not a time'),
        ("t: A 8:00, B 8:10 4/0", {}, {}, 'row 3: pickup_type "4" is not a whole number from 0 to'),
        ("t: A 8:00", {}, {}, f"no trip of {DATE} calls at two stations"),
        (SHUTTLE, {"stops": "stop_id\nA"}, {}, 'row 3: stops.txt has no stop_id "B"'),
        (SHUTTLE, {"stops": "id\nA"}, {}, 'stops.txt: no column "stop_id"'),
        (SHUTTLE, {"stops": "stop_id,stop_name\nA,x\nA,y"}, {}, "row 3: has the same stop_id as"),
        (SHUTTLE, {"routes": None}, {}, "routes.txt is missing"),
        (SHUTTLE, {"calendar": None}, {}, "no rows in calendar.txt or calendar_dates.txt"),
        (SHUTTLE, {"stop_times": None}, {}, "not a GTFS feed"),
        (SHUTTLE, {"frequencies": FREQUENCIES + "t,6:00,7:00,0"}, {}, "row 2: headway_secs is 0"),
        (SHUTTLE, {}, {"date": "06/08/2025"}, 'timetable.date: "06/08/2025" is not a date'),
        (SHUTTLE, {}, {"modes": "tram"}, 'timetable.modes: .* Choose from "metro"'),
        (SHUTTLE, {}, {"routes": "N"}, 'timetable.routes: no route "N"'),
        (SHUTTLE, {}, {"merge": {"X": ["A"], "Y": ["A"]}}, '"A" is also in "X"'),
        (SHUTTLE, {}, {"merge": {"B": ["A"]}}, "a stop outside it has that id"),
        (SHUTTLE, {}, {"corridors": {"X": "M", "Y": "M"}}, '"M" is also in "X"'),
        (SHUTTLE, {}, {"file": "calls.csv"}, "file is for a table of calls"),
        (SHUTTLE, {}, {"gtfs": None, "file": "calls.csv"}, "date is for a GTFS feed"),
    ],
)
def test_bad_feeds_and_keys(tmp_path, trips, files, keys, message):
    with pytest.raises(sim.InputError, match=message):
        read_feed(write_feed(tmp_path, trips, **files), **keys)


def test_too_many_calls_are_refused_before_they_are_made(tmp_path):
    trips = "t: " + ", ".join(f"S{number} 8:{number:02}" for number in range(60))
    feed = write_feed(tmp_path, trips, frequencies=FREQUENCIES + "t,0:00:00,48:00:00,1")
    with pytest.raises(sim.InputError, match=f"calls: {60 * 48 * 3600:,} is more than the limit"):
        read_feed(feed)


def test_a_zip_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stop_times.txt", " " * 100_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(sim.InputError, match="unpacked: bytes: 100,000 is more than the limit"):
        read_feed(tmp_path / "feed.zip")
