"""`[optimise.crowding]`: which departures may change, and how they are searched and judged."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.settings.fields import (
    NameList,
    PositiveCount,
    PositiveDuration,
    Window,
)


class Crowding(Window):
    search: Literal["alns", "dalns", "milp"] = "alns"
    judge: Literal["simulator", "model"] = "simulator"
    evaluations: PositiveCount | None = None
    replications: Annotated[PositiveCount, Field(le=100)] = 2
    lines: NameList | None = None
    step: Annotated[PositiveDuration, Field(ge=1)] | None = None

    @property
    def needs_no_solver(self) -> bool:
        return (self.search, self.judge) == ("alns", "simulator")
