"""Choice, strategies and platforms: a text timetable in, a journey out, on both engines."""

from itertools import permutations

import pytest
from notation import journeys, passengers, scenario

import sim

BOTH_TURNS = """
    r M down: E 7:56, D 7:58, C 8:00, B 8:02, A 8:04
    x M up: A 8:05, (B 8:06), (C 8:07), D 8:09, E 8:11
    y M up: A 8:01, B 8:03, (C 8:04), (D 8:05), E 8:07
    s M down: E 8:08, D 8:10, C 8:12, B 8:14, A 8:16
    z M up: A 8:20, B 8:22, C 8:24, D 8:26, E 8:28
"""


@pytest.mark.parametrize(
    ("allow", "journey", "strategy"),
    [
        (["o_turn", "d_turn"], "r:B>A x:A>D 8:09", "d_turn"),
        (["d_turn"], "r:B>A x:A>D 8:09", "d_turn"),
        (["o_turn"], "y:B>E s:E>D 8:10", "o_turn"),
        (["forward"], "z:B>D 8:26", "direct"),
    ],
)
def test_allow_limits_the_turns(engine, allow, journey, strategy):
    result = sim.simulate(scenario(BOTH_TURNS, "B>D 8:01", passengers={"allow": allow}), engine)
    assert (journeys(result), result.passengers.strategy[0]) == ([journey], strategy)


def test_a_turn_is_judged_by_where_the_line_is_left(engine):
    trains = BOTH_TURNS + "n N up: D 8:09, Z 8:15\no N up: D 8:10, Z 8:16"
    result = sim.simulate(scenario(trains, "B>Z 8:01", passengers={"allow": ["o_turn"]}), engine)
    assert journeys(result) == ["y:B>E s:E>D o:D>Z 8:16"]
    assert result.passengers.strategy[0] == "o_turn"


@pytest.mark.parametrize(
    ("penalty", "journey"), [(59, "a:A>B b:B>C 8:09"), (60, "a:A>C 8:10")], ids=["less", "tie"]
)
def test_a_change_must_save_more_than_its_penalty(engine, penalty, journey):
    trains = "a M up: A 8:00, B 8:02, C 8:10\nb N up: B 8:03, C 8:09"
    built = scenario(trains, "A>C 8:00", passengers={"transfer_penalty": penalty})
    assert journeys(sim.simulate(built, engine)) == [journey]


def test_of_equal_journeys_the_earlier_departure_wins(engine):
    trains = "late M up: A 8:05, B 8:10\nearly N up: A 8:01, B 8:10"
    assert journeys(sim.simulate(scenario(trains, "A>B 8:00"), engine)) == ["early:A>B 8:10"]


def test_a_zero_second_run_connects_only_to_later_departures(engine):
    feeder, onward = "a M up: A 8:00, B 8:00", "b N up: B 8:00, C 8:05"
    caught = sim.simulate(scenario(f"{feeder}\n{onward}", "A>C 7:59"), engine)
    missed = sim.simulate(scenario(f"{onward}\n{feeder}", "A>C 7:59"), engine)
    assert journeys(caught) + journeys(missed) == ["a:A>B b:B>C 8:05", "no_route"]


def test_lines_that_share_a_named_platform_need_no_walk_and_share_a_queue(engine):
    trains = "x X up: A/1 8:00, B/1 8:02\ny Y up: A/1 8:01, B/1 8:05, C/1 8:07"
    trips = "A>B 7:50", "A>B 7:51", "A>C 7:52"
    built = scenario(trains, *trips, trains={"capacity": 1}, transfers={"walk": 600})
    assert journeys(sim.simulate(built, engine)) == ["x:A>B 8:02", "y:A>B 8:05", "stranded"]


def test_the_walk_for_a_pair_of_lines_overrides_the_stations(engine):
    trains = "a M up: A 8:00, X 8:02\nb N up: X 8:09, B 8:12\nc O up: X 8:09, C 8:12"
    walks = [{"station": "X", "lines": ["N", "M"], "walk": 200}, {"station": "X", "walk": 100}]
    built = scenario(trains, "A>B 8:00", "A>C 8:00", "X>B 8:00", transfers={"walks": walks})
    assert sim.simulate(built, engine).passengers.walk_s.tolist() == [200, 100, 0]


def test_a_walk_between_stations_serves_at_the_start_the_middle_and_the_end(engine):
    trains = "a M up: A 8:00, X 8:02\nb N up: Y 8:05, B 8:12"
    walks = [{"station": "X", "to": "Y", "walk": 120}]
    trips = "A>B 8:00", "X>B 8:00", "A>Y 8:00", "X>Y 8:00"
    assert journeys(sim.simulate(scenario(trains, *trips, transfers={"walks": walks}), engine)) == [
        "a:A>X b:Y>B 8:12",
        "b:Y>B 8:12",
        "a:A>X 8:04",
        "8:02",
    ]


def test_branch_to_branch_is_no_turn_and_stays_open_when_turns_are_not_allowed(engine):
    trains = "in M down: P 8:00, J 8:02, A 8:04\nout M up: A 8:03, J 8:05, Q 8:07"
    result = sim.simulate(scenario(trains, "P>Q 8:00", passengers={"allow": []}), engine)
    assert (journeys(result), result.passengers.strategy[0]) == (["in:P>J out:J>Q 8:07"], "other")


@pytest.mark.parametrize("allow", [[], ["o_turn"], ["d_turn"], ["o_turn", "d_turn"]])
def test_the_short_way_from_a_ring_to_its_tail_is_no_turn(engine, allow):
    trains = """
        d M down: T 7:50, A 7:52, E 7:54, D 7:56, C 7:58, B 8:00, A 8:02
        u M up: A 7:53, B 7:55, C 7:57, D 7:59, E 8:01, A 8:03, T 8:05
    """
    result = sim.simulate(scenario(trains, "B>T 7:59", passengers={"allow": allow}), engine)
    assert (journeys(result), result.passengers.strategy[0]) == (["d:B>A u:A>T 8:05"], "other")


EVERY_ALLOW = [[], ["o_turn"], ["d_turn"], ["forward", "o_turn"], ["forward", "d_turn"]]


@pytest.mark.parametrize("allow", EVERY_ALLOW)
def test_everyone_may_ride_direct_the_long_way_round_a_ring(engine, allow):
    ring = {"name": "Ring", "stations": list("ABCDEFGA"), "run_times": [60] * 7}
    ring["services"] = [{"departures": ["7:00", "7:10"], "direction": "down"}]
    pairs = list(permutations("AGFEDCB", 2))
    demand = passengers(*(f"{one}>{other} 7:00" for one, other in pairs))
    built = sim.build(lines=[ring], trains={"dwell": 0}, passengers={"allow": allow}, demand=demand)
    people = sim.simulate(built, engine).passengers
    # The first lap reaches each station a minute after the last, and the second ten minutes later.
    place = "AGFEDCB".index
    minutes = [7 if b == "A" else place(b) + 10 * (place(b) < place(a)) for a, b in pairs]
    assert people.arrival_s.tolist() == [7 * 3600 + 60 * own for own in minutes]
    assert set(people.strategy) == {"direct"}


@pytest.mark.parametrize("turn", ["o_turn", "d_turn"])
def test_walking_back_to_an_earlier_station_of_the_line_is_no_turn(engine, turn):
    trains = "a M up: A 7:56, (B 7:58), C 8:00, D 8:02\nb M up: A 8:05, B 8:07, C 8:09, D 8:11"
    walks = [{"station": "D", "to": "A", "walk": 60}]
    keys = {"transfers": {"walks": walks}, "passengers": {"allow": ["forward", turn]}}
    assert journeys(sim.simulate(scenario(trains, "C>B 7:59", **keys), engine)) == [
        "a:C>D b:A>B 8:07"
    ]


@pytest.mark.parametrize(
    ("allow", "journey"),
    [([], "r:C>J x:J>D 8:08"), (["o_turn"], "r:C>J x:J>D 8:08"), (["d_turn"], "r:C>B y:B>D 8:06")],
)
def test_one_turn_keeps_the_reversal_at_a_junction_and_opens_no_other(engine, allow, journey):
    trains = """
        r M down: D 7:58, C 8:00, B 8:01, J 8:03, A 8:05
        y M up: J 8:00, B 8:02, (C 8:04), D 8:06
        x M up: J 8:04, (B 8:05), (C 8:06), D 8:08
        q M up: A 8:10, J 8:12, Q 8:14
    """
    built = scenario(trains, "C>D 8:00", passengers={"allow": allow})
    assert journeys(sim.simulate(built, engine)) == [journey]


def test_a_legs_wait_and_denials_cover_all_since_the_leg_before(engine):
    trains = """
        a M up: A 8:00, X 8:02
        b N up: X 8:05, B 8:07
        c O up: X 8:08, B 8:20
    """
    built = scenario(trains, "A>B 7:59", "X>B 8:00", trains={"capacity": 1}, transfers={"walk": 60})
    result = sim.simulate(built, engine)
    leg = result.legs.iloc[1]
    assert (leg.train, leg.leg, leg.queued_s, leg.wait_s, leg.denied) == ("c", 2, 29160, 240, 1)
    first = result.passengers.iloc[0]
    assert (first.origin_wait_s, first.transfer_wait_s, first.walk_s) == (60, 240, 120)


def test_platforms_count_everyone_waiting_and_crowding_is_by_station(engine):
    trains = "x M up: A 8:00, (B 8:01), C 8:02\nl M up: A 8:05, B 8:07\nn N up: A 8:06, D 8:09"
    trips = "A>C 7:50", "A>C 7:51", "A>B 7:52", "A>D 7:53", "A>D 8:01"
    built = scenario(trains, *trips, trains={"capacity": 1}, stations={"A": {"capacity": 8}})
    result = sim.simulate(built, engine)
    columns = ["train", "waiting", "boarded", "left_behind"]
    assert result.platforms[columns].values.tolist() == [
        ["x", 3, 1, 1],
        ["l", 1, 1, 0],
        ["n", 2, 1, 1],
    ]
    assert result.summary["peak_crowding"] == 4 / 8


def test_many_changes_are_all_recorded(engine):
    trains = "\n".join(
        f"t{n} L{n} up: S{n} 8:{2 * n:02}, S{n + 1} 8:{2 * n + 1:02}" for n in range(9)
    )
    result = sim.simulate(scenario(trains, "S0>S9 8:00", "S1>S9 8:00"), engine)
    assert result.passengers.transfers.tolist() == [8, 7]
    assert result.legs.train.tolist() == [f"t{n}" for n in (*range(9), *range(1, 9))]
