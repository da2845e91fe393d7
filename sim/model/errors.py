"""How skipstop tells users that something is wrong."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message says where it is, what is wrong, and how to mend it."""


class ScenarioWarning(UserWarning):
    """The scenario runs, but perhaps not as its author meant."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that there is no such thing, and name the nearest, or else what there is."""
    by_folded = {other.casefold(): other for other in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f'no {kind} "{name}". Did you mean "{by_folded[nearest[0]]}"?'
    if not by_folded:
        return f'no {kind} "{name}". None is defined.'
    return f'no {kind} "{name}". Choose from {listed(by_folded.values())}.'


def listed(names: Iterable[str], most: int = 12) -> str:
    quoted = [f'"{name}"' for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
