"""Which column of a demand table is which, by the headings that exports usually have."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from sim.arrays import number_rows
from sim.errors import InputError, listed
from sim.inputs.demand.bands import is_band
from sim.inputs.demand.labels import is_total, words
from sim.inputs.tables.table import Table, comparable
from sim.model.settings.demand import DemandSource

_TIMES = ("time", "start", "end", "hour")
ROLES = ("origin", "destination", *_TIMES, "count", "passenger", "exit_time")
RARE_ROLES = ("card", "station", "tap", "day")

_NAMED = "( (name|id|code|no))?"
_PLACE = f"(station|stop|stn|zone)( complex)?{_NAMED}"
_PEOPLE = "counts?|trips|ridership|riders|passengers|pax|volume|demand|journeys|flow|people|persons"
_OF_PEOPLE = "total|number|of|no|num|average|avg|mean|estimated|daily|weekday|passenger|trip|od"
_TIME = "(time|timestamp|date ?time)"
_USUAL = {
    "origin": f"(origin|orig|from|entry|boarding|tap in|o)( {_PLACE}|{_NAMED})"
    f"|(start|starting|departure|entrance|in) {_PLACE}|{_PLACE} (from|in|origin|entry)",
    "destination": f"(destination|dest|to|exit|alighting|tap out|d)( {_PLACE}|{_NAMED})"
    f"|(end|ending|arrival|out) {_PLACE}|{_PLACE} (to|out|destination|exit)",
    "count": f"(({_OF_PEOPLE}) )*({_PEOPLE})( ({_OF_PEOPLE}|{_PEOPLE}))*",
    "time": f"((entry|tap in|tap|departure|start|boarding|transaction|check in) )?{_TIME}"
    "|time (stamp|of day|in|from)|(time ?)?(band|period|slot|interval)( start)?|quarter hour"
    "|from|begin|entry|date",
    "hour": "(entry )?(hour|hr|hours)( (of day|band|beginning|starting))?",
    "end": f"(end|to) {_TIME}|time to|(band|period|slot|interval) end|to|until",
    "exit_time": f"(exit|tap out|end|check out) {_TIME}|time out|exit",
    "card": "(card|user|smartcard|ticket)( (id|no|number))?",
    "station": _PLACE,
    "tap": "(tap|transaction|event) (type|direction)|in out|status",
}
_MAYBE_COUNT = "num|n|number|total|value|qty"  # a count only where the table must have one
_NO_COUNT = r".*\b(id|code|card|line|route|device|gate|zone|seq|index|unnamed|lat|lon|fare)\b.*|"
_COUNTS = rf".*\b({_PEOPLE}|boardings|entries|exits|swipes|taps|total)\b.*"
_DAY = (
    r"(?!.*\b(time|hour|birth|part|period|per)\b).*\b(date|day|weekday|dow|daytype|week|month|year)"
    r"( (type|name|number|num|no|id|key|code|group|ending|beginning|start|end|of .+))?"
)
_KINDS = r".*\b(ticket|payment|product|class|category|mode|purpose)\b.*"
_ANY_TIME = r".*\b(time|timestamp|hour|hr|minute|min|quarter|period|band|slot|start|end)\b.*"
_A_DAY = re.compile(
    r"(\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d))( 12:00(:00)? am)?|weekday|weekend"
    r"|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
)
_SAMPLE = 2000  # rows
_CUT = 60  # seconds; with a longer interval, rows are counts and not single taps


def is_usual(heading: str) -> bool:
    if len(heading) >= 60:
        return False
    plain = words(heading)
    return any(re.fullmatch(_USUAL[role], plain) for role in ("origin", "destination", "count"))


class Headings:
    """A table's columns that have no role yet, with a sample of what each holds."""

    def __init__(self, table: Table, source: DemandSource, is_station: Callable[[str], bool]):
        self.table, self._source = table, source
        set_aside = {table.find(name) for name in (*source.ignore, *source.carry)}
        self._ignored = {table.find_named(name, "ignore") for name in source.ignore}
        sample = table.only(np.arange(0, len(table), max(len(table) // _SAMPLE, 1)))
        self._values: dict[int, list[str]] = {}
        for position in (at for at in table.unused if not is_station(table.name(at))):
            with suppress(InputError):  # it holds neither text nor numbers
                values = sample.coded(position, may_be_blank=True).values
                self._values[position] = [value for value in values if value]
        self._free = [position for position in self._values if position not in set_aside]

    def find_ends(self) -> None:
        """The stations; or, in a log of taps, the card, the station and the kind of tap."""
        for role in ("origin", "destination"):
            self._find(role, lambda at: not any(":" in own for own in self._values[at][:1]))
        if not (self.table.has("origin") or self.table.has("destination")):
            for role in ("card", "station", "tap") * (self._source.profile is None):
                self._find(role)

    def find_counts_and_times(self) -> None:
        self._find("count", lambda at: self._must_have_counts or self._holds_numbers(at))
        if self._source.profile is None and not any(map(self.table.has, ("time", "start", "hour"))):
            self._find("hour")
            if not self.table.has("hour"):
                self._find("time", self._holds_times)
            if self.table.has("time"):
                self._find("end" if self.table.has("count") else "exit_time", self._holds_times)
        if self._must_have_counts:
            self._find("count", self._holds_numbers, _MAYBE_COUNT)

    def doubt_the_unused(self) -> None:
        """No column that might be the count or the time is passed over in silence."""
        table, days = self.table, self.days()
        unused = [at for at in self._unused() if at not in days]
        counts = [at for at in unused if self._might_be_count(at)]
        if counts and not table.has("count") and self._must_have_counts:
            why = "it holds numbers, and no other column is the count"
            table.notes.guess("demand", "columns", "count", value=table.name(counts[0]), why=why)
            raise InputError(self._doubt(counts, "count"))
        if counts:
            table.notes.append(self._doubt(counts, "count"))
        times = [
            at
            for at in unused
            if at not in counts
            and (self._holds_times(at) or re.fullmatch(_ANY_TIME, words(table.name(at))))
        ]
        for at in set(unused) - set(times) if self._source.profile is None else ():
            if self._values[at] and {comparable(own) for own in self._values[at]} <= {"am", "pm"}:
                table.notes.append(
                    f'{table.label}: column "{table.name(at)}" is not used, so the times are read '
                    "by the 24-hour clock. Write them so, or list it in demand.ignore."
                )
        if self._source.profile is not None:
            names = [*map(table.name, filter(table.has, _TIMES)), *map(table.name, times)]
            if names:
                table.notes.append(
                    f"{table.label}: column {listed(names)} is not used, since demand.profile "
                    "gives the times. Remove the profile to use the table's own."
                )
        elif times and not (table.has("time") or table.has("start")):
            table.notes.append(self._doubt(times, "time"))
        others = [at for at in unused if at not in counts + times]
        table.note_near_misses(ROLES, others)
        if table.has("count") and len(table):
            self._doubt_repeats(others, days)

    def _doubt_repeats(self, unused: list[int], days: list[str | int]) -> None:
        """Counts of one pair and time may be of different days, or hold their own total."""
        suspects = [
            at
            for at in unused
            if any(map(is_total, self._values[at]))
            or not re.fullmatch(f"{_NO_COUNT}|{_KINDS}", words(self.table.name(at)))
        ]
        if not suspects:
            return
        origin = self.table.coded("origin", may_be_blank=True).codes
        table = self.table.only(origin == np.bincount(origin).argmax())

        def different_rows(*columns: str | int) -> int:
            return len(number_rows(*(table.coded(own, True).codes for own in columns))[1])

        keys = [*(role for role in filter(table.has, table.roles) if role != "count"), *days]
        apart = [at for at in suspects if different_rows(*keys, at) > different_rows(*keys)]
        if apart:
            at = min(apart, key=lambda at: len(self._values[at]))
            name, values = table.name(at), self._values[at]
            table.notes.append(
                f'{table.label}: rows of one pair and time are added up, though their "{name}" '
                f"differs ({listed(values, 4)}). If those are days, or one is a total, write "
                f'demand.where = {{ "{name}" = "{values[0]}" }}. If not, list it in demand.ignore.'
            )

    def days(self) -> list[str | int]:
        """The columns that say on which day each row is."""
        table = self.table
        if "day" in self._source.columns:
            return ["day"]
        named = table.has("day") and table.find("day") not in self._ignored
        return [*["day"] * named, *filter(self._holds_days, self._unused(self._values))]

    def _holds_days(self, position: int) -> bool:
        values = [comparable(value) for value in self._values[position]]
        heading, days = words(self.table.name(position)), list(map(_A_DAY.fullmatch, values))
        if position in self._ignored or any(
            ":" in value and not day for value, day in zip(values, days, strict=True)
        ):
            return False
        if 2 * sum(map(bool, days)) > len(values) and not re.search(r"\btime\b", heading):
            return True
        if re.fullmatch(_COUNTS, heading) or (
            heading.endswith("weekday") and any(re.fullmatch(r"\d{2,}", own) for own in values)
        ):
            return False
        return bool(re.fullmatch(_DAY, heading))

    @property
    def _must_have_counts(self) -> bool:
        table, source = self.table, self._source
        timed = next(filter(table.has, ("time", "start")), None)
        if source.profile is not None or timed is None or table.has("end"):
            return True
        first = table.text(timed)[:1].to_pylist()
        return (source.interval or 0) > _CUT or any(map(is_band, first))

    def _unused(self, among: Iterable[int] | None = None) -> list[int]:
        unused = set(self.table.unused)
        return [at for at in (self._free if among is None else among) if at in unused]

    def _find(
        self, role: str, fits: Callable[[int], bool] = lambda at: True, usual: str | None = None
    ) -> None:
        table = self.table
        if table.has(role):
            return
        found = [
            at
            for at in self._unused()
            if re.fullmatch(usual or _USUAL[role], words(table.name(at))) and fits(at)
        ]
        if not found:
            return
        names = [table.name(at) for at in found]
        name = next((name for name in names if "name" in words(name)), names[0])
        others = f"; it could also be {listed(own for own in names if own != name)}"
        why = f"by its heading{others if len(names) > 1 else ''}"
        table.notes.guess("demand", "columns", role, value=name, why=why)
        if len(found) > 1:
            raise InputError(
                f"{table.label}: columns {listed(names)} could each be the {role}. "
                f'Choose one with demand.columns.{role} = "{name}".'
            )
        self.table = table.recast(**{role: found[0]})

    def _holds_numbers(self, position: int) -> bool:
        """Most begin as numbers do. Whatever else they hold is then reported at its row."""
        values = self._values[position]
        numbers = (re.match(r"\W*\d", own) and not re.search(r"\d[:/-]\d", own) for own in values)
        return 2 * sum(map(bool, numbers)) >= len(values)

    def _holds_times(self, position: int) -> bool:
        """Digits with no colon could be a station's code, unless the heading says otherwise."""
        values = [comparable(value) for value in self._values[position]]
        timely = sum(bool(is_band(own) or re.search(r"\d[:h][0-5]\d", own)) for own in values)
        says_so = re.search(_TIME, words(self.table.name(position)))
        return 2 * timely > len(values) or bool(says_so and self._holds_numbers(position))

    def _might_be_count(self, position: int) -> bool:
        heading, values = words(self.table.name(position)), self._values[position]
        if self.table.has("count"):
            return bool(re.fullmatch(_USUAL["count"], heading)) and self._holds_numbers(position)
        is_other = re.fullmatch(f"{_NO_COUNT}|{_ANY_TIME}", heading)
        if set(values) <= {"1"} or (is_other and not re.fullmatch(_COUNTS, heading)):
            return False
        return self._holds_numbers(position)

    def _doubt(self, positions: list[int], role: str) -> str:
        names = [self.table.name(at) for at in positions]
        return (
            f"{self.table.label}: column {listed(names)} is not used, but might be the {role}. If "
            f'it is, set demand.columns.{role} = "{names[0]}". If not, list it in demand.ignore.'
        )
