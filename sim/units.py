"""Times, durations and speeds as people write them. Inside, time is whole milliseconds."""

import datetime
import math
import re
from contextlib import suppress
from numbers import Integral, Real

from sim import limits

HOUR = 3600
DAY = 24 * HOUR

_CLOCK = re.compile(
    r"(\d{1,3})(?:(?::|\s?h\s?)([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|\s?h|(?=\s*[ap]))"
    r"\s*(?:([ap])\.?m\.?)?",
    re.I,
)
_CLOCK_DIGITS = re.compile(r"0\d+|([1-9]|[0-4]\d)\.[0-5]\d")
_DATE = re.compile(r"(\d{4})(?:(\d\d)(\d\d)|[-/.](\d\d?)[-/.](\d\d?))")
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z/]*)\s*", re.I)
_SECONDS_IN = {
    "ms": 0.001,
    **dict.fromkeys(("", "s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), HOUR),
}
_METRES_A_SECOND_IN = {"": 1, "m/s": 1, "km/h": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704}


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


def parse_duration(value: object) -> float:
    """Seconds, from a number of seconds or text such as "4 min" or "1 min 30 s"."""
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    seconds = _quantity(value, _SECONDS_IN)
    if seconds is None:
        raise ValueError(f'{_shown(value)} is not a duration. Give seconds, or text like "4 min".')
    return _in_range(seconds, value)


def parse_time(value: object) -> float:
    """Seconds from midnight, from seconds, a TOML time, or text: 7:05, 25:10:30, 7:05 PM, 7h05."""
    if isinstance(value, datetime.time):
        value = value.replace(tzinfo=None).isoformat()
    seconds = _clock(value.strip()) if isinstance(value, str) else None
    if isinstance(value, str) and _CLOCK_DIGITS.fullmatch(value.strip()):
        raise ValueError(f'"{value}" looks like a clock time, but has no colon. Write "07:05".')
    if seconds is None:
        seconds = _quantity(value, {"": 1})
    if seconds is None:
        raise ValueError(
            f'{_shown(value)} is not a time. Write "07:05", "07:05:30" or seconds from midnight.'
        )
    return _in_range(seconds, value)


def parse_date(value: object) -> datetime.date:
    """From a TOML date, 2024-08-06 or 20240806. With the year last, the order is anyone's guess."""
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    if match := _DATE.fullmatch(str(value).strip().removesuffix(".0")):
        with suppress(ValueError):
            return datetime.date(*(int(part) for part in match.groups() if part))
    raise ValueError(f"{_shown(value)} is not a date. Write it as 2024-08-06.")


def parse_speed(value: object) -> float:
    """Metres a second, from a number of them or text such as "80 km/h"."""
    speed = _quantity(value, _METRES_A_SECOND_IN)
    if speed is None:
        raise ValueError(f'{_shown(value)} is not a speed. Give m/s, or text like "80 km/h".')
    return speed


def clock(time: int) -> str:
    """A time in milliseconds as 07:05:30, with the fraction if there is one."""
    seconds, fraction = divmod(int(time), 1000)
    text = f"{seconds // HOUR:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{fraction:03}" if fraction else text


def short_clock(time: int) -> str:
    """As `clock`, but 07:05 for 07:05:00."""
    return clock(time).removesuffix(":00")


def _clock(text: str) -> float | None:
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hours, minutes, seconds, half = match.groups()
    hour = int(hours)
    if half:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if half in "pP" else 0)
    return hour * HOUR + int(minutes or 0) * 60 + float((seconds or "0").replace(",", "."))


def _quantity(value: object, units: dict[str, float]) -> float | None:
    if isinstance(value, Real) and not isinstance(value, bool):  # NumPy's numbers are too
        return int(value) if isinstance(value, Integral) else float(value)
    if not isinstance(value, str) or _QUANTITY.sub("", value.strip()):
        return None
    parts = [(float(number), unit.lower()) for number, unit in _QUANTITY.findall(value)]
    if not parts or any(unit not in units or (not unit and len(parts) > 1) for _, unit in parts):
        return None
    return sum(number * units[unit] for number, unit in parts)


def _in_range(seconds: float, written: object) -> float:
    if isinstance(seconds, float) and not math.isfinite(seconds):
        raise ValueError(f"{_shown(written)} is not finite. Give a number.")
    if seconds < 0:
        raise ValueError(f"{_shown(written)} is negative. Give zero or more.")
    if seconds > limits.SECONDS:
        raise ValueError(f"{_shown(written)} is more than the limit of 7 days. Is it in seconds?")
    return seconds


def _shown(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value)
