"""The points of a sweep: every combination of the values to vary."""

import json
from collections.abc import Iterable, Mapping
from itertools import product
from math import prod
from typing import Any

import pandas as pd

from sim import limits
from sim.errors import InputError
from sim.inputs.document import plain
from sim.inputs.overrides import parse_value

Point = dict[str, Any]


def parse_variations(texts: Iterable[str]) -> dict[str, list[Any]]:
    """From `KEY=a,b,c`. Commas inside quotes, lists and tables separate nothing."""
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, equals, values = text.partition("=")
        if not equals or key.strip() in vary:
            raise InputError(f"--vary {text}: give each key once, as in trains.capacity=900,1200.")
        vary[key.strip()] = [parse_value(value) for value in _split(values)]
    return vary


def grid(vary: Mapping[str, Iterable[Any]], replications: int) -> list[Point]:
    """The last key varies fastest."""
    if "seed" in vary:
        raise InputError("vary seed: replications vary it already. Use --replications and --seed.")
    values = {}
    for key, given in vary.items():
        listed = values[key] = [] if isinstance(given, str) else plain(list(given))
        if not listed or len({shown(value) for value in listed}) < len(listed):
            raise InputError(f"vary {key}: needs a list of values, with each of them once.")
    runs = prod(map(len, values.values())) * replications
    limits.require_at_most(limits.RUNS, runs, "runs", "Vary fewer values, or replicate less.")
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def point_columns(points: list[Point]) -> pd.DataFrame:
    """A column of numbers stays numbers. Any other becomes text."""
    columns: dict[str, Any] = {}
    for key in points[0]:
        values = [point[key] for point in points]
        numbers = all(value is None or type(value) in (int, float) for value in values)
        columns[key] = pd.to_numeric(pd.Series(values)) if numbers else list(map(shown, values))
    return pd.DataFrame(columns, index=range(len(points)))


def describe(point: Point) -> str:
    return ", ".join(f"{key}={shown(value)}" for key, value in point.items()) or "nothing varied"


def value_label(cell: Any) -> str:
    """A cell of `point_columns`, for a reader."""
    if pd.isna(cell) or cell == "":
        return "unset"
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def shown(value: Any) -> str:
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "" if value is None else str(value)


def _split(text: str) -> list[str]:
    parts, depth, quoted = [""], 0, False
    for letter in text:
        quoted ^= letter == '"'
        depth += 0 if quoted else (letter in "[{") - (letter in "]}")
        if letter == "," and not depth and not quoted:
            parts.append("")
        else:
            parts[-1] += letter
    return parts
