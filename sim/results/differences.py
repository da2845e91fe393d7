"""What differs between two plans, in words, from the settings that their summaries keep."""

from collections.abc import Callable, Iterator
from typing import Any

from sim.results.description import (
    Stated,
    changes_of,
    each_change,
    each_disruption,
    few,
    in_hours,
    pattern_in_words,
    span,
)
from sim.results.naming import Naming
from sim.results.words import counted, joined, short_time

_TOLD_APART = (
    *("name", "seed", "format", "disruptions", "lines"),
    *("timetable.changes", "timetable.route_capacity", "transfers.walks"),
)
_SERVICE_KEYS = ("name", "services", "patterns", "bundles")
_TIMES = (
    "dwell",
    "min_headway",
    "stop_loss",
    "turnaround",
    "walk",
    "access",
    "egress",
    "transfer_penalty",
)
_KNOWN = {
    "trains.capacity": "The capacity of a train",
    "trains.dwell": "The time at a stop",
    "trains.min_headway": "The least headway",
    "trains.stop_loss": "What a skip saves besides the dwell",
    "trains.turnaround": "The turnaround",
    "transfers.walk": "The walk at a change",
    "demand.scale": "The factor on the demand",
}
_PATHS = ("file", "gtfs")
_IN_DETAIL = 3  # values of one section


def differences_in_words(base: Stated, plan: Stated, names: Naming) -> list[str]:
    """Each has `scenario` and `input_hashes`. The sentences say what is so in `plan`."""
    old, new = base["scenario"], plan["scenario"]
    found = [
        *_listed(old.get("disruptions", ()), new.get("disruptions", ()), each_disruption, names),
        *_listed(changes_of(old), changes_of(new), each_change, names),
        *_listed(_walks(old), _walks(new), _each_walk, names),
        *_lines(old.get("lines", ()), new.get("lines", ()), names),
    ]
    for key in (key for key in {**old, **new} if key not in _TOLD_APART):
        found += _values(key, old.get(key), new.get(key))
    found += _route_capacities(old, new, names)
    files = {
        key.split(".")[0].split("[")[0]
        for key in {*base["input_hashes"], *plan["input_hashes"]}
        if base["input_hashes"].get(key) != plan["input_hashes"].get(key)
    }
    found += [
        f"The {own} comes from other data." for own in sorted(files & {"demand", "timetable"})
    ]
    return found or ["No setting differs."]


def _walks(stated: Stated) -> list[Stated]:
    return list(stated.get("transfers", {}).get("walks", ()))


def _each_walk(walks: list[Stated], names: Naming) -> list[str]:
    def where(own: Stated) -> str:
        station = names.station(own["station"])
        if "to" in own:
            other = names.station(own["to"])
            return (
                f"between {station} and {other}"
                if own["both_ways"]
                else f"from {station} to {other}"
            )
        between = [*map(names.line, own.get("lines", ())), *own.get("platforms", ())]
        return f"at {station}" + f" between {joined(between)}" * bool(between)

    return [f"The walk {where(own)} takes {span(own['walk'])}." for own in walks]


def _listed(
    old: Any, new: Any, in_words: Callable[[list[Stated], Naming], list[str]], names: Naming
) -> list[str]:
    added = in_words([own for own in new if own not in old], names)
    gone = in_words([own for own in old if own not in new], names)
    return few(added + [f"This is left out: {own}" for own in gone], "such change")


def _route_capacities(old: Stated, new: Stated, names: Naming) -> list[str]:
    before, after = (own.get("timetable", {}).get("route_capacity", {}) for own in (old, new))

    def size(routes: Stated, route: str) -> str:
        return f"{routes[route]:,}" if route in routes else "the usual number of"

    sentences = [
        f"Trains of {names.line(route)} hold {size(after, route)} people"
        + (f", in place of {before[route]:,}." if route in before else ".")
        for route in {**before, **after}
        if before.get(route) != after.get(route)
    ]
    return few(sentences, "such route")


def _lines(old: Any, new: Any, names: Naming) -> Iterator[str]:
    before, after = ({line["name"]: line for line in lines} for lines in (old, new))
    yield from (f"The line {name} does not run." for name in before if name not in after and after)
    for name, line in after.items():
        if name not in before:
            yield f"{name} is a new line, with {len(line['stations'])} stations."
            continue
        was, now = (
            [_service(own, service, names) for service in own["services"]]
            for own in (before[name], line)
        )
        added, gone = [own for own in now if own not in was], [own for own in was if own not in now]
        if (
            not added
            and not gone
            and any(before[name].get(key) != line.get(key) for key in _SERVICE_KEYS)
        ):
            yield f"On {name}, the trains' departures or stops differ."
        yield from few([f"On {name}, {own}." for own in added], "such service")
        if gone:
            lead = "That replaces this" if added else f"On {name}, this is left out"
            yield f"{lead}: {'; '.join(gone[:_IN_DETAIL])}{'; and more' * bool(gone[_IN_DETAIL:])}."
        rest = (
            {k: v for k, v in own.items() if k not in _SERVICE_KEYS} for own in (before[name], line)
        )
        yield from _values(f"lines.{name}", *rest)


def _service(line: Stated, service: Stated, names: Naming) -> str:
    if "departures" in service:
        times = service["departures"]
        text = f"{counted(len(times), 'train')} from {short_time(min(times, default=0))} run"
    else:
        text = f"trains run every {span(service['headway'])}{in_hours(service)}"
    if "from" in service or "to" in service:
        ends = service.get("from", line["stations"][0]), service.get("to", line["stations"][-1])
        text += f" between {ends[0]} and {ends[1]}"
    text += "" if service["direction"] == "both" else f", going {service['direction']}"
    patterns = [own for own in dict.fromkeys(service["patterns"]) if own != "all"]
    stops = [f"{own} trains {pattern_in_words(_pattern(line, own), names)}" for own in patterns]
    if len(stops) > _IN_DETAIL:
        return f"{text}, in {len(stops)} stop patterns"
    return f"{text}, of which {', while '.join(stops)}" if stops else f"{text}, stopping everywhere"


def _pattern(line: Stated, name: str) -> Stated:
    bundles = line.get("bundles", {}).values()
    skip = [
        own for bundle in bundles if name not in bundle["patterns"] for own in bundle["stations"]
    ]
    pattern: Stated = line["patterns"].get(name, {"skip": skip})
    return pattern


def _values(key: str, old: Any, new: Any) -> list[str]:
    leaves = list(_leaves(key, old, new))
    if len(leaves) > _IN_DETAIL:
        return [f"{len(leaves):,} values of {key} differ."]
    return [
        f"The list {path} differs."
        if any(isinstance(own, list) and len(str(own)) > 60 for own in values)
        else (
            f"{_KNOWN.get(path, f'The setting {path}')} is {_shown(path, values[1])} in place "
            f"of {_shown(path, values[0])}."
        )
        for path, *values in leaves
    ]


def _leaves(key: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, dict) or isinstance(new, dict):
        old, new = old or {}, new or {}
        for name in {**old, **new}:
            if name not in _PATHS and f"{key}.{name}" not in _TOLD_APART:
                yield from _leaves(f"{key}.{name}", old.get(name), new.get(name))
    elif old != new and (old or new):
        yield key, old, new


def _shown(path: str, value: Any) -> str:
    if value is None:
        return "unlimited" if path == "trains.capacity" else "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return span(value) if path.rpartition(".")[2] in _TIMES else f"{value:,.10g}"
    return joined(map(str, value)) or "none" if isinstance(value, list) else str(value)
