"""How skipstop tells users that something is wrong."""

import difflib
from collections.abc import Iterable
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message says where it is, what is wrong, and how to mend it."""


class ScenarioWarning(UserWarning):
    """The scenario runs, but perhaps not as its author meant."""


def at_least_one(count: int, name: str) -> int:
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name}: {count!r} is not a whole number from 1 up. Give one.")
    return int(count)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that there is no such thing, and name the nearest, or else what there is."""
    by_folded = {other.casefold(): other for other in known}
    wanted = name.casefold()
    close = difflib.get_close_matches(wanted, by_folded, n=200)

    def likeness(other: str) -> tuple[float, int]:
        """Among trains named by their times, the longer common beginning is the nearer time."""
        ratio = difflib.SequenceMatcher(None, other, wanted).ratio()
        return ratio, sum(other[:end] == wanted[:end] for end in range(len(wanted)))

    if close:
        return f'no {kind} "{name}". Did you mean "{by_folded[max(close, key=likeness)]}"?'
    if not by_folded:
        return f'no {kind} "{name}". None is defined.'
    return f'no {kind} "{name}". Choose from {listed(by_folded.values())}.'


def listed(names: Iterable[str], most: int = 12) -> str:
    quoted = [f'"{name}"' for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
