"""`skipstop new --gtfs FEED --demand FILE` gets from the files as they are to a run."""

import pandas as pd
import pytest
from feeds import write_feed
from notation import skipstop

import sim

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")


def new(folder, *arguments):
    done = skipstop("new", folder, *arguments)
    assert done.returncode == 0, done.stderr
    return sim.load(folder)


def test_its_guesses_are_written_in_the_scenario(tmp_path):
    stops = "stop_id,stop_name\nA,Oak Street\nB,Elm"
    feed = write_feed(tmp_path / "feed", "t: A 8:00, B 8:10", stops=stops)
    (tmp_path / "od.csv").write_text(
        "Service day,From,To,Time,Fahrten\n2024-05-02,Oak St.,Elm,07:15,30\n"
        "2024-05-02,Elm,Moon,07:30,4\n2024-05-04,Oak St.,Elm,07:15,50"
    )
    files = "--gtfs", feed, "--demand", tmp_path / "od.csv", "--set", "demand.columns.count=Fahrten"
    scenario = new(tmp_path / "city", *files, "--date", "2024-05-02")
    assert (scenario.demand.count.tolist(), scenario.demand.skipped_passengers) == ([30], 4)
    text = (tmp_path / "city" / "scenario.toml").read_text()
    assert "date = 2025-08-07  # guess: a Thursday" in text
    assert "interval = 900  # guess" in text
    assert 'columns.origin = "From"  # guess' in text
    refused = skipstop("new", tmp_path / "other", *files, "--date", "2024-05-03")
    assert (refused.returncode, (tmp_path / "other").exists()) == (2, False)


def test_it_picks_no_day_if_the_mean_is_asked_for(tmp_path):
    feed = write_feed(tmp_path / "feed", "t: A 8:00, B 8:10")
    (tmp_path / "od.csv").write_text("day,from,to,hour,trips\nMon,A,B,7,10\nTue,A,B,7,30")
    files = "--gtfs", feed, "--demand", tmp_path / "od.csv"
    assert new(tmp_path / "city", *files, "--set", "demand.days=mean").demand.count.sum() == 20


def test_bart_s_day_and_its_monthly_matrix(real_data, tmp_path):
    folder = real_data / "bart"
    feed = "--gtfs", folder / "feed-2016.zip"
    day = new(tmp_path / "day", *feed, "--demand", folder / "od-2016-03-31.xls")
    assert (day.demand.count.sum(), str(day.settings.timetable.date)) == (417_864, "2016-03-31")

    new(tmp_path / "month", *feed, "--demand", folder / "monthly-matrix-2018-01.xlsx")
    aliases = pd.read_csv(tmp_path / "month" / "aliases.csv", keep_default_na=False, dtype=str)
    aliases["station"] = ["POWL" if code == "PL" else "EMBR" for code in aliases.alias]
    aliases.to_csv(tmp_path / "month" / "aliases.csv", index=False)
    month = sim.load(tmp_path / "month")
    from_powell = month.demand.origin == month.network.stations.find("POWL", "")
    assert round(month.demand.count[from_powell].sum()) == 28_292


def test_bengaluru_s_ridership(real_data, tmp_path):
    ridership = real_data / "bengaluru" / "stationpair-hourly.parquet"
    feed = real_data / "gtfs" / "bengaluru-2024"
    demand = new(tmp_path / "city", "--gtfs", feed, "--demand", ridership).demand
    stations = pd.read_csv(real_data / "bengaluru" / "stations.csv")
    assert {own.name for own in demand.unmatched} == set(stations.od_name) - set(
        stations.dropna().od_name
    )
    assert demand.count.sum() + demand.skipped_passengers == 776_725  # on 12 August
