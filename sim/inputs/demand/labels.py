"""The words of a heading, or of a row's label."""

import re

from sim.names import folded

_TOTAL = re.compile(
    r"(.+ )?((sub)?totals?|sum|summe|gesamt)( .+)?|合计|总计"
    r"|all( (stations|stops|zones|origins|destinations|entries|exits|trips|day))?"
)


def words(heading: str) -> str:
    """OriginStation, origin_station and "Origin station" are all "origin station"."""
    return " ".join(re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(words(name)))
