"""Reports and exports answer in words, names and planners' units, and the numbers are right."""

import html
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from feeds import read_feed, write_feed
from notation import passengers, scenario, skipstop, timetable

import sim

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
TRIPS = """a 01 0: W 8:00, T 8:05, E 8:20
    b 02 0: W 8:10, T 8:15, E 8:30
    c 03 0: T 8:20, N 8:25
    d 01 0: W 9:00, T 9:05, E 9:20"""
STOPS = """stop_id,stop_name,stop_lat,stop_lon
    W,West,10,0
    T,=Tunnel,10,0.01
    E,East,10,0.04
    N,North,10.01,0.01"""
ROUTES = "route_id,route_type,route_long_name\n01,1,Red\n02,1,Blue\n03,1,Green"
PEOPLE = *["W>E 7:59"] * 3, "W>N 8:09", "W>T 8:59"
BLOCKED = {"kind": "blocked_section", "from": "T", "to": "E", "start": "8:04", "end": "8:25"}


@pytest.fixture
def city(tmp_path):
    feed = write_feed(tmp_path / "feed", TRIPS, stops=STOPS, routes=ROUTES)

    def build(**sections):
        return read_feed(feed, passengers(*PEOPLE), {"trains": {"capacity": 2}} | sections)

    return build


def words(found, folder, **options):
    """The text of its page, up to the first section."""
    found.write(folder)
    page = sim.report.write(folder, **options).read_text(encoding="utf-8")
    top = page.partition("<main>")[2].partition("</section>")
    return html.unescape(re.sub("<[^>]+>", " ", top[0] + top[2].partition("<h2>")[0]))


def test_a_run_keeps_its_ids_and_gains_names_and_positions(city, tmp_path):
    result = sim.simulate(city())
    assert set(result.trains.station) == set("WTEN")
    assert result.stations.iloc[1].tolist() == ["T", "=Tunnel", 10, 0.01]
    assert result.lines.name.tolist() == ["Red", "Blue", "Green"]
    top = words(result, tmp_path / "out")
    assert "The busiest section is West to =Tunnel, with 4 passengers in the hour from 08:00" in top
    assert "Full trains leave 1 person behind, most often at West" in top
    assert "1.08 train-hours" in top  # 20 + 20 + 5 + 20 minutes


def test_a_comparison_opens_with_the_blockage_and_its_cost(city, tmp_path):
    people = passengers(*["W>E 7:59"] * 6)
    base = read_feed(tmp_path / "feed", people, {"name": "usual"})
    blocked = read_feed(tmp_path / "feed", people, {"name": "bad", "disruptions": [BLOCKED]})
    top = words(sim.compare(base, blocked, replications=1), tmp_path / "out")
    tested = top.index("The track between =Tunnel and East is blocked from 08:04 to 08:25.")
    # Six people stand at T from 8:05 to 8:25.
    assert top.index("bad costs 2 passenger-hours. Of 6 people, 6 arrive later") > tested
    assert "who set out from 07:30 to 08:00" in top
    assert "start at West (2 h)" in top


def test_the_worst_hour_is_that_of_the_worst_station(tmp_path):
    """Three cannot travel from A at 10:00, and two from each of B and C at 11:00."""
    people = passengers(*["A>D 10:00"] * 3, *["B>D 11:00", "C>D 11:00"] * 2)
    top = words(sim.simulate(sim.build(lines=[LINE], demand=people)), tmp_path)
    assert "journey, most often at A, where the worst hour is from 10:00." in top


@pytest.mark.parametrize(
    ("keys", "sentence"),
    [
        (
            {"changes": [{"kind": "drop", "routes": "01", "every": 2}]},
            "One in 2 of the trains of Red is taken out of the timetable.",
        ),
        (
            {"changes": [{"kind": "drop", "trains": ["d", "b"]}]},
            "Trains d (the 09:00 from West) and b (the 08:10 from West) are taken out of the",
        ),
        (
            {"changes": [{"kind": "capacity", "end": "9:00", "capacity": 1400}]},
            "Trains that start before 09:00 hold 1,400 people.",
        ),
        ({"route_capacity": {"02": 1400}}, "Trains of Blue hold 1,400 people."),
        (
            {"changes": [{"kind": "add", "trains": "a", "departures": "8:01"}]},
            "It may not fit the track: the headway conflicts go from 0 to 3.",  # one a call
        ),
    ],
)
def test_a_what_if_on_a_feed_is_told(city, tmp_path, keys, sentence):
    trains = {"trains": {"min_headway": 120}}
    plans = city(**trains), read_feed(tmp_path / "feed", passengers(*PEOPLE), trains, **keys)
    assert sentence in words(sim.compare(*plans, replications=1), tmp_path / "out")


@pytest.mark.parametrize("walks", [[], [{"station": "N", "to": "T", "walk": 600}]])
def test_a_closed_station_is_marked_and_told_if_nobody_can_walk_to_it(city, tmp_path, walks):
    closed = {"kind": "closed_station", "station": "north", "start": "8:00", "end": "9:00"}
    result = sim.simulate(city(disruptions=[closed], transfers={"walks": walks}))
    top = words(result, tmp_path / "out")
    assert "North is closed from 08:00 to 09:00." in top
    assert ("must wait until it reopens" in top) == (not walks)
    (mark,) = (own for own in sim.report.network_map(result).data if own.name == "disruption")
    assert list(mark.y) == [10.01]


def test_each_plan_is_told_with_its_own_walks(city, tmp_path):
    closed = [{"kind": "closed_station", "station": "N", "start": "8:00", "end": "9:00"}]
    walks = {"walks": [{"station": "N", "to": "T", "walk": 600}]}
    plans = city(name="a", disruptions=closed), city(name="b", disruptions=closed, transfers=walks)
    top = words(sim.compare(city(), *plans, replications=1), tmp_path / "out")
    assert "In a: North is closed from 08:00 to 09:00. No walk joins it" in top
    assert "09:00. The walk between North and =Tunnel takes 10 min." in top


def test_a_page_says_what_a_skip_saves_and_who_is_left_out(tmp_path):
    demand = {"table": passengers("A>D 7:05", "A>Z 7:05"), "unknown_stations": "skip"}
    base = {"lines": [LINE], "demand": demand, "trains": {"stop_loss": 25}}
    skipping = LINE | {
        "patterns": {"X": {"skip": ["B"]}},
        "services": [LINE["services"][0] | {"patterns": ["X"]}],
    }
    found = sim.compare(sim.build(**base), sim.build(**base | {"lines": [skipping]}))
    top = words(found, tmp_path / "out")
    assert "A skip saves the time at the stop and 25 s more." in top
    assert "1 trip of the demand is left out" in top
    sim.report.export(tmp_path / "out", tmp_path / "tables")
    (row,) = pd.read_csv(tmp_path / "tables" / "destinations.csv").to_dict("records")
    assert (row["destination"], row["passenger_hours_lost"]) == ("D", round(-55 / 3600, 3))


def test_two_peaks_are_named_apart_and_a_larger_fleet_is_explained(tmp_path):
    trains = """a M up: A 8:00, B 8:05
        back M down: B 8:10, A 8:15
        b M up: A 8:20, B 8:25
        home M down: B 8:30, A 8:35
        c M up: A 17:00, B 17:05
        last M down: B 17:10, A 17:15
        d M up: A 17:20, B 17:25"""
    people = passengers("B>A 8:05", "A>B 16:55")
    plans = (
        sim.build(timetable={"table": timetable(trains), "changes": changes}, demand=people)
        for changes in ([], [{"kind": "drop", "trains": ["back", "c"]}])
    )
    top = words(sim.compare(*plans, replications=1), tmp_path)
    assert "who set out from 08:00 to 08:30 or from 16:30 to 17:00." in top
    assert "2 train sets (1 more). The fleet grows because" in top
    assert "It runs 5 trains, in place of 7." in top


def test_time_spent_elsewhere_accounts_for_the_passenger_hours(tmp_path):
    demand = pd.DataFrame(
        [("A", "D", "7:00", "7:30", 600)],
        columns=["origin", "destination", "start", "end", "count"],
    )
    plans = (
        sim.build(
            lines=[LINE | {"services": [{"start": "7:00", "end": "8:01", "headway": headway}]}],
            demand={"table": demand},
            passengers={"preset": "typical"},
        )
        for headway in (300, 1800)
    )
    found = sim.compare(*plans, replications=1)
    top = words(found, tmp_path)
    cost, hidden = map(
        float, re.search(r"costs (\S+) pass.*wait grows by (\S+) hours", top, re.S).groups()
    )
    journeys = 600 * found.replications.mean_journey_s.diff().iloc[1] / 3600
    assert hidden > 10
    assert cost == pytest.approx(journeys + hidden, abs=1)


LINE = {
    "name": "M",
    "stations": list("ABCD"),
    "run_times": [60] * 3,
    "services": [{"start": "7:00", "end": "8:00", "headway": 600}],
}


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"trains": {"capacity": 1200}}, "The capacity of a train is 1,200 in place of unlimited."),
        ({"lines": [LINE, LINE | {"name": "N"}]}, "N is a new line, with 4 stations."),
        (
            {
                "lines": [
                    LINE
                    | {
                        "patterns": {"X": {"skip": ["B", "C"]}},
                        "services": [LINE["services"][0] | {"patterns": ["X", "all"]}],
                    }
                ]
            },
            "every 10 min from 07:00 to 08:00, of which X trains skip B and C.",
        ),
        (
            {"disruptions": [{"kind": "cancel", "train": "M-up-07:10"}]},
            "Train M-up-07:10 (the 07:10 from A) is cancelled on the day.",
        ),
        (
            {"disruptions": [{"kind": "cancel", "train": f"M-up-07:{n}0"} for n in (4, 1, 2, 3)]},
            "4 trains of M that would leave from 07:10 to 07:40 are cancelled on the day.",
        ),
        ({"seed": 4}, "No setting differs."),
    ],
)
def test_what_differs_is_told(tmp_path, change, sentence):
    base = {"lines": [LINE], "demand": passengers("A>D 7:05")}
    found = sim.compare(sim.build(**base), sim.build(**base | change), replications=1)
    assert sentence in words(found, tmp_path)


@pytest.mark.parametrize(
    ("only", "people"),
    [
        ({"start": "8:00"}, 2),
        ({"start": "8:00", "end": "8:59"}, 1),
        ({"lines": "Green"}, 1),
        ({"lines": ["01"]}, 3),
        ({"stations": "=Tunnel"}, 2),  # one changes there and one ends there; three ride through
        ({"stations": "North", "lines": "Red"}, 0),
    ],
)
def test_a_study_and_a_report_count_the_same_people(city, tmp_path, only, people):
    runs = sim.compare(city(), city(), replications=1, only=only).replications
    assert runs.passengers.tolist() == [people] * 2
    top = words(sim.simulate(city()), tmp_path / "out", only=only)
    assert f"and {people} passenger" in top
    assert "Only those are counted who" in top


def test_those_who_use_a_line_in_any_plan_are_counted_in_all():
    demand, fast = (
        passengers("A>D 6:59", "B>C 6:59"),
        LINE | {"name": "N", "stations": ["A", "D"], "run_times": [60]},
    )
    plans = (sim.build(lines=lines, demand=demand) for lines in ([LINE], [LINE, fast]))
    runs = sim.compare(*plans, replications=1, only={"lines": "N"}).replications
    assert runs.mean_journey_s.tolist() == [60 + 240, 60 + 60]


def test_a_sweep_is_confined_to_a_class_and_draws_a_conclusion(tmp_path):
    (tmp_path / "d.csv").write_text("origin,destination,time,class\nA,B,7:01,x\nA,B,7:01,y")
    (tmp_path / "scenario.toml").write_text(
        '[[lines]]\nname = "M"\nstations = ["A", "B"]\nrun_times = [60]\n'
        'services = [{ start = "7:00", end = "9:00", headway = 600 }]\n'
        '[demand]\nfile = "d.csv"\n[passengers]\nclasses = [{ name = "x" }, { name = "y" }]'
    )
    key = "lines.M.services[0].headway"
    done = skipstop(
        "sweep", tmp_path, "--vary", f"{key}=3660,300,60", "--class", "y", "--out", tmp_path / "out"
    )
    assert f"the best for passengers is {key} = 60, with a mean journey of 1 min" in done.stdout
    assert "saves 1 passenger-hour." in done.stdout
    assert f"{key} = 300 already gives 93% of that gain" in done.stdout  # 56 minutes of 60
    refused = skipstop("report", tmp_path / "out", "--class", "x")
    assert (refused.returncode, "cannot be confined" in refused.stderr) == (2, True)
    assert (
        'no class "z"'
        in skipstop("sweep", tmp_path, "--class", "z", "--out", tmp_path / "z").stderr
    )


def test_the_map_has_loads_as_widths_and_crowding_as_colour(city):
    traces = [own for own in sim.report.network_map(sim.simulate(city())).data if own.legendgroup]
    drawn = {
        round(float(np.nansum(own.x) / np.cos(np.radians(10.0025))), 3): own
        for own in traces
        if own.x[0] is not None
    }
    # By the sum of the longitudes of its ends: West to Tunnel has 5 riders, and on to East 3.
    assert (drawn[0.01].legendgroup, drawn[0.05].legendgroup) == ("over 90%", "50 to 75%")
    assert drawn[0.01].line.width > drawn[0.05].line.width > drawn[0.02].line.width


def test_a_schematic_keeps_the_order_of_a_line_and_a_table_gives_positions():
    def dots(**sections):
        figure = sim.report.network_map(sim.simulate(sim.build(lines=[LINE], **sections)))
        (own,) = (trace for trace in figure.data if trace.marker.color == "white")
        return dict(zip(own.hovertext, zip(own.x, own.y, strict=True), strict=True))

    assert np.abs(np.diff([dots()[name][0] for name in "ABCD"])) == pytest.approx([1] * 3)
    table = pd.DataFrame(
        {"station": list("ABCDZ"), "lat": range(5), "lon": 0, "name": list("abcdz")}
    )
    assert [dots(positions=table)[name][1] for name in "abcd"] == [0, 1, 2, 3]


def test_the_load_profile_and_the_changes_by_station(city):
    result = sim.simulate(city())
    riders, places = sim.report.load_profile(result, "Red", hour=9).data
    assert (list(riders.x), list(places.x)) == ([1, 0], [2, 2])
    changes = sim.report.changes_by_station(result)
    assert (list(changes.data[0].x), changes.layout.yaxis.ticktext) == ([1], ("=Tunnel",))


def test_the_train_graph_is_to_scale_and_shows_the_other_line_on_its_track(city):
    figure = sim.report.time_space(sim.simulate(city()), "01")
    assert figure.layout.yaxis.tickvals == pytest.approx([0, 0.5, 2], abs=0.001)
    (blue,) = (trace for trace in figure.data if trace.name in ("Blue", "Green"))
    assert [time[11:16] for time in blue.x if time] == ["08:10", "08:10", "08:15", "08:15", "08:30"]


def test_the_strip_map_has_a_column_for_each_pattern():
    trains = """a M up: A 8:00, (B 8:01), C 8:02, D 8:03
        b M down: D 8:00, C 8:01, (B 8:02), A 8:03
        c M up: A 8:10, B 8:11, (C 8:12), D 8:13"""
    figure = sim.report.strip_map(sim.simulate(scenario(trains)))
    assert figure.layout.xaxis.ticktext == ("2", "1")
    assert [own.hovertext[1] for own in figure.data] == ["skips B", "stops at B"]


def test_an_export_has_planners_tables_and_names_stay_text(city, tmp_path):
    sim.simulate(city()).write(tmp_path / "out")
    assert skipstop("export", tmp_path / "out", "--out", tmp_path / "day.xlsx").returncode == 0
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    assert book.sheetnames == [
        "about",
        "stations",
        "links",
        "link_hours",
        "pairs",
        "periods",
        "waits",
        "trains",
    ]
    header, first = ([cell.value for cell in row] for row in book["links"]["1:2"])
    link = dict(zip(header, first, strict=True))
    assert [
        link[key] for key in ("to_station", "to_station_name", "passengers", "peak_load_factor")
    ] == ["T", "=Tunnel", 5, 1]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert skipstop("export", tmp_path / "out", "--out", tmp_path / "day.xlsx").returncode == 2

    sim.report.export(tmp_path / "out", tmp_path / "day.csv")
    stations = pd.read_csv(tmp_path / "day-stations.csv").set_index("station")
    assert stations.loc["T", ["station_name", "exits", "changes_here"]].tolist() == [
        "'=Tunnel",
        1,
        1,
    ]
    trains = pd.read_csv(tmp_path / "day-trains.csv").set_index("train")
    shown = ["line_name", "from_station_name", "leaves", "arrives", "highest_load", "left_behind"]
    assert trains.loc["a", shown].tolist() == ["Red", "West", "08:00:00", "08:20:00", 2, 1]
    # The waits are 1, 1, 11, 1 + 5 and 1 minutes.
    waits = pd.read_csv(tmp_path / "day-waits.csv").iloc[0]
    assert waits[["mean_wait_min", "p50_wait_min", "max_wait_min"]].tolist() == [4, 1, 11]


def test_bart_s_blocked_tunnel(real_data, tmp_path):
    plans = (sim.load(real_data / "bart" / f"{name}.toml") for name in ("scenario", "tube-blocked"))
    top = words(sim.compare(*plans, replications=1), tmp_path)
    assert "between West Oakland and Embarcadero is blocked from 08:00 to 08:15" in top
    assert re.search(r"costs 2,\d\d\d passenger-hours", top)
