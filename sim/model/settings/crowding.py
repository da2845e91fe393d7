"""`[optimise.crowding]`: which departures may change, and how they are searched and judged."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sim.model.settings.fields import (
    NameList,
    PositiveCount,
    PositiveDuration,
    Section,
    Time,
    require_forwards,
)


class Crowding(Section):
    search: Literal["alns", "dalns", "milp"] = "alns"
    judge: Literal["simulator", "model"] = "simulator"
    evaluations: PositiveCount | None = None
    replications: Annotated[PositiveCount, Field(le=100)] = 2
    lines: NameList | None = None
    start: Time | None = None
    end: Time | None = None
    step: Annotated[PositiveDuration, Field(ge=1)] | None = None

    @property
    def needs_no_solver(self) -> bool:
        return (self.search, self.judge) == ("alns", "simulator")

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.start is not None and self.end is not None:
            require_forwards(self.start, self.end)
        return self
