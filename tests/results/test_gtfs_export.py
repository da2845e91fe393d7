"""`export-gtfs` and `new --gtfs`."""

import random
import shutil
import zipfile

import pandas as pd
import pytest
from feeds import DATE, read_feed, write_feed
from notation import passengers, scenario, skipstop
from random_scenarios import random_sections

import sim
from sim.inputs.starter import starter
from sim.results.gtfs import export_gtfs

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")


def assert_same_journeys(one, other):
    one, other = sim.simulate(one), sim.simulate(other)
    for table in ("passengers", "legs"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_exact=True)


def assert_valid(folder):
    """The specification's required files, fields, formats, keys and references."""
    names = ("agency", "calendar", "routes", "stops", "trips", "stop_times", "transfers")
    agency, calendar, routes, stops, trips, times, transfers = (
        pd.read_csv(folder / f"{name}.txt", dtype=str, keep_default_na=False) for name in names
    )
    assert (agency[["agency_name", "agency_url", "agency_timezone"]] != "").all(axis=None)
    assert (stops[["stop_name", "stop_lat", "stop_lon"]] != "").all(axis=None)
    assert all(ids.is_unique for ids in (stops.stop_id, routes.route_id, trips.trip_id))
    assert set(stops.parent_station) - {""} <= set(stops.stop_id[stops.location_type == "1"])
    assert set(times.stop_id) <= set(stops.stop_id[stops.location_type == "0"])
    assert set(times.trip_id) == set(trips.trip_id)
    assert set(trips.route_id) <= set(routes.route_id)
    assert set(trips.service_id) <= set(calendar.service_id)
    assert set(trips.direction_id) <= {"0", "1"}
    for _, calls in times.groupby("trip_id"):
        clock = pd.Series(calls[["arrival_time", "departure_time"]].to_numpy().ravel())
        assert clock.str.fullmatch(r"\d\d:[0-5]\d:[0-5]\d").all()
        assert clock.is_monotonic_increasing
    assert {*transfers.from_stop_id, *transfers.to_stop_id} <= set(stops.stop_id)
    assert not transfers.duplicated([key for key in transfers if key.endswith("_id")]).any()
    assert transfers.min_transfer_time.str.fullmatch(r"\d*").all()


@pytest.mark.parametrize("seed", range(20))
def test_random_scenarios_come_back_with_the_same_journeys(tmp_path, seed):
    sections = random_sections(seed, passengers=60)
    sections["transfers"]["walk"] += seed % 3 / 8
    original = sim.build(**sections)
    export_gtfs(original, tmp_path)
    kept = {key: sections[key] for key in ("trains", "passengers")}
    assert_same_journeys(original, read_feed(tmp_path, sections["demand"], kept))
    if seed < 6:
        assert_valid(tmp_path)


@pytest.mark.parametrize("seed", range(8))
def test_a_feed_comes_back_with_its_corridors_and_every_kind_of_transfer(tmp_path, seed):
    rng = random.Random(seed)
    stops = ["A", "B1", "B2", "C", "D1", "D2", "E"]
    trips = []
    for number in range(30):
        called = sorted(rng.sample(stops, 4), reverse=number % 2)
        start = rng.randrange(40)
        calls = (f"{s} 8:{start + 3 * n:02} {rng.choice('0001')}/0" for n, s in enumerate(called))
        trips.append(f"t{number} {'XYZ'[number % 3]} {number % 2}: {', '.join(calls)}")
    ends, routes = [*stops, "B", "D", "F"], ["", "", "X", "Y", "Z"]
    keys = sorted({(*rng.choices(ends, k=2), *rng.choices(routes, k=2)) for _ in range(30)})
    rows = [",".join([*key, rng.choice("2223"), rng.choice(["60", "300"])]) for key in keys]
    header = "from_stop_id,to_stop_id,from_route_id,to_route_id,transfer_type,min_transfer_time"
    feed = write_feed(
        tmp_path / "in",
        "\n".join(trips),
        stops="stop_id,parent_station\nA,\nB1,B\nB2,B\nC,\nD1,D\nD2,D\nE,\nF,",
        transfers="\n".join([header, *rows]),
    )
    demand = passengers(*(f"{a}>{b} 8:{t}0" for a in "ABCDEF" for b in "ABCDE" for t in "012"))
    capacity = {"route_capacity": {"X": 2}}
    walk = {"transfers": {"walk": 120}}
    original = read_feed(feed, demand, walk, corridors={"Main": ["X", "Y"]}, **capacity)
    export_gtfs(original, tmp_path / "out")
    assert_same_journeys(original, read_feed(tmp_path / "out", demand, **capacity))
    if seed < 2:
        assert_valid(tmp_path / "out")


def test_directions_of_any_name_come_back(tmp_path):
    trains = "a M east: A 8:00, B 8:05\nb M west: B 8:05, A 8:10\nc M north: B 8:06, C 8:10"
    original = scenario(trains, "A>C 8:00", "B>A 8:00")
    export_gtfs(original, tmp_path)
    assert_valid(tmp_path)
    assert_same_journeys(original, read_feed(tmp_path, passengers("A>C 8:00", "B>A 8:00")))


@pytest.mark.parametrize("name", ["feed", "feed.zip"])
def test_only_our_own_feed_is_replaced(tmp_path, name):
    theirs = write_feed(tmp_path / "feed", "t: A 8:00, B 8:10")
    shutil.make_archive(theirs, "zip", theirs)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    with pytest.raises(sim.InputError, match="was not written by skipstop"):
        export_gtfs(scenario("a: A 8:00, B 8:05"), tmp_path / name)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
    for train in "ab":
        export_gtfs(scenario(f"{train}: A 8:00, B 8:05"), tmp_path / "ours" / name)
    assert list(read_feed(tmp_path / "ours" / name).plan.trains) == ["b"]


def test_a_stray_file_is_not_made_part_of_the_feed(tmp_path):
    (tmp_path / "frequencies.txt").write_text("trip_id")
    with pytest.raises(sim.InputError, match="would become part of the feed"):
        export_gtfs(scenario("a: A 8:00, B 8:05"), tmp_path)


def test_a_new_scenario_warns_of_lines_that_do_not_meet(tmp_path):
    feed = write_feed(tmp_path, "a X: A 8:00, B 8:05\nb Y: B 8:00, C 8:05\nc Z: D 8:00, E 8:05")
    assert "the lines form 2 networks" in starter([feed], DATE, {}, []).warnings()[0]
    assert starter([feed], DATE, {"timetable.merge.Hub": ["C", "D"]}, []).warnings() == []


def test_from_a_feed_to_a_result_and_a_feed_again(tmp_path):
    write_feed(
        tmp_path / "city",
        "l L 0: A1 8:00, B 8:02, C 8:04\nx X 0: A1 8:10, C 8:13\nr L 1: C 9:00, B 9:02, A2 9:04",
        stops='stop_id,stop_name\nA1,"Älv, ""N"""\nA2,"Älv, ""N"""\nB,Bro\nC,City',
    )
    refused = skipstop("new", "--gtfs", "city", "--date", "2025-08-09", cwd=tmp_path)
    assert refused.returncode == 2
    assert "--date: no chosen trip of city runs on 2025-08-09" in refused.stderr
    assert skipstop("new", "--gtfs", "city", "--date", DATE, cwd=tmp_path).returncode == 0
    started = sim.load(tmp_path / f"city-{DATE}")
    assert list(started.network.stations) == ['Älv, "N"', "B", "C"]
    assert list(started.network.lines) == ["L+X"]
    assert sim.simulate(started).summary["arrived"] == 200
    done = skipstop("export-gtfs", f"city-{DATE}", "--out", "out.zip", cwd=tmp_path)
    assert done.returncode == 0
    assert "3 stations have none" in done.stderr
    assert zipfile.is_zipfile(tmp_path / "out.zip")
    demand = {"file": tmp_path / f"city-{DATE}" / "demand.csv"}
    again = read_feed(tmp_path / "out.zip", demand, {"passengers": {"preset": "typical"}})
    assert_same_journeys(started, again)
