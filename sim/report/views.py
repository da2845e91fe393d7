"""A result as a reader sees it: with names in place of ids, and perhaps confined to a scope."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from sim.inputs.validation import validate_section
from sim.model.settings.scope import Scope
from sim.names import Names
from sim.results.naming import Naming
from sim.results.result import Result
from sim.results.scope import Travel, within

T = TypeVar("T")
_STATIONS = (
    "origin",
    "destination",
    "station",
    "board_station",
    "alight_station",
    "from_station",
    "to_station",
)


class Derived(Result):
    """Another result's tables, each changed when it is first read."""

    def __init__(
        self,
        source: Result,
        summary: dict[str, Any],
        change: Callable[[str, pd.DataFrame], pd.DataFrame],
    ) -> None:
        super().__init__({}, summary)
        self._source, self._change = source, change

    def _frame(self, name: str) -> pd.DataFrame:
        return self._change(name, getattr(self._source, name))


class Named(Derived):
    def __init__(self, source: Result) -> None:
        self.labels = Naming(source.summary)
        super().__init__(source, source.summary, lambda _, frame: with_names(frame, self.labels))
        self._kept: dict[tuple[Any, ...], Any] = {}

    def once(self, make: Callable[..., T], *args: Hashable) -> T:
        """`make(self, *args)`, kept for the next figure that needs it."""
        if (make, *args) not in self._kept:
            self._kept[(make, *args)] = make(self, *args)
        found: T = self._kept[(make, *args)]
        return found


def named(result: Result) -> Named:
    return result if isinstance(result, Named) else Named(result)


def with_names(frame: pd.DataFrame, labels: Naming) -> pd.DataFrame:
    changed = {}
    for column, names in (*((own, labels.stations) for own in _STATIONS), ("line", labels.lines)):
        if column in frame and any(id_ != name for id_, name in names.items()):
            codes, ids = pd.factorize(frame[column])
            shown = pd.Series([names.get(id_, id_) for id_ in ids], dtype=frame[column].dtype)
            changed[column] = shown.array.take(codes, allow_fill=True)
    return frame.assign(**changed)


def confined(result: Result, only: Mapping[str, Any] | None) -> Result:
    """Its trains are those of the scope's lines and hours. Their loads still count everyone."""
    scope = validate_section(Scope, only or {}, "only")
    if not scope.stated():
        return result
    travel = _travel(result)
    people, lines = within(scope, travel), travel.lines.find_all(scope.lines, "only.lines")
    start, end = scope.start or 0, scope.end or np.inf

    def change(name: str, frame: pd.DataFrame) -> pd.DataFrame:
        if name in ("passengers", "legs"):
            return frame[people if name == "passengers" else people[travel.rider]]
        time = frame.departure_s if name == "trains" else frame.time_s
        kept = time.between(start, end, inclusive="left")
        if name == "trains":  # with the end of a run that begins in time
            kept |= kept.shift(fill_value=False) & (frame.train == frame.train.shift())
        return frame[kept & (frame.line.isin([travel.lines[own] for own in lines]) | (not lines))]

    summary = result.summary | _figures(result.passengers[people]) | {"only": scope.stated()}
    for key in ("classes", "observed"):
        summary.pop(key, None)
    return Derived(result, summary, change)


def _travel(result: Result) -> Travel:
    people, legs, labels = result.passengers, result.legs, Naming(result.summary)

    def numbered(kind: str, shown: Mapping[str, str], *columns: "pd.Series[str]") -> Any:
        ids = (
            pd.Index(list(shown))
            .append([pd.Index(own.dropna().unique()) for own in columns])
            .unique()
        )
        names = Names(kind, ids, ((shown.get(id_, id_), n) for n, id_ in enumerate(ids)))
        return names, *(ids.get_indexer(pd.Index(own)) for own in columns)

    ends = people.origin, people.destination, legs.board_station, legs.alight_station
    stations, origin, destination, board, alight = numbered("station", labels.stations, *ends)
    lines, line = numbered("line", labels.lines, legs.line)
    stated = {own["name"]: own["name"] for own in result.summary.get("classes", ())}
    classes, passenger_class = numbered("class", stated, people.get("class", people.status[:0]))
    wished = ((people.start_s - people.get("hidden_wait_s", 0)) * 1000).round().to_numpy(np.int64)
    rider = pd.Index(people.passenger).get_indexer(pd.Index(legs.passenger))
    return Travel(
        stations,
        lines,
        classes,
        wished,
        (origin, destination),
        passenger_class,
        rider,
        line,
        (board, alight),
    )


def _figures(people: pd.DataFrame) -> dict[str, Any]:
    arrived, status = people[people.status == "arrived"], people.status.value_counts()
    shares = {"p50_wait_s": 0.5, "p95_wait_s": 0.95, "p99_wait_s": 0.99, "max_wait_s": 1}
    means = (key for key in ("wait_s", "journey_s", "perceived_s") if key in arrived)
    return {
        "passengers": len(people),
        "arrived": len(arrived),
        "unserved": int(status.get("no_route", 0) + status.get("stranded", 0)),
        "denied_boardings": int(people.denied.sum()),
        "total_wait_s": arrived.wait_s.sum(),
        **{f"mean_{key}": arrived[key].mean() for key in means},
        **{key: arrived.wait_s.quantile(share) for key, share in shares.items()},
    }
