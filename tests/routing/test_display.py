"""Waiting when trains are late and nothing has been announced, by arithmetic and at random."""

import random

import pandas as pd
import pytest
from notation import assert_same_tables, clock, journeys, scenario

import sim


def hold(train, station, duration):
    where = {"train": train, "station": station}
    return {"kind": "hold", **where, "duration": duration, "announced": "23:00"}


def run(engine, calls, trips, *disruptions, **sections):
    return journeys(
        sim.simulate(scenario(calls, *trips, disruptions=disruptions, **sections), engine)
    )


RIVALS = "x X up: Z 7:55, A 8:00, D 8:05\nk K up: A 8:02, D {}"


@pytest.mark.parametrize(
    ("k_arrives", "journey"), [("8:11:59", "k:A>D 8:11:59"), ("8:12:01", "x:A>D 8:14")]
)
def test_a_train_is_expected_no_sooner_than_it_can_come(engine, k_arrives, journey):
    # As k leaves at 8:02, x is still at Z, ten minutes from D. It will stay until 8:04.
    assert run(engine, RIVALS.format(k_arrives), ["A>D 7:50"], hold("x", "Z", 540)) == [journey]


@pytest.mark.parametrize(
    ("k_arrives", "journey"), [("8:09:59", "k:A>D 8:09:59"), ("8:10:01", "x:A>D 8:10")]
)
def test_a_train_on_its_way_is_expected_a_run_after_it_left(engine, k_arrives, journey):
    assert run(engine, RIVALS.format(k_arrives), ["A>D 8:01"], hold("x", "Z", 300)) == [journey]


@pytest.mark.parametrize(
    ("k_arrives", "journey"), [("8:07:59", "k:A>D 8:07:59"), ("8:08:01", "x:A>D 8:08")]
)
def test_the_display_counts_on_the_recovery_margin(engine, k_arrives, journey):
    # With 25% in hand, each run can be made in four minutes.
    found = run(
        engine,
        RIVALS.format(k_arrives),
        ["A>D 8:01"],
        hold("x", "Z", 300),
        trains={"recovery": 0.25},
        timetable={"infer_shared_track": False},
    )
    assert found == [journey]


@pytest.mark.parametrize(
    ("k_arrives", "journey"), [("8:14:59", "k:A>D 8:14:59"), ("8:15:01", "x:A>D 8:16")]
)
def test_a_train_cannot_start_before_its_vehicle_has_come_and_turned(engine, k_arrives, journey):
    # At 8:02 its vehicle is at D: five minutes to A, three to turn, and five back.
    trains = f"w X down: D 7:52, A 7:57\nx X up: A 8:00, D 8:05\nk K up: A 8:02, D {k_arrives}"
    assert run(engine, trains, ["A>D 7:59"], hold("w", "D", 660), trains={"turnaround": 180}) == [
        journey
    ]


@pytest.mark.parametrize(
    ("k_arrives", "journey"), [("8:11:59", "k:A>D 8:11:59"), ("8:12:01", "x:A>D 8:12")]
)
def test_a_train_that_came_in_late_is_expected_to_dwell(engine, k_arrives, journey):
    trains = f"x X up: Y 7:50, Z 7:54-7:56, A 8:00, D 8:05\nk K up: A 8:02, D {k_arrives}"
    assert run(engine, trains, ["A>D 8:01:30"], hold("x", "Y", 420)) == [journey]


def test_nobody_doubles_back_for_a_train_that_must_come_through_behind_a_stuck_one(engine):
    # At 8:20, s is expected at B at 8:40, so e cannot reach D before 8:45.
    trains = """
        s M up: A 7:50, X 7:55, B 8:00, C 8:05
        e M up: A 8:30, (X 8:33), (B 8:35), (C 8:37), D 8:40
        r M down: B 8:21, X 8:24, A 8:27
        k K up: B 8:22, D 8:44
    """
    assert run(engine, trains, ["B>D 8:20"]) == ["r:B>A e:A>D 8:40"]
    assert run(engine, trains, ["B>D 8:20"], hold("s", "X", 3600)) == ["k:B>D 8:44"]


def test_a_long_hold_that_was_announced_is_not_taken_for_a_stuck_train(engine):
    # x leaves Z at 8:25, as was said, and reaches D before k does.
    trains = "x X up: Z 7:55, A 8:00, D 8:05\nk K up: A 8:22, D 8:41"
    held = hold("x", "Z", 1800) | {"announced": "7:50"}
    assert run(engine, trains, ["A>D 8:20"], held) == ["x:A>D 8:35"]


def test_a_train_that_stays_stuck_is_given_up(engine):
    # x would save 15 minutes. At time t it has been stuck since 7:55, and is expected at D at
    # t + 10 min + (t - 8:05), revised every five minutes. From 8:20 that is over t + 25 min.
    slow = "\n".join(f"k{t} K up: A 8:{t:02}, D 8:{t + 25}" for t in (10, 19, 21, 30))
    trains = f"x X up: Z 7:55, A 8:00, D 8:05\n{slow}"
    assert run(engine, trains, ["A>D 7:50"], hold("x", "Z", "2 h")) == ["k21:A>D 8:46"]


def test_with_no_train_to_remind_them_people_still_give_up(engine):
    # x is expected at t + 10 min + (t - 8:05), and the walk ends at t + 22 min.
    # The excess is revised every five minutes, so they set off at 8:20, the first such time after
    # 8:17.
    walks = {"walks": [{"station": "A", "to": "D", "walk": "22 min"}]}
    found = run(
        engine,
        "x X up: Z 7:55, A 8:00, D 8:05",
        ["A>D 7:56"],
        hold("x", "Z", "2 h"),
        transfers=walks,
    )
    assert found == ["8:42"]


def test_the_trains_behind_a_stuck_one_are_expected_after_it(engine):
    # At 8:30 x is expected at A at 9:00. So y, though not yet late, cannot beat k.
    trains = (
        "x X up: Z 7:55, A 8:00, D 8:05\ny X up: Z 8:35, A 8:40, D 8:45\nk K up: A 8:30, D 8:55"
    )
    assert run(engine, trains, ["A>D 8:29"], hold("x", "Z", "2 h")) == ["k:A>D 8:55"]


def test_a_long_hold_at_the_platform_does_not_keep_people_off_when_it_ends(engine):
    trains = "x X up: Z 7:55, A 8:00, D 8:05\nk K up: A 8:45, D 8:50"
    assert run(engine, trains, ["A>D 7:50"], hold("x", "A", "40 min")) == ["x:A>D 8:45"]


def test_nobody_walks_to_a_train_that_is_leaving(engine):
    trains = "x X up: Z 7:55, A 8:00, D 8:05\nk K up: A 8:10, D 8:20"
    built = scenario(
        trains, "A>D 7:50", disruptions=[hold("x", "Z", 600)], transfers={"access": 120}
    )
    assert journeys(sim.simulate(built, engine)) == ["x:A>D 8:15"]
    built = scenario(
        trains, "A>D 8:07", disruptions=[hold("x", "Z", 480)], transfers={"access": 120}
    )
    result = sim.simulate(built, engine)
    assert (journeys(result), result.passengers.walk_s[0]) == (["k:A>D 8:20"], 120)


def test_with_no_other_train_someone_tries_for_one_that_is_overdue(engine):
    found = run(
        engine,
        "x X up: A 8:00, D 8:05",
        ["A>D 8:01"],
        hold("x", "A", 240),
        transfers={"access": 120},
    )
    assert found == ["x:A>D 8:09"]


@pytest.mark.parametrize(("delay", "journey"), [(120, "x:A>B c:B>D 8:15"), (180, "k:A>D 8:20")])
def test_a_connection_that_will_be_missed_is_not_counted_on(engine, delay, journey):
    trains = """
        x X up: Z 7:55, A 8:00, B 8:05
        c C up: B 8:07, D 8:15
        d C up: B 8:37, D 8:45
        k K up: A 8:04, D 8:20
    """
    assert run(engine, trains, ["A>D 8:00"], hold("x", "Z", delay)) == [journey]


def test_a_late_rider_does_not_count_on_the_published_times_of_their_own_train(engine):
    # On paper, riding on to E and back would reach D at 8:14, long before x now can.
    trains = (
        "x M up: Z 7:55, A 8:00, D 8:05, E 8:07\nr M down: E 8:10, D 8:14\nk K up: A 8:21, D 8:27"
    )
    assert run(engine, trains, ["A>D 8:19"], hold("x", "Z", 540), hold("x", "A", 660)) == [
        "x:A>D 8:25"
    ]


def test_a_late_connection_is_seen_on_the_display(engine):
    trains = "x X up: A 8:00, B 8:05\nc C up: Y 7:40, B 8:07, D 8:15\nk K up: A 8:01, D 8:20"
    assert run(engine, trains, ["A>D 7:59"], hold("c", "Y", 240)) == ["x:A>B c:B>D 8:19"]
    assert run(engine, trains, ["A>D 7:59"], hold("c", "Y", 360)) == ["k:A>D 8:20"]


def test_a_late_slow_train_is_not_let_go_for_the_express_that_is_stuck_behind_it(engine):
    # On paper x reaches D first, but trains keep their order.
    trains = "a M up: A 7:55, B 8:00, C 8:05, D 8:10\nx M up: A 8:05, B 8:10, (C 8:11), D 8:12"
    assert run(engine, trains, ["B>D 7:59"], hold("a", "A", 540)) == ["a:B>D 8:19"]


def test_a_rider_does_not_leave_a_late_train_for_the_express_behind_it(engine):
    trains = "a M up: A 7:55, B 8:00, C 8:05, D 8:10\nx M up: A 8:05, B 8:10, (C 8:11), D 8:12"
    news = {"kind": "cancel", "train": "z", "announced": "8:06"}
    found = run(
        engine, trains + "\nz N up: P 9:00, Q 9:05", ["A>D 7:50"], hold("a", "A", 540), news
    )
    assert found == ["a:A>D 8:19"]


@pytest.mark.parametrize(("delay", "journey"), [(59, "x:A>B d:B>D 8:45"), (61, "k:A>D 8:20")])
def test_a_train_is_shown_as_late_from_a_minute(engine, delay, journey):
    trains = """
        x X up: Z 7:55, A 8:00, B 8:05
        c C up: B 8:05:30, D 8:15
        d C up: B 8:37, D 8:45
        k K up: A 8:04, D 8:20
    """
    assert run(engine, trains, ["A>D 7:50"], hold("x", "Z", delay)) == [journey]


def test_people_set_off_in_time_for_a_train_that_has_become_better(engine):
    # By 8:03 x is too late for c. k leaves another platform at 8:04:30, a minute's walk away.
    trains = """
        x X up: A 8:00, B 8:05
        c C up: B 8:08:30, D 8:15
        d C up: B 8:37, D 8:45
        k K up: A 8:04:30, D 8:20
    """
    found = run(engine, trains, ["A>D 7:50"], hold("x", "A", 600), transfers={"walk": 60})
    assert found == ["k:A>D 8:20"]


def test_someone_who_gave_a_train_up_takes_it_when_it_comes_after_all(engine):
    # Until it moves at 8:19:30, x is expected at D after k. It then makes up all but 25 minutes.
    trains = "x X up: Z 7:55, A 7:55:20, D 8:00:20\nk K up: A 8:22, D 8:30"
    assert run(engine, trains, ["A>D 7:50"], hold("x", "Z", 1470)) == ["x:A>D 8:24:50"]


def test_an_express_is_not_expected_before_a_local_that_is_behind_a_stuck_train(engine):
    # At 8:01 s is expected to leave A at 8:11, so a would reach D at 8:17, and x alone at 8:14.
    trains = """
        s M up: Y 7:35, A 7:40, (B 7:41), (C 7:42), D 7:43
        a M up: Z 8:01, A 8:03, B 8:05, C 8:07, D 8:09
        x M up: Z 8:07, A 8:09, (B 8:10), (C 8:11), D 8:12
    """
    assert run(engine, trains, ["Z>D 8:00:30"], hold("s", "A", "22 min")) == ["a:Z>D 8:09"]


@pytest.mark.parametrize("duration", range(610, 1800, 310))
def test_nobody_lets_a_train_go_for_one_that_is_waiting_to_start_behind_it(engine, duration):
    inward = [
        f"v{n} M down: C 7:{45 + n}, B 7:{50 + n}, A {clock(28_500 + 60 * n)}" for n in (0, 4, 8)
    ]
    outward = [f"t{n} M up: A 8:{n:02}, B 8:{n + 5:02}, C 8:{n + 10}" for n in range(0, 20, 4)]
    built = scenario(
        "\n".join(inward + outward),
        "A>C 7:59",
        trains={"min_headway": 240, "turnaround": 240},
        disruptions=[hold("v0", "A", duration)],
    )
    result = sim.simulate(built, engine)
    first = result.trains.query("station == 'C' and direction == 'up'").arrival_s.min()
    assert result.passengers.arrival_s[0] == first


@pytest.mark.parametrize("news", ["22:00", "8:30"], ids=["touches no train", "touches the next"])
def test_a_rider_does_not_step_off_a_late_train_at_an_announcement(engine, news):
    trains = "a M up: A 8:00, B 8:02-8:02:30, C 8:04:30\nb M up: A 8:30, B 8:32-8:32:30, C 8:34:30"
    zone = {"kind": "slow_zone", "from": "A", "to": "B", "start": news, "end": "23:00", "factor": 2}
    found = run(
        engine,
        trains,
        ["A>C 7:59", "B>C 8:01"],
        hold("a", "A", 120),
        zone | {"announced": "8:03"},
        trains={"capacity": 1},
        passengers={"weights": {"wait": 2}},
    )
    assert found[0] == "a:A>C 8:06:30"


@pytest.mark.parametrize("ends", ["8:10", "8:50"])
def test_an_announcement_does_not_give_away_another_disruption(engine, ends):
    # Nobody knows of the blockage until x is kept at B, by when they are aboard it.
    trains = "x X up: A 8:00, B 8:05, D 8:10\nk K up: A 8:01, D 8:20\nz N up: P 9:00, Q 9:05"
    unsaid = {"kind": "blocked_section", "from": "B", "to": "D", "start": "7:00", "end": ends}
    # This one affects x, and so has its times forecast.
    said = hold("x", "A", 30) | {"announced": "7:55"}
    found = run(engine, trains, ["A>D 7:56"], unsaid | {"line": "X", "announced": "23:00"}, said)
    assert found == ["x:A>D 8:15" if ends == "8:10" else "x:A>D 8:55"]


def test_an_announcement_tells_nothing_of_a_train_that_it_does_not_affect(engine):
    # x is 50 s late, which no display shows. So they miss c, whatever is said of z.
    trains = """
        x X up: Z 7:55, A 8:00, B 8:05
        c C up: B 8:05:30, D 8:15
        d C up: B 8:37, D 8:45
        k K up: A 8:04, D 8:20
        z N up: P 9:00, Q 9:05
    """
    news = hold("z", "P", 60) | {"announced": "7:58"}
    assert run(engine, trains, ["A>D 7:50"], hold("x", "Z", 50), news) == ["x:A>B d:B>D 8:45"]


@pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")
@pytest.mark.parametrize("habits", [{"preset": "typical"}, {"weights": {"wait": 2}}, {}], ids=str)
def test_on_bart_nobody_boards_their_own_train_again_and_idle_news_costs_nothing(habits, real_data):
    crowded = {
        "passengers": habits | {"learning_days": 0},
        "crowd_dwell": {"preset": "puong", "doors": 20, "seats": 560},
    }
    zone = {"kind": "slow_zone", "from": "Fremont", "to": "Union City", "factor": 2}
    zone |= {"start": "47:00", "end": "47:10", "announced": "08:00"}
    quiet, told = (
        sim.simulate(sim.load(real_data / "bart", crowded | {"disruptions": own}), "fast")
        for own in ([], [zone])
    )
    assert_same_tables(quiet, told)
    legs = told.legs
    assert not ((legs.train == legs.train.shift()) & (legs.leg > 1)).any()


def disrupted_line(seed):
    rng, stations = random.Random(seed), list("ABCDEFG")
    patterns = {name: {"skip": rng.sample(stations[1:-1], rng.choice([0, 2]))} for name in "AB"}
    service = {"start": 0, "end": 5400, "headway": rng.choice([180, 300]), "patterns": ["A", "B"]}
    line = {"name": "M", "stations": stations, "run_times": [120] * 6, "patterns": patterns}
    trips = [(*rng.sample(stations, 2), rng.randrange(4000)) for _ in range(300)]
    sections = {
        "lines": [line | {"services": [service]}],
        "trains": {
            "min_headway": 60,
            "stop_loss": 30,
            "capacity": 25,
            "recovery": rng.choice([0, 0.1]),
        },
        "passengers": {"weights": {"wait": rng.choice([1, 1, 2.5])}},
        "demand": pd.DataFrame(trips, columns=["origin", "destination", "time"]),
    }
    trains = sim.Evaluator(sim.build(**sections)).trains
    disruptions = []
    for kind in rng.choices(
        ["blocked_section", "slow_zone", "hold", "cancel", "closed_station"], k=5
    ):
        at, start = rng.randrange(6), 60 * rng.randrange(50)
        window = {"start": start, "end": start + rng.choice([300, 1800])}
        section = {"from": stations[at], "to": stations[at + 1]} | window
        details = {
            "blocked_section": section,
            "slow_zone": section | {"factor": 4},
            "hold": {"train": rng.choice(trains), "station": rng.choice("AG"), "duration": 900},
            "cancel": {"train": rng.choice(trains)},
            "closed_station": {"station": stations[max(at, 1)]} | window,
        }
        told = rng.choice([{}, {"announced": "23:00"}, {"announced": start + 600}])
        if kind == "closed_station":  # if it were told, a train said to skip might stop after all
            told = {"announced": "23:00"}
        disruptions.append({"kind": kind} | details[kind] | told)
    chance = {
        "noise": {"run_time": 0.3, "dwell": 10},
        "crowd_dwell": {"doors": 1, "per_boarder": 5},
    }
    return sections | {"disruptions": disruptions} | (chance if seed % 2 else {})


def trains_let_go(result):
    """Each direct train with room that left someone on a platform, and then arrived before them."""
    stops, people = result.trains.query("stops"), result.passengers.set_index("passenger")
    legs = result.legs.join(people[["destination", "start_s"]], on="passenger")
    legs["since"] = legs.groupby("passenger").arrival_s.shift().fillna(legs.start_s)
    legs["ends"] = legs.passenger.map(people.arrival_s).fillna(float("inf"))
    offers = legs.merge(stops, left_on="board_station", right_on="station", suffixes=("", "_other"))
    offers = offers.query("since <= departure_s_other < departure_s and load < 25")
    ends = stops[["train", "station", "arrival_s"]].set_axis(
        ["train_other", "destination", "there"], axis=1
    )
    offers = offers.merge(ends).query("departure_s_other < there")
    return offers.query("there < ends")


@pytest.mark.parametrize("seed", [*range(30), 40, 96, 126, 202, 1270])
def test_without_overtaking_nobody_lets_a_direct_train_go_and_arrives_much_later(seed):
    result = sim.simulate(sim.build(**disrupted_line(seed)), "fast")
    assert result.summary["max_delay_s"] > 0
    assert trains_let_go(result).query("ends - there >= 300").empty


def test_that_check_notices_someone_who_does():
    class Dawdler:
        def choose(self, traveller, options):
            return options[traveller.luck < 0.1 and not traveller.legs and len(options) > 1]

    sections = disrupted_line(0) | {"disruptions": []}
    assert len(trains_let_go(sim.simulate(sim.build(**sections), policies=[Dawdler()]))) > 5
