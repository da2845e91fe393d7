"""What a published timetable shows of the track that its lines share, and its conflicts."""

import pytest
from feeds import read_feed, write_feed
from notation import assert_same_tables, departures, scenario

import sim
from sim.checks import check

HELD = {
    "trains": {"min_headway": 120},
    "disruptions": [{"kind": "hold", "train": "r", "station": "J", "duration": 600}],
}
RED = "r Red up: A 8:00, J 8:02, K 8:08\n"
BLUE = "b Blue up: B 8:03, J 8:05, K 8:11"


@pytest.mark.parametrize(
    ("calls", "sections", "leaves", "finding"),
    [
        (RED + BLUE, {}, "8:14", 'are taken to share track from "J" to "K"'),
        (RED + "b Blue up: B 8:03, J 8:05, Q 8:11", {}, "8:05", None),
        (RED + "b Blue up: B 8:03, J 8:05, K 8:07", {}, "8:05", "one overtakes another"),
        (
            "r Red up: J/1 8:02, K/1 8:08\nb Blue up: B 8:03, J/2 8:05, K/2 8:11",
            {},
            "8:05",
            "different platforms",
        ),
        (RED + BLUE, {"timetable": {"infer_shared_track": False}}, "8:05", None),
        (RED + BLUE, {"shared_track": [{"lines": ["Red", "Blue"], "shared": False}]}, "8:05", None),
        (
            RED + "b Blue up: B 8:03, J 8:05, K 8:07",
            {"shared_track": [{"lines": ["Red", "Blue"]}]},
            "8:14",
            "as stated",
        ),
    ],
    ids=["one way", "crossing", "overtaking", "platforms", "off", "parted", "joined"],
)
def test_what_is_shared_and_what_check_says_of_it(calls, sections, leaves, finding):
    built = scenario(calls, "B>J 8:00", **HELD | sections)
    assert departures(sim.simulate(built), "b")[1] == leaves
    assert [finding in told for told in check(built).shared_track] == [True] * bool(finding)


def test_lines_from_two_platforms_keep_the_headway_on_the_link_that_they_share(engine):
    calls = "r Red up: J/1 8:02, K/1 8:08\nb Blue up: J/2 8:05, K/1 8:11"
    blocked = {"kind": "blocked_section", "from": "J", "to": "K", "start": "8:00", "end": "8:10"}
    built = scenario(calls, trains={"min_headway": 120}, disruptions=[blocked])
    result = sim.simulate(built, engine)
    assert [departures(result, train)[0] for train in "rb"] == ["8:10", "8:12"]


@pytest.mark.parametrize(
    ("kinds", "leaves"), [((1, 401), "8:14"), ((1, 0), "8:05"), ((3, 3), "8:05")]
)
def test_only_trains_of_one_mode_share_track(tmp_path, kinds, leaves):
    routes = "route_id,route_type\nRed,{}\nBlue,{}".format(*kinds)
    trips = "r Red: A 8:00, J 8:02, K 8:08\nb Blue: B 8:03, J 8:05, K 8:11"
    built = read_feed(write_feed(tmp_path, trips, routes=routes), None, HELD)
    assert departures(sim.simulate(built), "b")[1] == leaves


@pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
def test_inference_leaves_passengers_platforms_alone_unless_asked():
    calls = "r Red up: A 8:00, J 8:02, K 8:08\nb Blue up: J 8:03, K 8:09, Q 8:11"
    inferred, off, shared = (
        sim.simulate(scenario(calls, "A>Q 8:00", transfers={"walk": 300}, timetable=keys))
        for keys in ({}, {"infer_shared_track": False}, {"share_platforms": True})
    )
    assert_same_tables(inferred, off)
    assert [own.passengers.status[0] for own in (inferred, shared)] == ["no_route", "arrived"]


def test_a_what_if_that_overtakes_is_a_conflict_and_no_sign_of_a_second_track():
    calls = "r Red up: J 8:00, K 8:08\nb Blue up: J 8:06, K 8:09"
    earlier = [{"kind": "shift", "trains": ["b"], "by": -180}]
    assert check(scenario(calls, "J>K 8:00", timetable={"changes": earlier})).conflicts == [
        'b leaves "J" at 08:03:00, and overtakes r on the way to "K"'
    ]


@pytest.mark.parametrize(
    ("second", "trains", "conflict"),
    [
        ("A 8:03, B 8:04, C 8:06", {}, 'overtakes a on the way to "B"'),
        ("A 8:03, B 8:07, C 8:09", {}, None),  # in the station
        (
            "A 8:03, B 8:11, C 8:20",
            {"blocks": 1},
            'too close for the blocks to a on the way to "B"',
        ),
        ("A 8:03, B 8:11, C 8:20", {"min_headway": 61}, "60 s after a; the minimum is 61 s"),
        ("A 8:03, B 8:11-8:13, C 8:20", {"blocks": 2, "min_headway": 180}, None),
    ],
)
def test_check_finds_what_a_timetable_cannot_do(second, trains, conflict):
    built = scenario(f"a: A 8:00, B 8:06-8:10, C 8:16\nb: {second}", "A>B 8:00", trains=trains)
    found = check(built).conflicts
    assert conflict in found[0] if conflict else not found
    assert sim.simulate(built).summary["headway_conflicts"] == len(found)


def test_links_retime_a_published_timetable():
    links = [{"from": "A", "to": "B", "run_time": 300, "start": "8:05"}]
    calls = "a: A 8:00, B 8:02, C 8:04\nb: A 8:10, B 8:12, C 8:14"
    result = sim.simulate(scenario(calls, links=links))
    assert [departures(result, train)[2] for train in "ab"] == ["8:04", "8:17"]


@pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
def test_after_a_blockage_trains_enter_the_transbay_tube_a_headway_apart(real_data):
    blocked = sim.load(real_data / "bart" / "tube-blocked.toml", {"demand.scale": 0.01})
    calls = sim.simulate(blocked, "fast").trains
    calls = calls.assign(to=calls.groupby("train").station.shift(-1))
    for start, end in (("WOAK", "EMBR"), ("EMBR", "WOAK")):
        tube = calls[(calls.station == start) & (calls.to == end) & (calls.departure_s >= 8 * 3600)]
        first = tube.nsmallest(10, "departure_s")
        assert first.departure_s.tolist() == [8.25 * 3600 + 120 * n for n in range(10)]
        assert first.line.nunique() == 4
