"""The section that says who travels."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sim.model.settings.fields import Amount, Date, Duration, NameList, Period, Time
from sim.model.settings.sources import Source
from sim.units import DAY, HOUR


class Band(Period):
    share: Amount = 1


class DemandSource(Source):
    profile: tuple[Band, ...] | None = None
    interval: Duration | None = None
    date: Date | None = None
    sampling: Literal["exact", "poisson"] = "exact"
    scale: Amount = 1
    stamped: Literal["entry", "exit"] = "entry"
    exit_allowance: Duration = 0
    day_starts: Annotated[Time, Field(lt=DAY)] = 3 * HOUR
    unknown_stations: Literal["error", "skip"] = "error"
    aliases: Source | None = None
    days: Literal["sum", "mean"] | None = None
    origins: Literal["rows", "columns"] | None = None
    ignore: NameList = ()
    carry: NameList = ()
    entry_taps: NameList = ()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.profile is not None and not sum(band.share for band in self.profile):
            raise ValueError("the profile has no share above zero. Give start, end and share.")
        if self.exit_allowance and self.stamped != "exit":
            raise ValueError('exit_allowance has no effect here. Add stamped = "exit".')
        return self
