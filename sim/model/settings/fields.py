"""The kinds of value that a scenario holds, and the base of its sections."""

import datetime
import os
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from sim.units import clock, milliseconds, parse_date, parse_duration, parse_speed, parse_time


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, serialize_by_alias=True
    )


def _name(value: object) -> object:
    """Station 7 may be written without quotes."""
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _not_blank(name: str) -> str:
    if not name.strip():
        raise ValueError("is blank. Give a name.")
    return name.strip()


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Give one.")
    return value


def _above_zero(seconds: float) -> float:
    if milliseconds(seconds) == 0:
        raise ValueError("is zero. Give a duration above zero.")
    return seconds


def _paths(value: object) -> object:
    if not all(isinstance(own, str | os.PathLike) for own in one_or_more(value)) or value == []:
        raise ValueError(f"{value} is not a path, or a list of them. Put each in quotes.")
    paths = tuple(map(os.fspath, one_or_more(value)))
    for path in (path for path in paths if paths.count(path) > 1):
        raise ValueError(f'lists "{path}" twice. Remove one.')
    return paths if len(paths) > 1 else paths[0]


def one_or_more(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Name = Annotated[str, BeforeValidator(_name), AfterValidator(_not_blank)]
NameList = Annotated[tuple[Name, ...], BeforeValidator(one_or_more)]
FileNames = Annotated[str | tuple[str, ...], BeforeValidator(_paths)]
Date = Annotated[datetime.date, BeforeValidator(parse_date)]
Time = Annotated[float, BeforeValidator(parse_time)]
Duration = Annotated[float, BeforeValidator(parse_duration)]
PositiveDuration = Annotated[Duration, AfterValidator(_above_zero)]
Speed = Annotated[float, Field(ge=0.1, le=1000), BeforeValidator(parse_speed)]
Amount = Annotated[float, Field(ge=0), BeforeValidator(_number)]
PositiveAmount = Annotated[float, Field(gt=0), BeforeValidator(_number)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_number)]
PositiveCount = Annotated[int, Field(gt=0, le=10**9), BeforeValidator(_number)]


def require_forwards(start: float, end: float) -> None:
    if end <= start:
        raise ValueError(
            f"end {clock(milliseconds(end))} is not after start {clock(milliseconds(start))}. "
            'Times after midnight go on past 24:00, as in "25:30".'
        )


class Period(Section):
    start: Time
    end: Time

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        require_forwards(self.start, self.end)
        return self


class Window(Section):
    """A period with either end, or both, left open."""

    start: Time | None = None
    end: Time | None = None

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.start is not None and self.end is not None:
            require_forwards(self.start, self.end)
        return self
