"""What-ifs on a published timetable."""

import pytest
from feeds import read_feed, write_feed
from notation import clock, departures, journeys, on_both_engines, passengers, scenario, timetable

import sim

TRAINS = """a M up: A 8:00, B 8:02-8:03, C 8:05-8:06, D 8:08
    b M up: A 8:10, B 8:12-8:13, (C 8:15), D 8:17
    c M up: A 8:20, B 8:22-8:23, C 8:25-8:26, D 8:28
    back M down: D 8:10, A 8:18
    other N up: B 8:10, Z 8:20"""


def changed(*changes, trains=TRAINS, demand=None):
    table = {"table": timetable(trains), "changes": changes}
    return sim.build(timetable=table, trains={"stop_loss": 20, "dwell": 40}, demand=demand)


def leaving(scenario):
    times = map(clock, scenario.plan.decisions.departures / 1000)
    return dict(zip(scenario.plan.trains, times, strict=True))


@pytest.mark.parametrize(
    ("keys", "left"),
    [
        ({"trains": ["a", "back"]}, "b c other"),
        ({"routes": "M"}, "other"),
        ({"start": "8:10", "end": "8:20"}, "a c"),
        ({"routes": "m", "direction": "up", "start": "8:10"}, "a back other"),
        ({"every": 2}, "a c back other"),
        ({"every": 2, "start": "8:10"}, "a b back other"),
    ],
)
def test_drop_takes_the_trains_that_meet_every_key(keys, left):
    assert list(changed({"kind": "drop", **keys}).plan.trains) == left.split()


def test_capacity_is_that_of_the_trains_taken_and_of_their_copies():
    longer = {"kind": "capacity", "start": "8:10", "end": "8:20", "routes": "M", "capacity": 2}
    changes = (
        {"kind": "capacity", "capacity": 1},
        longer,
        {"kind": "add", "trains": "b", "departures": "8:15"},
    )
    result = sim.simulate(changed(*changes, demand=passengers(*["A>D 7:59"] * 7)))
    boarded = result.legs.train.value_counts().to_dict()
    assert boarded == {"a": 1, "b": 2, "M-up-08:15": 2, "c": 1}


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"trains": []}, "trains.* is empty"), ({"every": 4}, "no train meets all of its keys")],
)
def test_a_change_that_takes_no_train_says_why(keys, message):
    with pytest.raises(sim.InputError, match=message):
        changed({"kind": "drop", **keys})


@pytest.mark.parametrize(("by", "times"), [("-2 min", ["8:08", "8:16"]), (60, ["8:11", "8:19"])])
def test_shift_moves_every_call(by, times):
    result = sim.simulate(changed({"kind": "shift", "trains": "back", "by": by}))
    assert (departures(result, "back"), departures(result, "other")) == (times, ["8:10", "8:20"])


def test_headway_replaces_the_band_with_copies_of_the_nearest_trains():
    trains = "a: A 8:00, B 8:05\nb: A 8:10, B 8:17\nc: A 8:20, B 8:25"
    band = {"kind": "headway", "start": "8:00", "end": "8:20", "headway": "4 min"}
    result = sim.simulate(changed(band, trains=trains))
    assert [departures(result, train) for train in result.trains.train.unique()] == [
        ["8:00", "8:05"],
        ["8:04", "8:09"],
        ["8:08", "8:15"],
        ["8:12", "8:19"],
        ["8:16", "8:23"],
        ["8:20", "8:25"],
    ]


def test_headway_keeps_short_turns_and_is_even_where_they_join():
    trains = """a: A 8:00, B 8:03, C 8:06
        b: B 8:07, C 8:10
        c: A 8:10, B 8:13, C 8:16
        d: B 8:19, C 8:22"""
    band = {"kind": "headway", "start": "8:00", "end": "8:20", "headway": "10 min"}
    assert leaving(changed(band, trains=trains)) == {"M-up-08:00": "8:00", "M-up-08:13": "8:13"}


def test_headway_keeps_short_turns_in_step_that_never_meet():
    trains = """a: A 8:00, B 8:03, C 8:06, D 8:09
        b: A 8:01, B 8:04
        c: C 8:02, D 8:05"""
    band = {"kind": "headway", "start": "8:00", "end": "8:15", "headway": "5 min"}
    assert list(leaving(changed(band, trains=trains)).values()) == ["8:00", "8:05", "8:16"]


def test_patterns_are_laid_in_turn_and_save_dwell_and_stop_loss():
    patterns = [{"skip": ["B"]}, {"stop": ["C"]}]
    change = {"kind": "pattern", "routes": "M", "direction": "up", "patterns": patterns}
    result = on_both_engines(changed(change, demand=passengers("A>D 8:00", "A>C 8:05")))
    assert departures(result, "a") == ["8:00", "8:01:50", "8:04:40", "8:06:40"]
    # b saves 60 + 20 s at B, and loses 40 + 20 s at C, which it used to pass
    assert departures(result, "b") == ["8:10", "8:11:50", "8:14:30", "8:16:40"]
    assert departures(result, "c")[-1] == "8:26:40"
    assert journeys(result) == ["a:A>D 8:06:40", "b:A>C 8:13:50"]


def test_changes_follow_each_other_on_a_feed_and_a_skip_that_saves_nothing_is_noted(tmp_path):
    feed = write_feed(tmp_path, "l L: A 8:00, B 8:02, C 8:04\nx X: A 8:30, C 8:33")
    changes = [
        {"kind": "headway", "routes": "L", "start": "8:00", "end": "8:10", "headway": 300},
        {"kind": "pattern", "routes": "Main", "patterns": [{"skip": "B"}, {}, {"stop": "B"}]},
    ]
    scenario = read_feed(feed, corridors={"Main": ["L", "X"]}, changes=changes)
    assert leaving(scenario) == {"L-up-08:00": "8:00", "L-up-08:05": "8:05", "x": "8:30"}
    assert scenario.plan.decisions.stops[1::3].tolist() == [False, True, True]
    assert "skips save no time" in scenario.notes[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "drop"}, "drops every train"),
        ({"kind": "drop", "start": "9:00"}, "no train meets all of its keys"),
        ({"kind": "drop", "trains": "bak"}, 'Did you mean "back"'),
        ({"kind": "drop", "route": "M"}, 'Did you mean "routes"'),
        ({"kind": "shift", "by": "-9 h"}, '"a" would leave before 00:00'),
        ({"kind": "headway", "start": 0, "headway": 60}, "end: is missing"),
        ({"kind": "headway", "start": 0, "end": "24:00", "headway": 0.01}, "more than the limit"),
        ({"kind": "pattern", "patterns": {"skip": "D"}}, '"D" is a terminus'),
        ({"kind": "pattern", "routes": "M", "patterns": {"skip": "Z"}}, "none of these trains"),
    ],
)
def test_a_change_that_cannot_be_made(change, message):
    with pytest.raises(sim.InputError, match=rf"timetable\.changes\[0\].*{message}"):
        changed(change)


def test_an_added_train_copies_the_one_that_leaves_nearest_to_it():
    calls = "a: A 8:00, B 8:05\nb: A 9:00, B 9:08"
    added = {"changes": [{"kind": "add", "departures": ["8:10", "8:50"]}]}
    result = sim.simulate(scenario(calls, timetable=added))
    assert departures(result, "M-up-08:10") == ["8:10", "8:15"]
    assert departures(result, "M-up-08:50") == ["8:50", "8:58"]
    assert result.summary["trains"] == 4
