"""Figures in words, the same on the terminal and in reports."""

import math
from collections.abc import Iterable
from typing import Any

from sim.units import clock, short_clock

STRATEGY_NAMES = {
    "direct": "direct",
    "forward": "forward",
    "o_turn": "O-turn",
    "d_turn": "D-turn",
    "interchange": "interchange",
    "other": "other",
}
FIGURE_NAMES = {
    "unserved": "Unserved",
    "mean_journey_s": "Mean journey",
    "mean_perceived_s": "Mean perceived time",
    "mean_wait_s": "Mean wait",
    "p95_wait_s": "95th percentile wait",
    "max_wait_s": "Longest wait",
    "denied_boardings": "Denials",
    "mean_needless_delay_s": "Mean needless delay",
    "needlessly_delayed": "Needlessly delayed",
    "wait_gini": "Gini of waits",
    "long_wait_share": "Share with a long wait",
    "peak_crowding": "Peak crowding",
    "train_hours": "Train-hours",
    "train_km": "Train-km",
    "stops": "Stops made",
    "fleet": "Fleet",
}
_UNITS = {
    "unserved": "people",
    "denied_boardings": "times left behind",
    "needlessly_delayed": "people",
    "peak_crowding": "people at one station",
    "fleet": "train sets",
    "wait_gini": "0 is equal",
}
# What a manager asks for. The rest are for specialists.
MAIN_FIGURES = (
    "mean_journey_s",
    "mean_wait_s",
    "unserved",
    "denied_boardings",
    "train_hours",
    "fleet",
)


def with_unit(name: str) -> str:
    """A figure's name, for where its value does not say what it counts."""
    return FIGURE_NAMES[name] + (f" ({_UNITS[name]})" if name in _UNITS else "")


def joined(parts: Iterable[str], most: int = 8) -> str:
    """As in "A, B and C"."""
    own = list(parts)
    own = [*own[:most], f"{len(own) - most:,} more"] if len(own) > most + 1 else own
    return " and ".join([", ".join(own[:-1]), own[-1]] if own[1:] else own)


def counted(number: float, thing: str, things: str = "") -> str:
    shown = figure("", number)
    return f"{shown} {thing if shown == '1' else things or thing + 's'}"


def time_of_day(seconds: float) -> str:
    return clock(1000 * round(seconds))


def short_time(seconds: float) -> str:
    return short_clock(1000 * round(seconds))


def duration(seconds: float | None) -> str:
    if seconds is None or math.isnan(seconds):
        return "-"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


def figure(name: str, value: float | None, signed: bool = False) -> str:
    """A figure's value with its unit; if `signed`, a change in it."""
    if value is None or math.isnan(value):
        return "-"
    exact, value = value, round(value, 2 if name.endswith("_s") else 4)
    size, sign = abs(value), "-" if value < 0 else "+" if signed and value else ""
    if name.endswith("_s"):
        return sign + (duration(abs(exact)) if size >= 10 else f"{size:.2g} s")
    if name.endswith("_share"):
        return f"{sign}{100 * size:.2g}%" if size < 0.1 else f"{sign}{size:.1%}"
    return sign + (f"{size:,.0f}" if size >= 100 else f"{size:.3g}")


def how_close(observed: dict[str, Any]) -> str:
    """From the `observed` of a summary."""
    bias, pairs = observed["bias_s"], observed["busy_pair_error_s"]
    text = (
        f"simulated journeys are {figure('_s', abs(bias))} too {'long' if bias > 0 else 'short'} "
        f"on {observed['trips']:,} trips"
    )
    return text if pairs is None else f"{text}, and a busy pair's mean is {duration(pairs)} off"


def set_aside_in_words(counts: dict[str, int]) -> str:
    reasons = {
        "no_exit": "with no exit",
        "same_station": "that end where they began",
        "too_fast": "impossibly fast",
        "too_slow": "impossibly slow",
    }
    parts = [f"{count:,} {reasons[key]}" for key, count in counts.items() if count]
    return f"Observed trips set aside: {', '.join(parts) or 'none'}."
