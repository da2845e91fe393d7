"""Agencies' own feeds. `tools/benchmark feeds new-york` measures their memory and time."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from feed_search import FeedSearch

import sim

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")


@pytest.mark.parametrize(
    ("name", "date", "trains"),
    [
        ("porto-alegre.zip", "2019-03-12", 194),
        ("berlin.zip", "2020-12-01", 158),
        ("trondelag", "2019-01-15", 813),
        # 4 plain trips, a shuttle half-hourly for 16 hours, and 2 city trips in five bands each
        ("spec-sample.zip", "2007-06-05", 4 + 32 + 2 * (4 + 12 + 12 + 18 + 6)),
        ("nested-folder.zip", "2007-06-05", 140),
    ],
)
def test_the_trains_of_the_day(real_data, name, date, trains):
    scenario = sim.build(timetable={"gtfs": real_data / "gtfs" / name, "date": date})
    assert len(scenario.plan.trains) == trains


def test_mexico_city_has_twelve_metro_lines(real_data):
    feed = {"gtfs": real_data / "gtfs" / "mexico-city.zip", "date": "2019-03-05", "modes": "metro"}
    network = sim.build(timetable=feed).network
    assert (len(network.lines), len(network.stations)) == (12, 195)


@pytest.mark.parametrize(
    ("name", "date", "trains", "station_column"),
    [
        ("caltrain-2017", "2017-07-25", 92, "stop_name"),
        ("nyc-subway-2018.zip", "2018-07-10", 6831, "parent_station"),
    ],
)
def test_arrivals_equal_an_independent_search(real_data, name, date, trains, station_column):
    path = real_data / "gtfs" / name
    search = FeedSearch(path, date, station_column, walk=120)
    rng = np.random.default_rng(5)
    pairs = [rng.choice(sorted(search.stops_of), 2, replace=False).tolist() for _ in range(1000)]
    demand = pd.DataFrame(pairs, columns=["origin", "destination"])
    demand["time"] = rng.integers(4 * 3600, 25 * 3600, len(demand))
    timetable = {"gtfs": path, "date": date, "merge_by_name": station_column == "stop_name"}
    timetable["neighbouring_dates"] = False  # which the search knows nothing of
    result = sim.simulate(
        sim.build(timetable=timetable, demand=demand, transfers={"walk": 120}), "fast"
    )
    expected = search.arrivals(*(demand[column].tolist() for column in demand))
    assert result.summary["trains"] == trains
    assert np.isfinite(expected).sum() > 700
    assert result.passengers.arrival_s.fillna(np.inf).tolist() == expected.tolist()


def test_new_york_s_night_riders_arrive_and_change_no_faster_than_the_feed_allows(real_data):
    path = real_data / "gtfs" / "nyc-subway-2018.zip"
    with zipfile.ZipFile(path) as archive:
        stops, rules = (pd.read_csv(archive.open(f"{own}.txt")) for own in ("stops", "transfers"))
    rng, stations = np.random.default_rng(1), stops.parent_station.dropna().unique()
    timetable = {"gtfs": path, "date": "2018-07-10"}
    network = sim.build(timetable=timetable | {"neighbouring_dates": False}).network
    called_at = [network.stations[own] for own in network.points.station]
    stations = np.intersect1d(stations, called_at)  # five of them are closed, and only passed
    demand = pd.DataFrame(rng.choice(stations, (3000, 2)), columns=["origin", "destination"])
    demand["time"] = rng.integers(23 * 3600, 27 * 3600, len(demand))
    result = sim.simulate(sim.build(timetable=timetable, demand=demand), "fast")
    assert result.summary["unserved"] <= 0.03 * len(demand)

    legs = result.legs.join(result.legs.shift(-1).add_prefix("next_"))
    changes = legs[(legs.passenger == legs.next_passenger) & (legs.line != legs.next_line)].merge(
        rules,
        left_on=["alight_station", "next_board_station"],
        right_on=["from_stop_id", "to_stop_id"],
    )
    assert len(changes) > 3000
    assert (changes.next_departure_s - changes.arrival_s >= changes.min_transfer_time).all()


def test_bengaluru_carries_its_real_ridership(real_data):
    ridership = real_data / "bengaluru" / "stationpair-hourly.parquet"
    ends = {"origin": "Origin Station", "destination": "Destination Station"}
    scenario = sim.build(
        timetable={"gtfs": real_data / "gtfs" / "bengaluru-2024", "date": "2024-08-06"},
        stations={"Nayandahalli": {"aliases": "Pantharapalya - Nayandahalli"}},
        demand={
            "file": ridership,
            "columns": ends | {"count": "Ridership"},
            "where": {"Date": "2025-08-06"},
            "stamped": "exit",
            "exit_allowance": "5 min",
            "unknown_stations": "skip",
        },
    )
    summary = sim.simulate(scenario, "fast").summary
    day = pd.read_parquet(ridership).query("Date == '2025-08-06'")
    in_feed = pd.read_csv(real_data / "bengaluru" / "stations.csv").dropna().od_name
    origin, destination = (day[column] for column in ends.values())
    known = origin.isin(in_feed) & destination.isin(in_feed)
    assert (summary["trains"], summary["skipped_passengers"]) == (662, day.Ridership[~known].sum())
    assert summary["arrived"] >= 0.99 * day.Ridership[known & (origin != destination)].sum()
