"""What a scenario says of the track itself: single links, and the stretches that lines share."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sim.model.settings.fields import Amount, Duration, Name, NameList, Period, Section, Window
from sim.model.settings.sources import Source
from sim.model.settings.trains import BlockCount


class OnLink(Window):
    """From one station to the next, in that direction."""

    line: Name | None = None
    from_: Name = Field(alias="from")
    to: Name


class RunFactor(OnLink):
    factor: Annotated[Amount, Field(ge=0.1, le=10)]


class Link(OnLink):
    run_time: Duration | None = None
    includes_dwell: bool = False
    blocks: BlockCount | None = None

    @property
    def has_period(self) -> bool:
        return self.start is not None or self.end is not None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.run_time is None and self.blocks is None:
            raise ValueError("has neither run_time nor blocks. Give one.")
        if self.blocks is not None and self.has_period:
            raise ValueError("has blocks for a period, but they hold all day. State them apart.")
        return self


class PeriodColumn(Period):
    column: Name


class LinkTable(Source):
    includes_dwell: bool = False
    periods: tuple[PeriodColumn, ...] = ()


class SharedTrack(Section):
    lines: Annotated[NameList, Field(min_length=2)]
    from_: Name | None = Field(None, alias="from")
    to: Name | None = None
    shared: bool = True

    @model_validator(mode="after")
    def _both_ends_or_neither(self) -> Self:
        if (self.from_ is None) != (self.to is None):
            raise ValueError("has only one of from and to. Give both, or neither for all the way.")
        return self
