"""What every section that names a table may say about reading it."""

import datetime
from typing import Annotated, Literal

from pydantic import BeforeValidator

from sim.model.settings.fields import FileNames, Name, Section, one_or_more


def _as_text(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | datetime.date) else value


Wanted = Annotated[
    tuple[Annotated[str, BeforeValidator(_as_text)], ...], BeforeValidator(one_or_more)
]


class Source(Section):
    file: FileNames | None = None
    columns: dict[str, Name] = {}
    where: dict[str, Wanted] = {}
    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None
    time_unit: Literal["seconds", "minutes", "hours", "days", "clock"] | None = None
