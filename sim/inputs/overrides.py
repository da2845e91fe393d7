"""Changing a scenario's values by dotted key, as `--set KEY=VALUE` does."""

import copy
import re
import tomllib
from collections.abc import Sequence
from typing import Any

from sim.model.errors import InputError
from sim.model.names import Names

_STEP = re.compile(r'\s*(?:"([^"]*)"|\[(\d+|\*)\]|([^."\[\]]+))\s*\.?')
_LISTS = {"lines", "services", "walks", "profile", "gates", "disruptions", "changes"}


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
    except tomllib.TOMLDecodeError:
        return text.strip()


def override(document: dict[str, Any], key: str, value: Any) -> None:
    """In a list, a step is an index from 0, a line's name, or * for every item."""
    if not key or _STEP.sub("", key):
        raise InputError(f"{key}: is not a key. Write it like lines[0].services[1].headway.")
    steps = ["".join(parts).strip() for parts in _STEP.findall(key)]
    _assign(document, steps, value, key)


def _assign(node: Any, steps: Sequence[str], value: Any, key: str) -> None:
    step, *rest = steps
    if isinstance(node, dict):
        places: list[Any] = [step]
        if rest:
            node.setdefault(step, [] if step in _LISTS and rest[0].isdigit() else {})
    elif isinstance(node, list):
        places = _items(node, step, key)
    else:
        raise InputError(
            f'{key}: {node!r} is a single value, with no "{step}" in it. Shorten the key.'
        )
    for place in reversed(places):
        if rest:
            _assign(node[place], rest, value, key)
        elif value is not None:
            node[place] = copy.deepcopy(value)
        elif isinstance(node, list) or place in node:
            del node[place]


def _items(items: list[Any], step: str, key: str) -> list[int]:
    if step == "*":
        return list(range(len(items)))
    if step.isdecimal() and int(step) <= len(items):
        if int(step) == len(items):
            items.append({})
        return [int(step)]
    names = [str(item["name"]) for item in items if isinstance(item, dict) and "name" in item]
    if items and len(names) == len(items):
        return [Names("line", names).find(step, key)]
    raise InputError(f'{key}: this list has {len(items)} items, and no "{step}". Count from 0.')
