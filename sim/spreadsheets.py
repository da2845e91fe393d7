"""CSV that people open in a spreadsheet, where a name such as =1+1 would be run as a formula."""

import csv
import io
import re
from collections.abc import Iterable

# Such a text is written with one more apostrophe before it, and read with one fewer.
FORMULA = r"'*[=+\-@\t\r]"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return text.getvalue()


def marked(text: str) -> str:
    """With a byte-order mark where one is needed, or spreadsheets garble the names."""
    return text if text.isascii() else f"\ufeff{text}"


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and re.match(FORMULA, cell) else cell
