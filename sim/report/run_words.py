"""What a run tested and what it found, in words."""

from collections.abc import Iterator

import pandas as pd

from sim.report.tables import by_link
from sim.report.views import Named
from sim.results.description import (
    assumptions_in_words,
    changes_in_words,
    disruptions_in_words,
    left_out,
)
from sim.results.naming import Naming
from sim.results.scope import scope_in_words
from sim.results.words import counted, duration, joined, short_time
from sim.units import DAY

_LATE_S = 120


def what_ran(summary: dict[str, object]) -> tuple[list[str], list[str]]:
    """What happened to the railway, and what was assumed."""
    stated, labels, only = summary["scenario"], Naming(summary), summary.get("only", {})
    assert isinstance(stated, dict)
    assert isinstance(only, dict)
    events = [*disruptions_in_words(stated, labels), *changes_in_words(stated, labels)]
    return [*events, *scope_in_words(only, labels)], assumptions_in_words(stated)


def what_a_run_tested(result: Named) -> tuple[list[str], list[str]]:
    summary, (events, assumed) = result.summary, what_ran(result.summary)
    date = summary["scenario"].get("timetable", {}).get("date")
    lines = len(result.labels.lines) or result.trains.line.nunique()
    day = f"The timetable of {date}" if date else "One day"
    size = f"{counted(summary['trains'], 'train')} on {counted(lines, 'line')}"
    return [
        f"{day}, with {size} and {counted(summary['passengers'], 'passenger')}.",
        *events,
        *left_out(summary),
    ], assumed


def run_answer(result: Named) -> str:
    summary = result.summary
    if not summary["arrived"]:
        return f"Nobody arrives, and {summary['unserved']:,} cannot finish their journey."
    hours = summary["arrived"] * summary["mean_journey_s"] / 3600
    return (
        f"{counted(summary['arrived'], 'person spends', 'people spend')} "
        f"{counted(hours, 'passenger-hour')} on the way, including "
        f"{counted(summary['total_wait_s'] / 3600, 'hour')} of waiting. "
        f"The mean journey is {duration(summary['mean_journey_s'])}."
    )


def run_findings(result: Named) -> Iterator[str]:
    summary, people, links = result.summary, result.passengers, result.once(by_link)
    if len(links) and links.peak_passengers[0]:
        link = links.iloc[0]
        full = (
            ""
            if pd.isna(link.peak_places)
            else f", which is {link.peak_load_factor:.0%} of the places"
        )
        yield (
            f"The busiest section is {link.from_station} to {link.to_station}, with "
            f"{link.peak_passengers:,} passengers in the hour from {link.peak_hour}{full}."
        )
    if summary["denied_boardings"]:
        legs = result.legs[result.legs.denied > 0]
        where = _where_and_when(legs.board_station, legs.queued_s)
        yield (
            f"Full trains leave {counted((people.denied > 0).sum(), 'person', 'people')} "
            f"behind{where}."
        )
    if summary["unserved"]:
        lost = people[people.status.isin(["no_route", "stranded"])]
        yield (
            f"{counted(len(lost), 'person', 'people')} cannot finish their "
            f"journey{_where_and_when(lost.origin, lost.start_s)}."
        )
    trains = result.trains
    late = trains.departure_s - trains.scheduled_departure_s
    if late.max() >= _LATE_S:
        worst = trains.iloc[int(late.to_numpy().argmax())]
        yield (
            f"{counted(trains.train[late >= _LATE_S].nunique(), 'train runs', 'trains run')} two "
            f"minutes late or more. The latest leaves {worst.station} {duration(late.max())} late, "
            f"at {short_time(worst.departure_s // 60 * 60)}."
        )
    hours = [counted(summary["train_hours"], "train-hour")] if "train_hours" in summary else []
    whole = " for the whole day" * ("only" in summary)
    yield f"The operator needs {joined([*hours, counted(summary['fleet'], 'train set')])}{whole}."


def _where_and_when(station: "pd.Series[str]", time: "pd.Series[float]") -> str:
    if station.empty:
        return ""
    worst = station.mode().iloc[0]
    hour = (time[station == worst] // 3600).mode().iloc[0] * 3600
    begins = "midnight" if hour % DAY == 0 else short_time(hour)
    return f", most often at {worst}, where the worst hour is from {begins}"
