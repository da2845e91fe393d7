"""Track that cannot fit its trains: it is not inferred, and where it is there, a run says so."""

import pytest
from notation import assert_same_tables, clock, passengers, scenario, skipstop, timetable

import sim
from sim.checks import check

pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")

TWO_MINUTES = {"min_headway": 120}
STATED = [{"lines": ["Red", "Blue"]}]
NO_ROOM = "because one track cannot fit all their trains"


def service(line, route, count, every, start=0, run=60):
    """Trains from 8:00 and `start` seconds, with a `run` between each two of these stations."""
    return "".join(
        f"{line}{n} {line} up: "
        + ", ".join(
            f"{station} {clock(8 * 3600 + start + n * every + place * run)}"
            for place, station in enumerate(route.split())
        )
        + "\n"
        for n in range(count)
    )


def two_lines(blue, red="J K", other="J K", run=60):
    """Twenty trains of Red in an hour, and this many of Blue halfway between them."""
    return service("Red", red, 20, 180, run=run) + service("Blue", other, blue, 180, 90, run)


def built(calls, *trips, **sections):
    return scenario(calls, *trips, **{"trains": TWO_MINUTES, "transfers": {"walk": 60}} | sections)


def delay_of_blue(calls, **sections):
    """When Red's first train is held for ten minutes at J."""
    held = [{"kind": "hold", "train": "Red0", "station": "J", "duration": 600}]
    blue = sim.simulate(built(calls, disruptions=held, **sections)).trains.query("line == 'Blue'")
    return (blue.departure_s - blue.scheduled_departure_s).max()


@pytest.mark.parametrize(
    ("calls", "sections", "finding"),
    [
        (two_lines(10), {}, 'are taken to share track from "J" to "K"'),  # 30 x 120 s
        (two_lines(11), {}, f'are kept apart from "J" to "K", {NO_ROOM}'),
        (two_lines(11), {"shared_track": STATED}, 'share track from "J" to "K", as stated'),
        (two_lines(11, "J/1 K", "J/1 Q"), {}, f'are kept apart at "J", {NO_ROOM}'),
        (two_lines(11, "J/1 K", "Q J/1"), {}, f'are kept apart at "J", {NO_ROOM}'),
    ],
    ids=["just fits", "one too many", "stated", "one named platform", "one line ends there"],
)
def test_lines_share_only_what_their_trains_fit_on(calls, sections, finding):
    assert check(built(calls, **sections)).shared_track == [f'"Red", "Blue" {finding}']
    assert (delay_of_blue(calls, **sections) == 0) == (NO_ROOM in finding)


@pytest.mark.parametrize(("blocks", "parted"), [(3, False), (2, True)])
def test_blocks_count_against_the_room_on_a_link(blocks, parted):
    """Thirty trains need 360 s / 3 each, which is an hour, or 360 s / 2, which is more."""
    [told] = check(built(two_lines(10, run=360), trains={"blocks": blocks})).shared_track
    assert (NO_ROOM in told) == parted


def test_the_lines_with_most_in_common_stay_together():
    """Any two of the three would fit, with 24 trains an hour."""
    calls = service("Tube", "J K", 12, 300) + service("Red", "J K L", 12, 300, 100)
    assert check(built(calls + service("Blue", "J K L", 12, 300, 200))).shared_track == [
        f'"Tube", "Red", "Blue" are kept apart from "J" to "K", {NO_ROOM}',
        '"Red", "Blue" are taken to share track from "J" to "L"',
    ]


def test_a_station_is_parted_where_each_link_fits_but_its_one_track_would_not():
    calls = service("Red", "A J K", 12, 300) + service("Blue", "A J Q", 12, 300, 100)
    told = check(built(calls + service("Green", "B J K", 12, 300, 200))).shared_track
    assert [own for own in told if NO_ROOM in own] == [
        f'"Red", "Blue", "Green" are kept apart at "J", {NO_ROOM}'
    ]


def test_a_line_that_is_too_full_by_itself_still_shares_with_one_that_runs_later():
    calls = service("Red", "J K", 40, 90) + service("Blue", "J K", 2, 600, 3 * 3600)
    assert "are taken to share" in check(built(calls)).shared_track[0]


def test_parted_lines_keep_their_shared_platform_on_a_punctual_day():
    calls, keys = two_lines(20, "A J K", "J K Q"), {"timetable": {"share_platforms": True}}
    parted, whole = (
        built(calls, "A>Q 8:00", trains={"min_headway": own}, **keys) for own in (120, 60)
    )
    assert [NO_ROOM in check(own).shared_track[0] for own in (parted, whole)] == [True, False]
    assert_same_tables(sim.simulate(parted), sim.simulate(whole))


@pytest.mark.parametrize(
    ("calls", "trains", "warning"),
    [
        (
            two_lines(20),
            TWO_MINUTES,
            'The track through "J" is booked past its capacity, so late trains cannot catch up '
            'there. In the hour from 08:00, the trains of "Red", "Blue" need 40 x 120 s = 4,800 s, '
            "and an hour has 3,600 s. Lower min_headway, let fewer lines share it, or run fewer "
            "trains. 2 other tracks and links are overbooked too.",
        ),
        (two_lines(10, run=360), {"blocks": 2}, 'link from "J" to "K" is booked past'),
        (
            two_lines(10, run=360),
            {"blocks": 2},
            "30 x 180 s = 5,400 s, and an hour has 3,600 s. Ra",
        ),
    ],
    ids=["headway", "link", "blocks"],
)
def test_overbooked_track_is_a_warning_only_if_trains_can_be_late(calls, trains, warning):
    keys = {"trains": trains, "shared_track": STATED}
    assert check(built(calls, **keys)).warnings == []
    noisy = built(calls, noise={"run_time": 0.05}, **keys)
    [told] = check(noisy).warnings
    assert warning in told
    assert told in sim.simulate(noisy).summary["warnings"]


def test_a_line_plan_that_is_held_to_the_headway_is_not_overbooked():
    """Its 33 trains in an hour are 110 s apart, though 33 x 110 s is 3,630 s."""
    line = {"name": "M", "stations": ["A", "B"], "run_times": [60]}
    line["services"] = [{"start": "8:00", "end": "10:00", "headway": 100}]
    plan = sim.build(lines=[line], trains={"min_headway": 110}, noise={"dwell": 5})
    assert check(plan).warnings == []


MERGING = service("Red", "A J K", 40, 180) + service("Blue", "B J K", 40, 180, 90)


def build_up(result):
    return [own for own in result.summary["warnings"] if own.startswith("Delay builds up")]


def test_delay_that_grows_all_day_is_traced_to_its_station(engine):
    """Trains come every 90 s and pass J every 120 s, so each is 30 s later than the one before."""
    held = [{"kind": "hold", "train": "Red0", "station": "A", "duration": 30}]
    result = sim.simulate(built(MERGING, shared_track=STATED, disruptions=held), engine)
    [told] = build_up(result)
    assert 'at or just outside "J" (100% of it), on "Red", "Blue"' in told


@pytest.mark.parametrize(
    "disruption",
    [
        {"kind": "blocked_section", "from": "J", "to": "K", "start": "8:00", "end": "9:00"},
        {"kind": "slow_zone", "from": "J", "to": "K", "start": "8:00", "end": "9:00", "factor": 40},
        {"kind": "hold", "train": "Red0", "station": "J", "duration": 3600},
    ],
    ids=lambda own: own["kind"],
)
def test_delay_that_a_disruption_explains_is_no_warning(disruption):
    result = sim.simulate(built(service("Red", "A J K", 40, 180), disruptions=[disruption]))
    calls = result.trains
    assert calls[calls.arrival_s - calls.scheduled_arrival_s > 1200].train.nunique() > 5
    assert result.summary["warnings"] == []


def test_a_disruption_explains_nothing_before_it_begins():
    night = {"kind": "blocked_section", "from": "J", "to": "K", "start": "20:00", "end": "23:00"}
    held = {"kind": "hold", "train": "Red0", "station": "A", "duration": 30}
    assert build_up(sim.simulate(built(MERGING, shared_track=STATED, disruptions=[night, held])))


def test_studies_and_reports_give_both_warnings(tmp_path):
    timetable(MERGING).to_csv(tmp_path / "calls.csv", index=False)
    passengers("A>K 8:00").to_csv(tmp_path / "demand.csv", index=False)
    path = tmp_path / "scenario.toml"
    path.write_text("""
        timetable.file = "calls.csv"
        demand.file = "demand.csv"
        transfers.walk = 0
        noise.run_time = 0.1
        shared_track = [{ lines = ["Red", "Blue"] }]
    """)
    plans = [sim.load(path, {"trains.min_headway": own, "name": f"h{own}"}) for own in (60, 120)]
    run = sim.simulate(plans[1], "fast")
    told = run.summary["warnings"]
    assert len(told) == 2
    compared = sim.compare(*plans, replications=2)
    assert compared.summary["warnings"] == [f"With h120: {own}" for own in told]
    for _ in ("afresh", "resumed"):
        swept = sim.sweep(path, {"trains.min_headway": [60, 120, 121, 122, 123]}, tmp_path / "s")
        warnings = swept.summary["warnings"]
        assert warnings[:2] == [f"With trains.min_headway=120: {own}" for own in told]
        assert warnings[6:] == ["Trains cannot keep time with trains.min_headway=123 either."]
    run.write(tmp_path / "run")
    assert skipstop("report", tmp_path / "run").returncode == 0
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "booked past its capacity" in page
    assert "Delay builds up" in page


@pytest.mark.parametrize("headway", [75, 90])
def test_london_keeps_time_with_mild_noise(real_data, headway):
    london = sim.build(
        timetable={"file": real_data / "london" / "timetable.parquet"},
        trains={"min_headway": headway, "recovery": 0.05},
        noise={"run_time": 0.05, "dwell": 5},
    )
    result = sim.simulate(london, "fast")
    assert result.summary["max_delay_s"] < 600
    shared = result.summary["network"]["shared_track"]
    link = [
        own for own in shared if (own["from"], own["to"]) == ("Gloucester Road", "South Kensington")
    ]
    assert [sorted(own["lines"]) for own in link] == [["Circle", "District"]]
