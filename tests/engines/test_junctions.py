"""Late trains at junctions, in loops and over blocks, by arithmetic."""

import pytest
from notation import departures, journeys, passengers, scenario

import sim
from sim.engines.trains import dispatch


def hold(train, station, duration, **keys):
    return {"kind": "hold", "train": train, "station": station, "duration": duration} | keys


MERGE = "r Red up: A 7:56, J 8:02, K 8:04\nb Blue up: B 8:03, J 8:05, K 8:07"


@pytest.mark.parametrize(
    ("late", "red", "blue"),
    [
        (60, "8:03", "8:05"),  # nobody is in the way
        (120, "8:04", "8:06"),
        (299, "8:06:59", "8:08:59"),  # Blue is there first, but would hold Red up for a second
        (300, "8:07", "8:05"),  # Red can follow a headway behind Blue, so Blue goes
        (1800, "8:32", "8:05"),
    ],
)
def test_a_train_waits_at_a_junction_unless_the_late_one_could_follow_it(engine, late, red, blue):
    built = scenario(MERGE, trains={"min_headway": 120}, disruptions=[hold("r", "A", late)])
    result = sim.simulate(built, engine)
    assert [departures(result, train)[1] for train in "rb"] == [red, blue]


def test_the_wait_ends_when_the_late_train_is_seen_to_be_stuck(engine):
    # Red stands behind q, half a minute from J. From 8:06:30 it cannot be there before 8:07.
    calls = """
        q Red up: A 7:58, Z 7:59
        r Red up: Y 7:59, A 8:01:30, J 8:02, K 8:04
        b Blue up: B 8:03, J 8:05, K 8:07
    """
    built = scenario(calls, trains={"min_headway": 120}, disruptions=[hold("q", "A", 3600)])
    assert departures(sim.simulate(built, engine), "b")[1] == "8:06:30"


@pytest.mark.parametrize("announced", ["7:00", "23:00"])
def test_people_take_the_train_that_goes_out_of_turn_and_others_wait_for_theirs(engine, announced):
    """Both are of one line, from two branches, and so are listed on one display."""
    calls = "r M up: A 7:56, J 8:02, K 8:04, P 8:06\nb M up: B 8:03, J 8:05, K 8:07, Q 8:09"
    late = [hold("r", "A", 1800, announced=announced)]
    built = scenario(calls, "J>K 8:00", "J>P 8:00", "J>K 8:06", disruptions=late)
    assert journeys(sim.simulate(built, engine)) == ["b:J>K 8:07", "r:J>P 8:36", "r:J>K 8:34"]


def test_a_train_that_starts_in_mid_line_need_not_wait_for_one_that_is_far_behind(engine):
    calls = "a: A 8:00, B 8:10, C 8:12\ns: B 8:14, C 8:16"
    built = scenario(calls, trains={"min_headway": 120}, disruptions=[hold("a", "A", 1200)])
    assert departures(sim.simulate(built, engine), "s") == ["8:14", "8:16"]


@pytest.mark.parametrize(("late", "leaves"), [(0, "8:01"), (20, "8:01:40"), (600, "8:12")])
def test_lines_published_too_close_need_the_whole_headway_once_they_are_late(engine, late, leaves):
    calls = "r Red up: J 8:00, K 8:04\nb Blue up: J 8:01, K 8:05"
    held = [hold("r", "J", late) if late else hold("b", "K", 1)]
    built = scenario(calls, trains={"min_headway": 120}, disruptions=held)
    assert departures(sim.simulate(built, engine), "b")[0] == leaves


@pytest.mark.parametrize(
    ("kind", "keys", "arrives"),
    [("blocked_section", {}, "8:22"), ("slow_zone", {"factor": 3}, "8:11")],
)
def test_a_disruption_of_one_line_affects_all_on_its_track(engine, kind, keys, arrives):
    section = {"from": "A", "to": "K", "line": "Red", "start": "8:04", "end": "8:20"}
    built = scenario(MERGE, disruptions=[{"kind": kind} | section | keys])
    assert departures(sim.simulate(built, engine), "b")[2] == arrives


def with_loop(*disruptions):
    """On time, the express passes C at 8:07 and the local leaves it at 8:08."""
    services = [
        {"direction": "up", "departures": ["8:00", "8:03", "8:30"], "patterns": ["all", "X", "all"]}
    ]
    line = {"name": "M", "stations": list("ABCDEFG"), "run_times": [120] * 6, "passing": "C"}
    line |= {"services": services, "patterns": {"X": {"stop": []}}}
    return sim.build(
        lines=[line],
        trains={"dwell": 60, "min_headway": 60},
        disruptions=disruptions,
        demand=passengers("C>G 8:00"),
    )


@pytest.mark.parametrize(("late", "leaves"), [(120, "8:10"), (299, "8:12:59"), (300, "8:08")])
def test_a_local_waits_in_the_loop_while_it_would_still_hold_the_express_up(engine, late, leaves):
    # Leaving at 8:08, it leaves F at 8:17. Five minutes late, the express passes there at 8:18.
    result = sim.simulate(with_loop(hold("M-up-08:03", "A", late)), engine)
    assert departures(result, "M-up-08:00")[2] == leaves


def test_a_train_that_is_held_in_a_loop_holds_nobody_up(engine):
    result = sim.simulate(with_loop(hold("M-up-08:00", "C", 3600)), engine)
    assert journeys(result) == ["M-up-08:30:C>G 8:47"]


def queue(**trains):
    """A train every two minutes, over links of two minutes. C to D is shut from 8:00 to 8:30."""
    services = [{"direction": "up", "start": "8:00", "end": "8:16", "headway": 120}]
    return sim.build(
        lines=[
            {"name": "M", "stations": list("ABCD"), "run_times": [120] * 3, "services": services}
        ],
        trains={"dwell": 0, "min_headway": 30} | trains,
        disruptions=[
            {"kind": "blocked_section", "from": "C", "to": "D", "start": "8:00", "end": "8:30"}
        ],
    )


def leaving(result, station):
    times = result.trains.query("station == @station").departure_s
    return ((times - 8 * 3600) / 60).round(3).tolist()


def test_without_blocks_the_whole_queue_stands_outside_one_station(engine):
    result = sim.simulate(queue(), engine)
    assert leaving(result, "A") == [0, 2, 4, 6, 8, 10, 12, 14]
    assert leaving(result, "C") == [30, 30.5, 31, 31.5, 32, 32.5, 33, 33.5]


def test_over_blocks_the_queue_reaches_back_and_takes_time_to_clear(engine):
    # One train stands at C, two outside it, one at B, two outside that, and the seventh at A.
    # They then move up a block at a time, and a block takes a minute.
    result = sim.simulate(queue(blocks=2), engine)
    assert leaving(result, "A") == [0, 2, 4, 6, 8, 10, 30, 31]
    assert leaving(result, "B") == [2, 4, 6, 30, 31, 32, 33, 34]
    assert leaving(result, "C") == [30, 31, 32, 33, 34, 35, 36, 37]


def test_trains_that_fill_a_circuit_do_not_lock_it(engine):
    """Each station has one platform for both directions, and each link one block."""
    calls = """
        u1 M up: A/1 8:00, B/1 8:02, Y 8:04
        d1 M down: B/1 8:03, A/1 8:06, X 8:08
        u2 M up: A/1 8:05, B/1 8:07, Y 8:09
        d2 M down: B/1 8:06:30, A/1 8:09, X 8:11
        u3 M up: A/1 8:07, B/1 8:10, Y 8:12
    """
    slow = {
        "kind": "slow_zone",
        "from": "A",
        "to": "B",
        "start": "8:03",
        "end": "8:06",
        "factor": 5,
    }
    result = sim.simulate(scenario(calls, trains={"blocks": 1}, disruptions=[slow]), engine)
    # u2 reaches B at 8:15, where d2 waits for d1, which reaches A at 8:18, where u3 waits for u2.
    assert departures(result, "d1") == ["8:03", "8:18", "8:20"]
    assert len(result.trains) == 15


def test_a_train_is_not_starved_by_a_stream_of_later_ones(engine):
    """f has overtaken a, and s, which starts at J, is due between them. Each waits for another."""
    stream = "\n".join(
        f"p{n} P up: X 8:{n:02}, J 8:{n + 4:02}, K 8:{n + 6:02}" for n in range(6, 50, 3)
    )
    calls = """
        a D up: Y 7:55, E 7:58, J 8:01, K 8:03
        s C up: J 8:02, K 8:04
        f D up: E 8:01, J 8:04, K 8:06
        h P up: X 7:56, J 8:00, K 8:02
    """
    built = scenario(
        calls + stream,
        trains={"min_headway": 120},
        shared_track=[{"lines": ["P", "C", "D"], "from": "J", "to": "K"}],
        disruptions=[hold("a", "Y", 480), hold("h", "J", 720)],
    )
    result = sim.simulate(built, engine)
    at_j = result.trains.query("station == 'J'").sort_values("departure_s")
    # f must clear the link for a, which is due first. Then all go in their published order.
    assert at_j.train.tolist()[:6] == ["h", "f", "a", "s", "p6", "p9"]
    assert at_j.departure_s.diff().tolist()[1:6] == [120] * 5


@pytest.mark.parametrize("late", [0, 30])
def test_a_train_that_does_not_dwell_keeps_its_turn_and_the_platform_to_itself(engine, late):
    # As published, z goes through J at the instant when w comes in.
    calls = "w Blue up: B 8:00, J 8:02-8:04, K 8:06\nz Red up: A 8:00, J 8:02, K 8:04"
    held = [hold("z", "A", late) if late else hold("w", "K", 1)]
    at_j = sim.simulate(scenario(calls, disruptions=held), engine).trains.query("station == 'J'")
    comes = 8 * 3600 + 120 + late
    assert at_j.arrival_s.tolist() == [comes + 0.001 * bool(late), comes]


@pytest.mark.parametrize("step", [1, -1], ids=["as listed", "reversed"])
def test_trains_that_could_leave_a_loop_together_go_in_their_published_order(engine, step):
    # Both stand at J until a headway after h has left, and then go different ways.
    calls = [
        "h H up: A 7:50, J 7:55, K 7:57, Q 8:00",
        "r R up: A 7:58, J 8:00, K 8:02, P 8:05",
        "e E up: A 8:00, J 8:02",
    ]
    built = scenario(
        "\n".join(calls[::step]),
        trains={"min_headway": 120},
        timetable={"lines": {"R": {"passing": ["J"]}}},
        disruptions=[
            {"kind": "blocked_section", "from": "J", "to": "K", "start": "7:54", "end": "8:20"},
            hold("e", "J", 120),
        ],
    )
    result = sim.simulate(built, engine)
    assert [departures(result, train)[1] for train in "hre"] == ["8:20", "8:22", "8:24"]


@pytest.mark.parametrize("where", ["to start", "on a link"])
def test_a_queue_of_trains_asks_for_its_signals_in_proportion_to_its_length(where, monkeypatch):
    asked = []
    arrives_at = dispatch.arrives_at
    monkeypatch.setattr(dispatch, "arrives_at", lambda *a: asked.append(a[2]) or arrives_at(*a))
    held = hold("M-up-00:00", "A" if where == "to start" else "B", 25_000)

    def questions(trains):
        asked.clear()
        services = [{"direction": "up", "start": 0, "end": 60 * trains, "headway": 60}]
        line = {"name": "M", "stations": list("ABC"), "run_times": [60, 60], "services": services}
        sim.simulate(sim.build(lines=[line], disruptions=[held]))
        return len(asked)

    assert 3 * 200 < questions(200) < 4.2 * questions(50)
