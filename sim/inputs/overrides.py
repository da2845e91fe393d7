"""Changing a scenario's values by dotted key, as `--set KEY=VALUE` does."""

import copy
import re
import tomllib
from collections.abc import Sequence
from typing import Any

from sim.errors import InputError, unknown
from sim.model.settings.fields import Section
from sim.names import Names

_STEP = re.compile(r'\s*(?:"([^"]*)"|\[(\d+|\*)\]|([^."\[\]]+))\s*\.?')
_LISTS = {"services", "walks", "profile", "gates", "disruptions", "changes"}


def parse_assignment(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set {text}: has no "=". Write KEY=VALUE, as in trains.capacity=1200.')
    return key.strip(), parse_value(value)


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself. Nothing at all means None: remove the key."""
    if not text.strip():
        return None
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()


def override(document: dict[str, Any], key: str, value: Any) -> None:
    """In a list, a step is an index from 0, a line's name, or * for every item."""
    if not key or _STEP.sub("", key):
        raise InputError(f"{key}: is not a key. Write it like lines[0].services[1].headway.")
    steps = ["".join(parts).strip() for parts in _STEP.findall(key)]
    if value is not None:
        _assign(document, steps, value, key)
    elif not _remove(document, steps, key) and steps[-1] not in _every_key(Section):
        raise InputError(
            f"{key}: cannot be removed; {unknown('key', steps[-1], _every_key(Section))}"
        )


def _assign(node: Any, steps: Sequence[str], value: Any, key: str) -> None:
    step, *rest = steps
    if isinstance(node, dict) and rest:
        node.setdefault(step, [] if step in _LISTS and rest[0].isdigit() else {})
    if isinstance(node, list) and step == str(len(node)):
        node.append({})
    for place in _places(node, step, key):
        if rest:
            _assign(node[place], rest, value, key)
        else:
            node[place] = copy.deepcopy(value)


def _remove(node: Any, steps: Sequence[str], key: str) -> int:
    """Returns how many values were there to remove."""
    step, *rest = steps
    if isinstance(node, dict) and step not in node:
        return 0
    places = _places(node, step, key)
    if rest:
        return sum(_remove(node[place], rest, key) for place in places)
    for place in reversed(places):
        del node[place]
    return len(places)


def _every_key(section: type[Section]) -> list[str]:
    own = [field.alias or name for name, field in section.model_fields.items()]
    return sorted({*own, *(key for kind in section.__subclasses__() for key in _every_key(kind))})


def _places(node: Any, step: str, key: str) -> list[Any]:
    if isinstance(node, dict):
        return [step]
    if not isinstance(node, list):
        raise InputError(f'{key}: {node!r} is one value, with no "{step}" in it. Shorten the key.')
    if step == "*":
        return list(range(len(node)))
    if step.isdecimal() and int(step) < len(node):
        return [int(step)]
    names = [str(item["name"]) for item in node if isinstance(item, dict) and "name" in item]
    if node and len(names) == len(node):
        return [Names("line", names).find(step, key)]
    raise InputError(f'{key}: this list has {len(node)} items, and no "{step}". Count from 0.')
