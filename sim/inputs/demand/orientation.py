"""Which way round a matrix is, by what is written beside it."""

import re
from collections.abc import Iterable

from sim.errors import InputError, listed
from sim.inputs.demand.labels import words
from sim.inputs.tables.table import Table

_ORIGIN = "origins?|orig|from|von|entry|entries|board(ings?)?|productions|departures?"
_DESTINATION = "destinations?|dest|to|nach|exits?|alight(ings?)?|attractions|arrivals?"
_FILLER = r"\b(stations?|stops?|zones?|names?|codes?|ids?|totals?|of)\b"


def is_margin(name: str) -> bool:
    """Such as "Exits", over the column that holds each row's sum."""
    return len(_ends(name)) == 1


def origins_are_rows(
    table: Table,
    labels: int,
    beside_rows: Iterable[str],
    beside_columns: Iterable[str],
    footnotes: Iterable[str],
) -> bool:
    """`labels` is the column that names the rows. Unless something says otherwise, they are."""
    over_columns = [cell for row in table.titles for cell in row[labels + 1 :]]
    prose = [cell for row in (*table.titles, table.header[: labels + 1]) for cell in row]
    says = {  # of each text, whether the rows are the origins
        **{own: _ends(own)[0] for own in (*table.header[: labels + 1], *beside_rows) if _ends(own)},
        **{own: not _ends(own)[0] for own in (*over_columns, *beside_columns) if is_margin(own)},
        **{own: rows for own in (*prose, *footnotes) for rows in _in_prose(own)},
    }
    # "Exits" in the top left corner could be the rows' label, or a title for the whole table.
    corner = [cell for row in table.titles for cell in row[: labels + 1] if _ends(cell) == [False]]
    if len(set(says.values())) > 1 or (corner and not says):
        table.notes.guess("demand", "origins", value="rows", why="ASSUMED: its labels are unclear")
        raise InputError(
            f"{table.label}: by {listed([*says, *corner])}, its origins could be down the side or "
            'along the top. Set demand.origins to "rows" or "columns".'
        )
    if all(says.values()):
        return True
    table.notes.guess("demand", "origins", value="columns", why=f"by {listed(says)}")
    table.notes.append(
        f"{table.label}: by {listed(says)}, its origins are along the top. "
        'Set demand.origins to "columns" to confirm that, or to "rows".'
    )
    return False


def _ends(text: str) -> list[bool]:
    """True for each word for the origin, and False for the destination, if it says no more."""
    named = re.sub(_FILLER, " ", words(text)).split()
    if sorted(named) == ["d", "o"]:
        return [word == "o" for word in named]
    if not all(re.fullmatch(f"{_ORIGIN}|{_DESTINATION}", word) for word in named):
        return []
    return [bool(re.fullmatch(_ORIGIN, word)) for word in named]


def _in_prose(text: str) -> list[bool]:
    """As in "entries across, exits down"."""
    found = []
    if "↓" in text:  # otherwise an arrow only joins two words
        text = text.replace("↓", " down, ").replace("→", " across, ")
    for clause in map(words, re.split(r"[,;.()/]| and ", text)):
        rows, columns, origin, destination = (
            bool(re.search(rf"\b({pattern})\b", clause))
            for pattern in ("rows?|down|side", "columns?|across|top", _ORIGIN, _DESTINATION)
        )
        if rows != columns and origin != destination:
            found.append(rows == origin)
    return found
