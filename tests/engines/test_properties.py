"""Properties of seeded random networks, on time and with everything that can go wrong."""

import invariants
import pytest
from notation import assert_same_tables, on_both_engines
from random_scenarios import (
    MANOEUVRES,
    random_feed,
    random_junctions,
    random_sections,
    with_costs,
    with_late_running,
)

import sim

SEEDS = range(40)
pytestmark = pytest.mark.filterwarnings("ignore::sim.ScenarioWarning")


def check_passengers(result, sections):
    invariants.everyone_has_one_outcome(result, sections["demand"])
    invariants.times_add_up(result)
    invariants.loads_fit(result, sections["trains"]["capacity"])


def has_ring(sections):
    return any(line["stations"][0] == line["stations"][-1] for line in sections["lines"])


@pytest.mark.parametrize("seed", SEEDS)
def test_on_time(seed):
    sections = random_sections(seed)
    result = on_both_engines(sim.build(**sections))
    check_passengers(result, sections)
    if "lines" in sections and not has_ring(sections):
        invariants.planned_trains_keep_apart(result, sections["trains"]["min_headway"])


@pytest.mark.parametrize("seed", SEEDS)
def test_running_late(seed):
    sections = with_late_running(random_sections(seed), seed)
    result = on_both_engines(sim.build(**sections))
    check_passengers(result, sections)
    invariants.late_trains_keep_apart(result, sections["trains"]["min_headway"])
    if "lines" in sections and not has_ring(sections):
        invariants.planned_trains_keep_apart(result, sections["trains"]["min_headway"])


@pytest.mark.parametrize("late", [False, True], ids=["on time", "late"])
@pytest.mark.parametrize("seed", range(16))
def test_with_costs_and_through_running(seed, late, tmp_path):
    sections = random_feed(seed, tmp_path)[0] if seed % 4 < 2 else random_sections(seed)
    sections = with_costs(sections, seed) if seed % 8 else sections
    sections = with_late_running(sections, seed) if late else sections
    result = on_both_engines(sim.build(**sections))
    check_passengers(result, sections)
    invariants.perceived_times_add_up(result, sections["passengers"])


@pytest.mark.parametrize("late", [False, True], ids=["on time", "late"])
@pytest.mark.parametrize("seed", range(8))
def test_with_everything_about_passengers_switched_on(seed, late, tmp_path):
    sections = random_feed(seed, tmp_path)[0] if seed % 3 == 0 else random_sections(seed)
    sections = with_costs(sections, seed) if seed % 4 else sections
    sections = with_late_running(sections, seed) if late else sections
    classes = [
        {"name": "plain", "share": 1, "weights": {"wait": 1, "walk": 1}, "learning_days": 0},
        {"name": "slow", "share": 1, "walk_pace": 2, "allow": MANOEUVRES[seed % 3 :]},
        {"name": "typical", "share": 2, "preset": "typical", "learning_days": 3},
    ]
    sections["passengers"] |= {"walk_spread": 0.4, "learning_days": 4, "classes": classes}
    sections["trains"] |= {"seats": 1}
    listed = sections["demand"]
    counts = listed.rename(columns={"time": "start"}).eval("end = start + 60").assign(count=1)
    result = on_both_engines(sim.build(**sections | {"demand": counts, "needless_delay": {}}))
    check_passengers(result, sections)
    assert result.passengers.hidden_wait_s.any()


@pytest.mark.parametrize("late", [False, True], ids=["on time", "late"])
@pytest.mark.parametrize("seed", range(24))
def test_junctions_loops_and_blocks(seed, late):
    sections = random_junctions(seed)
    sections = with_costs(sections, seed) if seed % 6 == 5 else sections
    sections = with_late_running(sections, seed) if late else sections
    result = on_both_engines(sim.build(**sections))
    check_passengers(result, sections)
    trains = sections["trains"]
    invariants.links_are_safe(result, trains["min_headway"], trains.get("blocks"))
    invariants.every_train_ends(result, sections)


@pytest.mark.parametrize("seed", [*range(8), 100])
def test_delays_at_junctions_that_are_all_announced(seed):
    sections = random_junctions(seed, passengers=40)
    sections = with_late_running(sections if seed % 5 else with_costs(sections, seed), seed)
    disruptions = sections["disruptions"]
    sections |= dict.fromkeys(("noise", "crowd_dwell", "holding"))
    sections["disruptions"] = [
        {key: value for key, value in own.items() if key != "announced"}
        for own in disruptions
        if own["kind"] in ("hold", "slow_zone", "blocked_section")
    ]
    check_passengers(on_both_engines(sim.build(**sections)), sections)


@pytest.mark.parametrize("late", [False, True], ids=["on time", "late"])
@pytest.mark.parametrize("seed", [*range(12), 15, 39, 126])
def test_with_many_people_on_each_journey(seed, late):
    """The fast engine then asks few of them, and the SimPy engine all."""
    sections = (random_junctions if seed % 6 in (2, 3) else random_sections)(seed)
    sections = with_costs(sections, seed) if seed % 5 else sections
    sections = with_late_running(sections, seed) if late else sections
    sections["passengers"].pop("allow", None)
    if seed % 3 == 0:
        sections["passengers"] |= {"preset": "typical", "learning_days": 3}
    counts = sections["demand"].rename(columns={"time": "start"}).eval("end = start + 600")
    scenario = sim.build(**sections | {"demand": counts.assign(count=3)})
    assert_same_tables(sim.simulate(scenario, "fast"), sim.simulate(scenario))


class UsualChoice:
    def choose(self, traveller, options):
        return options[0]


@pytest.mark.parametrize("seed", range(12))
def test_a_policy_that_takes_the_first_option_changes_nothing(seed):
    scenario = sim.build(**with_late_running(random_sections(seed), seed))
    assert_same_tables(sim.simulate(scenario, policies=[UsualChoice()]), sim.simulate(scenario))


@pytest.mark.parametrize("late", [False, True])
def test_boarding_is_first_in_first_out(late):
    compared = 0
    for seed in range(12):
        sections = random_sections(seed, plain=True)
        sections = with_late_running(sections, seed) if late else sections
        compared += invariants.first_in_first_out(sim.simulate(sim.build(**sections), "fast"))
    assert compared > 100


@pytest.mark.parametrize("seed", range(16))
def test_a_strategy_that_is_not_allowed_never_occurs(seed):
    sections = random_sections(seed, plain=True)
    banned = MANOEUVRES[seed % 3]
    sections["passengers"]["allow"] = [name for name in MANOEUVRES if name != banned]
    strategies = sim.simulate(sim.build(**sections), "fast").summary["strategies"]
    assert strategies[banned] == strategies["other"] == 0


@pytest.mark.parametrize("seed", range(0, 60, 2))
def test_late_running_with_no_delay_changes_nothing(seed):
    sections = random_sections(seed) if seed < 40 else random_junctions(seed)
    sections = with_costs(sections, seed) if seed % 3 == 0 else sections
    sections["trains"] |= {"turnaround": 60}
    switched_on = sections | {"noise": {"run_time": 0}, "holding": {}}
    assert_same_tables(sim.simulate(sim.build(**sections)), sim.simulate(sim.build(**switched_on)))


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_a_timetable_that_breaks_every_rule_runs_as_published_while_it_is_on_time(seed):
    sections = random_sections(seed, passengers=1)
    sections["trains"] |= {"min_headway": 300, "blocks": 1 + seed % 3, "turnaround": 60}
    calls = sim.simulate(sim.build(**sections, noise={"run_time": 0}), "fast").trains
    assert (calls.departure_s == calls.scheduled_departure_s).all()
