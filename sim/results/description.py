"""A scenario in words, from the settings that its summary keeps."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sim.results.naming import Naming
from sim.results.words import counted, duration, joined, short_time

Stated = Mapping[str, Any]
_MOST = 5  # sentences of one kind
_BY_NAME = 3  # trains


def disruptions_in_words(stated: Stated, names: Naming) -> list[str]:
    return few(each_disruption(stated.get("disruptions", ()), names), "disruption")


def each_disruption(disruptions: Sequence[Stated], names: Naming) -> list[str]:
    """Plain cancellations are told together."""
    plain = [own for own in disruptions if own["kind"] == "cancel" and "announced" not in own]
    others = [_disruption(own, names) for own in disruptions if not plain[1:] or own not in plain]
    cancelled = _trains([own["train"] for own in plain], names) if plain[1:] else ""
    return [f"{_capital(cancelled)} are cancelled on the day.", *others] if cancelled else others


def each_change(changes: Sequence[Stated], names: Naming) -> list[str]:
    return [_change(own, names) for own in changes]


def changes_in_words(stated: Stated, names: Naming) -> list[str]:
    changes = each_change(changes_of(stated), names)
    return few(changes, "change to the timetable", "changes to the timetable")


def few(sentences: list[str], thing: str, things: str = "") -> list[str]:
    if len(sentences) <= _MOST + 1:
        return sentences
    more = counted(len(sentences) - _MOST, f"more {thing}", things and f"more {things}")
    return [*sentences[:_MOST], f"There are {more}."]


def left_out(summary: Stated) -> list[str]:
    count = summary.get("skipped_passengers", 0)
    trips = counted(count, "trip of the demand is", "trips of the demand are")
    return [f"{trips} left out, for lack of a known station."] * bool(count)


def assumptions_in_words(stated: Stated, others: Sequence[Stated] = ()) -> list[str]:
    """Those that most change an answer, or its comparison with `others`."""
    return [
        f"{_capacity(stated)}, and {_running(stated)}.",
        *_skips([stated, *others]),
        f"{_passengers(stated['passengers'])}.",
        *_demand(stated.get("demand")),
    ]


def _disruption(own: Stated, names: Naming) -> str:
    kind, train = own["kind"], _capital(_trains([own.get("train", "")], names))
    station, hours = names.station(own.get("station", "")), in_hours(own)
    where = f"between {names.station(own.get('from', ''))} and {names.station(own.get('to', ''))}"
    only = f" for {names.line(own['line'])}" if "line" in own else ""
    only += f" in the direction {own['direction']}" if "direction" in own else ""
    skipped = joined(map(names.station, own.get("stations", ())))
    sentence = {
        "hold": f"{train} is held at {station} for {span(own.get('duration', 0))}",
        "cancel": f"{train} is cancelled on the day",
        "short_turn": f"{train} ends early, at {station}",
        "skip": f"{train} does not stop at {skipped}",
        "closed_station": f"{station} is closed{only}{hours}",
        "slow_zone": f"The run {where} takes {own.get('factor', 1):g} times as long{only}{hours}",
        "blocked_section": f"The track {where} is blocked{only}{hours}",
    }[kind]
    told = f", which is announced at {short_time(own['announced'])}" if "announced" in own else ""
    is_shut = kind == "closed_station" and "line" not in own
    if is_shut and not names.disrupted.get(own["station"], {}).get("has_walk", True):
        told += (
            ". No walk joins it to another station, so those who start or end there must wait "
            "until it reopens"
        )
    return f"{sentence}{told}."


def _trains(ids: Sequence[str], names: Naming) -> str:
    known = [names.trains[own] for own in ids if own in names.trains]
    if len(known) < len(ids):
        if not ids[1:]:
            return f"train {ids[0]}"
        return f"{len(ids):,} trains ({joined(ids, _BY_NAME)})"
    times = [own["departure_s"] for own in known]
    first, last = short_time(min(times)), short_time(max(times))
    if len(ids) <= _BY_NAME:
        each = (
            f"{own['train']} (the {short_time(own['departure_s'])} from "
            f"{names.station(own['from'])})"
            for own in known
        )
        return f"train{'s' * bool(ids[1:])} {joined(each)}"
    lines = joined(dict.fromkeys(names.line(own["line"]) for own in known), 3)
    return f"{len(ids):,} trains of {lines} that would leave from {first} to {last}"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _change(own: Stated, names: Naming) -> str:
    kind, routes = own["kind"], joined(map(names.line, own.get("routes", ())))
    trains = f"trains of {routes}" if routes else "trains"
    if "trains" in own:
        trains = _trains(own["trains"], names)
    trains += f" going {own['direction']}" if "direction" in own else ""
    if kind == "add":
        times = joined(map(short_time, own["departures"]))
        like = f"trains like {trains}" if "trains" in own else trains
        return f"More {like} leave at {times}."
    one = "s" * (len(own.get("trains", ())) == 1)
    hours = in_hours(own)
    if hours and kind != "headway":
        trains, hours = f"{trains} that start{one}{hours.replace('until', 'before')}", ""
    if own.get("every", 1) > 1:
        trains, one = f"one in {own['every']:,} of the {trains}", "s"
    if kind == "drop":
        effect = f"{'is' if one else 'are'} taken out of the timetable"
    elif kind == "shift":
        effect = f"run{one} {span(abs(own['by']))} {'later' if own['by'] > 0 else 'earlier'}"
    elif kind == "capacity":
        effect = f"hold{one} {own['capacity']:,} people"
    elif kind == "headway":
        effect = f"run{one} every {span(own['headway'])}"
    else:
        patterns = [pattern_in_words(pattern, names, one) for pattern in own["patterns"]]
        effect = f"in turn {', or '.join(patterns)}" if patterns[1:] else patterns[0]
    return f"{_capital(trains)} {effect}{hours}."


def pattern_in_words(pattern: Stated, names: Naming, ending: str = "") -> str:
    if pattern.get("skip"):
        return f"skip{ending} {joined(map(names.station, pattern['skip']))}"
    if "stop" in pattern:
        return (
            f"stop{ending} on the way only at "
            f"{joined(map(names.station, pattern['stop'])) or 'no station'}"
        )
    return f"make{ending} the usual stops"


def in_hours(own: Stated) -> str:
    start, end = (short_time(own[key]) if key in own else "" for key in ("start", "end"))
    if start and end:
        return f" from {start} to {end}"
    return f" from {start}" if start else f" until {end}" if end else ""


def span(seconds: float) -> str:
    """As "4 min", and not "4 min 00 s"."""
    return duration(seconds).removesuffix(" 00 s")


def changes_of(stated: Stated) -> list[Stated]:
    return list(stated.get("timetable", {}).get("changes", ()))


def _on_each_line(stated: Stated, key: str) -> set[Any]:
    """The values that a key of the trains takes. A timetable may have lines that state none."""
    timetable, usual = stated.get("timetable", {}), stated["trains"].get(key)
    lines = [*stated.get("lines", ()), *timetable.get("lines", {}).values()]
    return {own.get(key, usual) for own in lines} | ({usual} if timetable else set())


def _capacity(stated: Stated) -> str:
    sizes = _on_each_line(stated, "capacity")
    sizes |= {*stated.get("timetable", {}).get("route_capacity", {}).values()}
    sizes |= {own["capacity"] for own in changes_of(stated) if "capacity" in own}
    known = sorted(size for size in sizes if size)
    if not known:
        return "Trains have room for everyone"
    between = f"from {known[0]:,} to {known[-1]:,}" if known[1:] else f"{known[0]:,}"
    return f"{'Some trains' if None in sizes else 'Trains'} hold {between} people"


def _running(stated: Stated) -> str:
    causes = ["crowds"] * ("crowd_dwell" in stated) + ["random delays"] * ("noise" in stated)
    if causes:
        return f"can be made late by {joined(causes)}"
    return "keep to time unless disrupted" if stated.get("disruptions") else "keep to time"


def _skips(plans: Sequence[Stated]) -> Iterator[str]:
    """Only where every line of every plan loses the same."""
    losses, is_skipped = set(), False
    for plan in plans:
        lines = plan.get("lines", ())
        losses |= _on_each_line(plan, "stop_loss")
        losses |= {None for own in lines if "distances" in own}  # braking is then worked out
        is_skipped |= any(own.get("patterns") or own.get("bundles") for own in lines)
        is_skipped |= any("patterns" in own for own in changes_of(plan))
    loss, *more = losses or [None]
    if is_skipped and not more and loss is not None:
        yield f"A skip saves the time at the stop and {span(loss) if loss else 'nothing'} more."


def _passengers(people: Stated) -> str:
    if classes := people.get("classes"):
        return f"Passengers are of the classes {joined(own['name'] for own in classes)}"
    if people.get("preset"):
        return "Passengers are typical: they dislike waiting, walking and changing"
    weights = people.get("weights", {})
    minds = [
        *["waiting"] * (weights.get("wait", 1) > 1),
        *["walking"] * (weights.get("walk", 1) > 1),
        *["changing"] * bool(people.get("transfer_penalty")),
    ]
    text = (
        f"Passengers dislike {joined(minds)}"
        if minds
        else "Passengers take whichever journey arrives first"
    )
    text += ", and learn which trains are full" * bool(people.get("learning_days"))
    return text + ", but never turn back" * (not {"o_turn", "d_turn"} & set(people["allow"]))


def _demand(demand: Stated | None) -> Iterator[str]:
    if demand is None:
        yield "Nobody travels."
        return
    if demand["scale"] != 1:
        yield f"The demand is {demand['scale']:g} times that of its file."
    if demand.get("stamped") == "exit":
        yield "The demand's times are taken to be times of exit, at the destination."
    if kept := demand.get("where"):
        said = (f"{key} {joined(own, 3)}" for key, own in kept.items())
        yield f"The demand is that of {joined(said)}."
