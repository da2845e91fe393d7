"""What must hold of every result, checked from its tables alone."""

from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np

import sim


def ms(seconds):
    return np.rint(np.asarray(seconds, float) * 1000)


def everyone_has_one_outcome(result, demand):
    people, summary = result.passengers, result.summary
    assert people.origin.tolist() == demand.origin.tolist()
    assert people.passenger.is_unique
    statuses = ("arrived", "no_route", "stranded", "same_station")
    assert sum(summary[status] for status in statuses) == len(demand)
    for status in statuses:
        assert summary[status] == (people.status == status).sum()
    assert ((people.status == "same_station") == (people.origin == people.destination)).all()
    assert (people.arrival_s.notna() == (people.status == "arrived")).all()
    assert (people.strategy.notna() == (people.status == "arrived")).all()
    never_left = people[people.status.isin(["no_route", "same_station"])]
    assert not never_left[["wait_s", "walk_s", "ride_s", "denied"]].any(axis=None)
    assert people.denied.sum() == summary["denied_boardings"] == result.platforms.left_behind.sum()


def times_add_up(result):
    people, legs = result.passengers.query("status == 'arrived'"), result.legs
    assert (ms(people.journey_s) == ms(people.wait_s) + ms(people.walk_s) + ms(people.ride_s)).all()
    assert (ms(people.journey_s) == ms(people.arrival_s) - ms(people.start_s)).all()
    assert (ms(people.wait_s) == ms(people.origin_wait_s) + ms(people.transfer_wait_s)).all()
    assert (people.gate_wait_s <= people.origin_wait_s).all()
    assert (legs.queued_s <= legs.departure_s).all()
    assert (ms(legs.wait_s) >= ms(legs.departure_s) - ms(legs.queued_s)).all()
    assert not (legs.queued_s < legs.groupby("passenger").arrival_s.shift()).any()


def perceived_times_add_up(result, behaviour):
    people, weights = result.passengers.query("status == 'arrived'"), behaviour.get("weights", {})
    expected = (
        people.ride_s
        + weights.get("wait", 1) * people.wait_s
        + weights.get("walk", 1) * people.walk_s
        + behaviour.get("transfer_penalty", 0) * people.transfers
    )
    assert np.allclose(people.perceived_s, expected, rtol=0, atol=1e-6)
    assert np.isclose(result.summary["mean_perceived_s"], expected.mean())


def loads_fit(result, capacity):
    """Loads counted from the legs equal those in the trains table, and never pass capacity."""
    change, legs = defaultdict(int), result.legs
    stays_on = legs.groupby("passenger").stayed_aboard.shift(-1, fill_value=False)
    for leg, stays in zip(legs.itertuples(), stays_on, strict=True):
        change[leg.train, leg.board_station, leg.departure_s, leg.stayed_aboard] += 1
        change[leg.train, "stay" if stays else leg.alight_station] += 1
    for train, calls in result.trains.groupby("train"):
        load = 0
        for call in calls.itertuples():
            change[train, call.station, call.departure_s, False] -= call.boarded
            change[train, call.station, call.departure_s, True] -= call.stayed_aboard
            change[train, call.station] -= call.alighted
            load += call.stayed_aboard + call.boarded - call.alighted
            assert 0 <= load == call.load <= capacity
            assert not call.denied or load == capacity
            assert call.stops or not (call.boarded or call.alighted)
        change[train, "stay"] -= load
    assert not any(change.values())
    stayed = legs[legs.stayed_aboard]
    assert not stayed[["wait_s", "denied"]].any(axis=None)
    assert (stayed.leg > 1).all()
    assert (
        result.platforms.waiting >= result.platforms.boarded + result.platforms.left_behind
    ).all()


def first_in_first_out(result):
    """Whoever a train left behind has no better place in the queue than anyone who boarded it.

    Checked for those whose only denial must have come from the train before the one they took.
    Returns how many pairs that compares.
    """
    people = result.passengers.assign(row=range(len(result.passengers))).set_index("passenger")
    legs = result.legs.query("not stayed_aboard").join(
        people[["start_s", "row", "walk_s"]], on="passenger"
    )
    compared = 0
    for station, leaving in result.platforms.groupby("station"):
        here = list(legs[legs.board_station == station].itertuples())
        for late in (leg for leg in here if leg.denied and leg.leg == 1):
            if late.queued_s != late.start_s or late.walk_s:
                continue
            full = leaving[leaving.time_s.between(late.queued_s, late.departure_s)]
            full = full[(full.left_behind > 0) & (full.train != late.train)]
            if len(full) != late.denied or (leaving.train == late.train).sum() > 1:
                continue  # some full train may not have been one that they wanted
            denied_by = set(zip(full.train, full.time_s, strict=True))
            for early in (leg for leg in here if (leg.train, leg.departure_s) in denied_by):
                assert (early.queued_s, early.start_s, early.row) < (
                    late.queued_s,
                    late.start_s,
                    late.row,
                )
                compared += 1
    return compared


def planned_trains_keep_apart(result, min_headway):
    """On a line plan without a ring: one order along the line, a headway, and a clear platform."""
    for _, line_direction in result.trains.groupby(["line", "direction"]):
        ahead_of = set()
        for _, calls in line_direction.groupby("station"):
            ordered = calls.sort_values(["departure_s", "arrival_s"]).itertuples()
            for ahead, behind in pairwise(ordered):
                assert ms(behind.departure_s) - ms(ahead.departure_s) >= 1000 * min_headway
                assert behind.arrival_s >= ahead.departure_s
                if behind.departure_s > ahead.departure_s:
                    ahead_of.add((ahead.train, behind.train))
        assert not any((behind, ahead) in ahead_of for ahead, behind in ahead_of)


def late_trains_keep_apart(result, min_headway):
    """A train may be as close as the timetable has it, and overtake where that does."""
    calls = result.trains.fillna({"platform": ""})
    calls["begins"], calls["ends"] = (~calls.train.duplicated(keep) for keep in ("first", "last"))
    assert (calls.departure_s >= calls.scheduled_departure_s).all()
    assert (calls.departure_s >= calls.arrival_s).all()
    assert not (calls.arrival_s < calls.groupby("train").departure_s.shift()).any()
    line_direction = (calls.line + calls.direction).where(calls.platform == "", "")
    on_ring = calls.line.isin(calls.line[calls.duplicated(["train", "station"])])
    for _, platform in calls[~on_ring].groupby([calls.station, calls.platform, line_direction]):
        ordered = platform.sort_values(["departure_s", "scheduled_departure_s"]).itertuples()
        for ahead, behind in pairwise(ordered):
            published = abs(ms(behind.scheduled_departure_s) - ms(ahead.scheduled_departure_s))
            if not (
                (behind.begins and ahead.ends) or (behind.ends and ahead.begins)
            ):  # one vehicle?
                gap = ms(behind.departure_s) - ms(ahead.departure_s)
                assert gap >= min(1000 * min_headway, published)
    runs = runs_over_links(calls)
    for _, link in runs.groupby(["line", "direction", "station", "platform", "to", "to_platform"]):
        for ahead, behind in combinations(link.sort_values("departure_s").itertuples(), 2):
            if (
                ahead.departure_s < behind.departure_s
                and behind.stops_there
                and behind.reaches_s < ahead.reaches_s
                and ahead.stops_there
            ):
                assert behind.scheduled_departure_s >= ahead.scheduled_departure_s
                assert behind.due_s < ahead.due_s


def runs_over_links(calls):
    """Each call from which a train goes on, with where and when it gets to."""
    following = calls.groupby("train").shift(-1)
    return calls.assign(
        to=following.station,
        to_platform=following.platform,
        reaches_s=following.arrival_s,
        due_s=following.scheduled_arrival_s,
        stops_there=following.stops,
    ).dropna(subset="to")


def links_are_safe(result, min_headway, blocks):
    """For a line plan whose lines share every link that they have in common.

    The tables do not show when a train that passes a station came in, only when it went through.
    Returns how often a link was full.
    """
    calls, full = result.trains, 0
    for _, link in runs_over_links(calls).groupby(["station", "to"]):
        trains = list(link.sort_values(["departure_s", "reaches_s"]).itertuples())
        for place, behind in enumerate(trains[1:], start=1):
            ahead = trains[place - 1]
            assert ms(behind.departure_s) - ms(ahead.departure_s) >= 1000 * min_headway
            if ahead.stops_there:
                assert behind.reaches_s >= ahead.reaches_s
            if blocks:
                on_it = sum(
                    o.stops_there and o.reaches_s > behind.departure_s for o in trains[:place]
                )
                assert on_it < blocks
                full += on_it == blocks - 1
    return full


def every_train_ends(result, sections):
    cut_short = {
        own["train"]
        for own in sections.get("disruptions", [])
        if own["kind"] in ("cancel", "short_turn")
    }
    punctual = {key: sections[key] for key in ("lines", "trains")}
    planned = sim.simulate(sim.build(**punctual), "fast").trains
    made, wanted = (calls.train[~calls.train.isin(cut_short)] for calls in (result.trains, planned))
    assert made.tolist() == wanted.tolist()
