"""What `calibrate` may change, and how it is judged."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sim.model.settings.fields import Amount, NameList, PositiveCount, Section, Time, one_or_more
from sim.units import HOUR

Fitted = Literal["gate_walks", "changes", "run_times", "walk_spread", "noise"]


class CalibrateSettings(Section):
    pin: Annotated[tuple[Fitted, ...], BeforeValidator(one_or_more)] = ()
    pin_stations: NameList = ()
    pin_lines: NameList = ()
    periods: Annotated[tuple[Time, ...], BeforeValidator(one_or_more), Field(max_length=24)] = (
        7 * HOUR,
        10 * HOUR,
        16 * HOUR,
        19.5 * HOUR,
    )
    hold_out: Annotated[Amount, Field(ge=0.01, le=0.9)] = 0.2
    rounds: Annotated[PositiveCount, Field(ge=4, le=100)] = 12

    @model_validator(mode="after")
    def _periods_in_order(self) -> Self:
        if list(self.periods) != sorted({time for time in self.periods if time}):
            raise ValueError(
                "periods are the times at which one gives way to the next. List them in order."
            )
        return self
