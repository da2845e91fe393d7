"""Which of a feed's services run on a date."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Set
from itertools import islice

from sim.errors import InputError
from sim.inputs.gtfs.columns import texts, whole_numbers
from sim.inputs.gtfs.feed import Feed
from sim.inputs.tables.table import Table
from sim.model.feed import WEEKDAYS
from sim.units import parse_date


class Calendar:
    """Days are ordinals."""

    def __init__(self, feed: Feed) -> None:
        self._label, self._notes = feed.label, feed.notes
        self._weekly: dict[str, tuple[int, int, list[int]]] = {}
        self._added: dict[int, set[str]] = defaultdict(set)
        self._removed: dict[int, set[str]] = defaultdict(set)
        weekly = feed.optional_table(
            "calendar.txt", ["service_id", *WEEKDAYS, "start_date", "end_date"]
        )
        dated = feed.optional_table("calendar_dates.txt", ["service_id", "date", "exception_type"])
        if weekly is None and dated is None:
            raise InputError(
                f"{feed.label}: has no rows in calendar.txt or calendar_dates.txt. Add one of them."
            )
        if weekly is not None:
            weekly = feed.without_repeats(weekly, "service_id")
            flags = [whole_numbers(weekly, day, most=1).tolist() for day in WEEKDAYS]
            span = _days(weekly, "start_date"), _days(weekly, "end_date")
            services = texts(weekly, "service_id", may_be_blank=False)
            for service, start, end, *runs in zip(services, *span, *flags, strict=True):
                self._weekly[service] = start, end, runs
        if dated is not None:
            dated = feed.without_repeats(dated, "service_id", "date")
            kinds = whole_numbers(dated, "exception_type")
            dated.refuse(
                (kinds != 1) & (kinds != 2),
                lambda row: (
                    f"exception_type is {kinds[row]}. Write 1 to add a day, 2 to remove it."
                ),
            )
            services = texts(dated, "service_id", may_be_blank=False)
            for service, day, kind in zip(services, _days(dated, "date"), kinds, strict=True):
                (self._added if kind == 1 else self._removed)[day].add(service)

    @property
    def services(self) -> set[str]:
        return set(self._weekly).union(*self._added.values(), *self._removed.values())

    def running(self, date: datetime.date | None, wanted: Set[str]) -> set[str]:
        """Those of `wanted` that run on the date. If none does, the error names better dates."""
        if date is not None and (found := self.on(date.toordinal(), wanted)):
            return found
        cause = "is missing" if date is None else f"no chosen trip of {self._label} runs on {date}"
        if date is None and (usual := self._usual_day(wanted)):
            self._notes.guess("timetable", "date", value=usual, why="an ordinary day of the feed")
        raise InputError(f"timetable.date: {cause}. {self._advice(date, wanted)}")

    def on(self, day: int, wanted: Set[str]) -> set[str]:
        usual = {
            service
            for service, (start, end, runs) in self._weekly.items()
            if start <= day <= end and runs[(day - 1) % 7]
        }
        return (usual - self._removed.get(day, set()) | self._added.get(day, set())) & wanted

    def _spans(self, wanted: Set[str]) -> set[tuple[int, int]]:
        spans = {(week[0], week[1]) for service, week in self._weekly.items() if service in wanted}
        return spans | {(day, day) for day, services in self._added.items() if services & wanted}

    def _usual_day(self, wanted: Set[str]) -> datetime.date | None:
        """The first from Tuesday to Thursday of those whose services are the commonest."""
        spans = (range(start, min(end, start + 366) + 1) for start, end in self._spans(wanted))
        days = [day for day in sorted(set[int]().union(*spans)) if self.on(day, wanted)]
        days = [day for day in days if (day - 1) % 7 in (1, 2, 3)] or days
        services = [frozenset(self.on(day, wanted)) for day in days]
        if not days:
            return None
        return datetime.date.fromordinal(
            days[services.index(Counter(services).most_common(1)[0][0])]
        )

    def _advice(self, date: datetime.date | None, wanted: Set[str]) -> str:
        spans = self._spans(wanted)
        target = date.toordinal() if date else min(spans, default=(0, 0))[0]
        candidates = {
            day
            for start, end in spans
            for nearest in [min(max(target, start), end)]
            for day in range(max(nearest - 366, start), min(nearest + 366, end) + 1)
        }
        by_distance = sorted(candidates, key=lambda day: (abs(day - target), day))
        days = sorted(islice((day for day in by_distance if self.on(day, wanted)), 3))
        if not days:
            return "Its calendar gives these trips no day at all. Check their service_id."
        first, last, *near = (
            str(datetime.date.fromordinal(day))
            for day in (min(spans)[0], max(end for _, end in spans), *days)
        )
        return (
            f"Choose a date with service, such as {', '.join(near)}. "
            f"The calendar goes from {first} to {last}."
        )


def _days(table: Table, role: str) -> list[int]:
    coded = table.coded(role)
    dates = table.parsed(role, coded, parse_date)
    return [dates[code].toordinal() for code in coded.codes]
