"""Branches, shared track, loops and blocks in the timetable that a line plan gives."""

import pandas as pd
import pytest
from notation import departures, journeys, passengers

import sim
from sim.checks import check
from sim.optimise.decisions import with_decisions
from sim.results.gtfs import export_gtfs


def line(name, stations, *services, run=120, **keys):
    """Each service is its departures, or its keys. They run up unless they say otherwise."""
    services = [own if isinstance(own, dict) else {"departures": own} for own in services]
    times = {"run_times": [run] * (len(stations) - 1)} if run else {}
    services = [{"direction": "up"} | service for service in services]
    return {"name": name, "stations": list(stations), "services": services} | times | keys


def stations_of(result):
    return ["".join(calls) for _, calls in result.trains.groupby("train", sort=False).station]


def express_and_local(leaves="8:03", **keys):
    """Links take 2 minutes and stops 1, so an express gains a minute at every station it skips."""
    express = {"departures": leaves, "patterns": ["X"]}
    stops = keys.pop("stops", [])
    return line("M", "ABCDEFG", "8:00", express, patterns={"X": {"stop": stops}}, **keys)


TRAINS = {"dwell": 60, "min_headway": 60}


def test_an_express_overtakes_at_a_loop(engine):
    # The local reaches C at 8:05. The express passes at 8:07, and the local follows a minute later.
    built = sim.build(lines=[express_and_local(passing=["C"])], trains=TRAINS)
    result = sim.simulate(built, engine)
    assert " ".join(departures(result, "M-up-08:03")) == "8:03 8:05 8:07 8:09 8:11 8:13 8:16"
    assert " ".join(departures(result, "M-up-08:00")) == "8:00 8:03 8:08 8:11 8:14 8:17 8:20"
    assert result.trains.held_s.sum() == 120
    findings = check(built)
    assert findings.conflicts == []
    assert findings.overtakings == [
        'M-up-08:00 stands at "C" from 08:05:00 to 08:08:00, while M-up-08:03 overtakes it'
    ]
    assert not sim.Evaluator(built).held().any()


def test_without_a_loop_the_express_is_held_at_its_last_stop():
    # The local leaves F at 8:15, so the express may pass it at 8:16, ten minutes from A.
    result = sim.simulate(sim.build(lines=[express_and_local()], trains=TRAINS))
    assert departures(result, "M-up-08:03")[0] == "8:06"


def test_an_express_follows_the_local_as_far_as_the_loop():
    # The local is in the loop at E from 8:11, so the express passes D at 8:10 and E at 8:12.
    result = sim.simulate(sim.build(lines=[express_and_local(passing=["E"])], trains=TRAINS))
    assert " ".join(departures(result, "M-up-08:03")[:5]) == "8:04 8:06 8:08 8:10 8:12"
    assert departures(result, "M-up-08:00")[4] == "8:13"


@pytest.mark.parametrize(("leaves", "held"), [("8:06", 0), ("8:05:59", 299)])
def test_a_local_stands_aside_only_for_a_train_that_it_would_hold_up(leaves, held):
    built = sim.build(lines=[express_and_local(leaves, passing=["C"])], trains=TRAINS)
    assert sim.simulate(built).trains.held_s.sum() == held


def test_a_local_stands_for_two_expresses_that_come_together():
    plan = express_and_local(["8:03", "8:04", "8:12"], passing=["C"])
    result = sim.simulate(sim.build(lines=[plan], trains=TRAINS))
    assert departures(result, "M-up-08:00")[2] == "8:09"
    assert result.summary["holds"] == 1


def test_people_change_across_the_platform_in_both_directions(engine):
    # The express stands at C from 8:07 to 8:08, and reaches G at 8:16. The local leaves at 8:09.
    built = sim.build(
        lines=[express_and_local(stops=["C"], passing=["C"])],
        trains=TRAINS,
        transfers={"walk": 300},
        demand=passengers("B>G 8:00", "A>D 8:01"),
    )
    result = sim.simulate(built, engine)
    assert journeys(result) == [
        "M-up-08:00:B>C M-up-08:03:C>G 8:16",
        "M-up-08:03:A>C M-up-08:00:C>D 8:11",
    ]
    assert result.passengers.strategy.tolist() == ["forward", "forward"]


def trunk(red, blue, **sections):
    """Red takes six minutes to the junction at J, and Blue two."""
    lines = [line("Red", "AJK", red, run_times=[360, 120]), line("Blue", "BJK", blue)]
    shared = [{"lines": ["Red", "Blue"], "from": "K", "to": "J"}]
    return sim.build(lines=lines, shared_track=shared, **{"trains": TRAINS} | sections)


@pytest.mark.parametrize(
    ("blue", "red_leaves", "blue_leaves"),
    [
        ("8:03:30", ["8:00:30", "8:07:30"], ["8:03:30", "8:06:30"]),
        ("8:04:30", ["8:00", "8:07"], ["8:05", "8:08"]),
    ],
)
def test_the_train_that_would_leave_the_junction_first_goes_first(blue, red_leaves, blue_leaves):
    """The other is held at its last stop, so as to arrive as the platform clears."""
    result = sim.simulate(trunk("8:00", blue))
    assert departures(result, "Red-up-08:00")[:2] == red_leaves
    assert departures(result, f"Blue-up-0{blue}")[:2] == blue_leaves


def test_lines_on_shared_track_have_one_platform_and_one_queue(engine):
    # p2 is denied by Red, and is still ahead of p3, who came later and always meant to take Blue.
    built = trunk(
        "8:00",
        ["8:07", "8:17"],
        trains=TRAINS | {"capacity": 1},
        transfers={"walk": 600},
        demand=passengers("J>K 8:00", "J>K 8:01", "J>K 8:07:01"),
    )
    result = sim.simulate(built, engine)
    assert result.passengers.arrival_s.tolist() == [8 * 3600 + 60 * n for n in (9, 12, 22)]
    assert set(result.trains.query("station == 'J'").platform) == {"Blue up + Red up"}


def test_a_change_on_shared_track_is_still_an_interchange_and_survives_an_export(tmp_path):
    lines = [line("Red", "AJKP", "8:00"), line("Blue", "BJKQ", "8:02")]
    sections = {"trains": TRAINS, "transfers": {"walk": 600}, "demand": passengers("A>Q 8:00")}
    built = sim.build(lines=lines, shared_track=[{"lines": ["Red", "Blue"]}], **sections)
    export_gtfs(built, tmp_path / "feed.zip")
    again = sim.build(timetable={"gtfs": tmp_path / "feed.zip", "date": "2030-01-01"}, **sections)
    for result in map(sim.simulate, (built, again)):
        assert journeys(result) == ["Red-up-08:00:A>J Blue-up-08:02:J>Q 8:10"]
        assert result.passengers.strategy[0] == "interchange"


@pytest.mark.parametrize(("blocks", "gap"), [(1, 360), (2, 180), (3, 120), (12, 60)])
def test_a_plan_is_held_for_the_blocks_of_a_six_minute_link(blocks, gap):
    plan = line("M", "AB", ["8:00", "8:01", "8:02"], run=360, blocks=blocks)
    leaves = sim.simulate(sim.build(lines=[plan], trains=TRAINS)).trains.query("station == 'A'")
    assert leaves.departure_s.diff().tolist()[1:] == [gap, gap]


BRANCHES = {
    "north": {"stations": ["C", "N", "O"], "run_times": [60, 60]},
    "round": {"stations": ["B", "R", "D"], "run_times": [200, 200], "dwells": [0, 5, 0]},
    "west": {"stations": ["W", "B"], "run_times": [90]},
}


def branched(*services, **sections):
    services = [{"departures": 600 * n} | own for n, own in enumerate(services)]
    patterns = {"X": {"skip": ["N", "R"]}}
    return sim.build(
        lines=[line("M", "ABCDE", *services, branches=BRANCHES, patterns=patterns)], **sections
    )


def test_a_service_keeps_to_the_main_line_unless_it_must_leave_it_or_is_told_to():
    result = sim.simulate(
        branched(
            {},
            {"to": "O"},
            {"via": "round"},
            {"from": "W", "to": "N"},
            {"from": "O", "to": "W", "direction": "down"},
            {"from": "E", "to": "R", "direction": "down"},
        )
    )
    assert stations_of(result) == ["ABCDE", "ABCNO", "ABRDE", "WBCN", "ONCBW", "EDR"]
    # 120 s to B, 200 s on to R and again to D, with the branch's own dwell at R alone.
    assert departures(result, "M-up-00:20")[1:4] == ["0:22:30", "0:25:55", "0:29:45"]


def test_branches_merge_a_headway_apart():
    built = branched({"departures": 0}, {"from": "W", "departures": 40}, trains={"min_headway": 90})
    assert sim.simulate(built).trains.query("station == 'B'").departure_s.tolist() == [150, 240]


def test_a_rewritten_plan_keeps_its_branches_and_their_stops():
    built = branched({"via": "round", "patterns": "X"}, {"to": "O", "patterns": "X"}, {})
    later = built.plan.decisions._replace(departures=built.plan.decisions.departures + 60_000)
    before, after = sim.simulate(built), sim.simulate(with_decisions(built, later).scenario())
    assert stations_of(after) == ["ABRDE", "ABCNO", "ABCDE"]
    assert (after.trains.departure_s - before.trains.departure_s == 60).all()


def run_times(links, *leaves, **keys):
    plan = line("M", "ABC", {"departures": list(leaves), "direction": "both"}, **keys)
    calls = sim.simulate(sim.build(lines=[plan], links=links)).trains
    return (calls.arrival_s - calls.groupby("train").departure_s.shift()).dropna().tolist()


def test_run_times_differ_by_direction_and_by_when_the_train_sets_out():
    links = [
        {"from": "B", "to": "A", "run_time": 100},
        {"from": "B", "to": "C", "run_time": 200, "start": "8:00", "end": "9:00"},
    ]
    # A train leaves B two and a half minutes after A.
    up, down = [120, 120, 120, 200, 120, 120], [120, 100] * 3
    assert run_times(links, "7:57:29", "7:57:30", "8:57:30") == up + down


def test_a_table_gives_a_line_all_its_run_times(tmp_path):
    (tmp_path / "links.csv").write_text(
        "line,from,to,usual,peak\nM,A,B,130,160\nM,B,C,90,\nM,C,B,80,85"
    )
    links = {
        "file": tmp_path / "links.csv",
        "columns": {"run_time": "usual"},
        "periods": [{"start": "8:00", "end": "9:00", "column": "peak"}],
        "includes_dwell": True,
    }
    # Each less the 30 s dwell. B to A is not listed, and so is as A to B.
    assert run_times(links, "7:00", "8:00", run=None) == [100, 60, 130, 60, 50, 100, 55, 130]


def test_a_table_may_have_a_row_for_each_period_and_give_blocks():
    table = pd.DataFrame(
        [("A", "B", "5 min", "8:00", None, None), ("A", "B", None, None, None, 1)],
        columns=["from", "to", "run_time", "start", "end", "blocks"],
    )
    built = sim.build(lines=[line("M", "AB", ["7:58:30", "8:00", "8:01"])], links=table)
    ends = sim.simulate(built).trains.query("station == 'B'").arrival_s - 8 * 3600
    assert ends.tolist() == [30, 330, 630]


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ({"from": "O", "to": "E"}, 'would have to reverse to run between "O" and "E"'),
        ({"to": "O", "via": "round"}, 'branch "round" is not on the way'),
        ({"via": "rounds"}, 'Did you mean "round"'),
        ({"from": "O", "to": "A"}, "is not the up direction"),
    ],
)
def test_a_service_that_cannot_run_is_refused(service, message):
    with pytest.raises(sim.InputError, match=message):
        branched(service)


def branch(*stations):
    return {"branches": {"X": {"stations": stations, "run_times": [60] * (len(stations) - 1)}}}


@pytest.mark.parametrize(
    ("keys", "sections", "message"),
    [
        (branch("X", "Y"), {}, r"branches\.X: does not join the line"),
        (branch("C", "X", "A"), {}, "runs against the line"),
        (branch("A", "B", "X"), {}, 'already runs between "A" and "B"'),
        ({"passing": "Z"}, {}, r'lines\[0\]\.passing: no train of it comes to "Z"'),
        ({"run": None}, {"links": [{"from": "A", "to": "B", "run_time": 60}]}, 'from "B" to "C"'),
        (
            {},
            {"links": [{"from": "A", "to": "C", "line": "M", "blocks": 2}]},
            'no train of "M" runs straight',
        ),
        ({}, {"links": [{"from": "A", "to": "B"}]}, "neither run_time nor blocks"),
        (
            {},
            {"links": [{"from": "A", "to": "B", "run_time": 20, "includes_dwell": True}]},
            "dwell of 30 s",
        ),
        (
            {},
            {"shared_track": [{"lines": ["M", "N"], "from": "A", "to": "C"}]},
            "the same stations",
        ),
        ({}, {"shared_track": [{"lines": ["M", "N"]}]}, "between no two stations"),
        ({}, {"shared_track": [{"lines": ["M", "m"]}]}, "one line twice"),
        ({}, {"shared_track": [{"lines": ["M", "N"], "from": "A"}]}, "only one of from and to"),
    ],
)
def test_track_that_makes_no_sense_is_refused(keys, sections, message):
    with pytest.raises(sim.InputError, match=message):
        sim.build(lines=[line("M", "ABC", 0, **keys), line("N", "ACZ", 0)], **sections)


@pytest.mark.parametrize(
    ("ends", "stopped"),
    [
        ("CN", {"ABCNO"}),
        ("CD", {"ABCDE"}),
        ("BR", {"ABRDE"}),
        ("BC", {"ABCDE", "ABCNO"}),
        ("BD", {"ABCDE", "ABCNO", "ABRDE"}),
    ],
)
def test_a_slow_zone_covers_only_the_branches_between_its_ends(ends, stopped):
    slow = {"kind": "slow_zone", "from": ends[0], "to": ends[1], "start": 0, "end": 9000}
    result = sim.simulate(
        branched({"to": "O"}, {"via": "round"}, {}, disruptions=[slow | {"factor": 1.1}])
    )
    late = (
        result.trains.eval("departure_s > scheduled_departure_s").groupby(result.trains.train).any()
    )
    assert {route for route, own in zip(stations_of(result), late, strict=True) if own} == stopped


@pytest.mark.parametrize(("ends", "late"), [("AC", [False, True]), ("AB", [True, False])])
def test_a_fast_line_is_slowed_apart_from_the_slow_one_and_both_are_shared(ends, late):
    fast = {"departures": 600, "via": "X"}
    lines = [line(name, "ABCD", 0, fast, **branch("A", "C")) for name in "MN"]
    shared = [{"lines": ["M", "N"], "from": "A", "to": "D"}]
    slow = {"kind": "slow_zone", "from": ends[0], "to": ends[1], "start": 0, "end": 9000}
    slow |= {"line": "N", "factor": 1.1}
    calls = sim.simulate(sim.build(lines=lines, shared_track=shared, disruptions=[slow])).trains
    ends_late = calls.query("line == 'M' and station == 'D'").eval(
        "arrival_s > scheduled_arrival_s"
    )
    assert ends_late.tolist() == late


def test_only_run_times_serve_for_the_way_back_and_only_where_there_are_none():
    plan = line(
        "M",
        "AB",
        {"departures": [0, 40], "direction": "both", "to": "X"},
        run=None,
        **branch("B", "X"),
    )
    links = [
        {"from": "A", "to": "B", "run_time": 100, "blocks": 1},
        {"from": "B", "to": "X", "run_time": 500},
    ]
    result = sim.simulate(sim.build(lines=[plan], links=links, trains={"dwell": 0}))
    assert departures(result, "M-up-00:00:40") == ["0:01:40", "0:03:20", "0:11:40"]
    assert departures(result, "M-down-00:00:40") == ["0:00:40", "0:01:40", "0:03:20"]


def test_a_factor_stretches_a_run_time_that_comes_from_distances_or_from_a_period():
    # At 10 m/s and 1 m/s², a kilometre takes 110 s.
    motion = {"max_speed": 10, "acceleration": 1, "braking": 1, "dwell": 0}
    factors = [{"from": "B", "to": "C", "factor": 1.5, "start": "8:00"}]
    links = [{"from": "B", "to": "C", "run_time": 200, "start": "7:30"}]
    for keys, sections, expected in (
        ({"run": None, "distances": [1000, 1000]}, {}, [220, 275]),
        ({}, {"links": links}, [240, 420]),
    ):
        plan = line("M", "ABC", ["7:00", "8:00"], **keys)
        built = sim.build(lines=[plan], trains=motion, run_factors=factors, **sections)
        assert (
            sim.simulate(built).trains.query("station == 'C'").arrival_s % 3600
        ).tolist() == expected
