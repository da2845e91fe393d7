"""What trains are like, for the whole scenario and for one line."""

from typing import Annotated

from pydantic import Field

from sim.model.settings.fields import (
    Count,
    Duration,
    NameList,
    PositiveAmount,
    PositiveCount,
    PositiveDuration,
    Section,
    Share,
    Speed,
)

Rate = Annotated[PositiveAmount, Field(ge=0.01, le=100)]
BlockCount = Annotated[PositiveCount, Field(le=1000)]


class Trains(Section):
    capacity: PositiveCount | None = None
    seats: Count | None = None
    dwell: Duration = 30
    min_headway: Duration = 0
    blocks: BlockCount | None = None
    stop_loss: Duration = 0
    max_speed: Speed | None = None
    acceleration: Rate | None = None
    braking: Rate | None = None
    recovery: Share = 0
    turnaround: PositiveDuration | None = None


class LineTrains(Section):
    """What one line says of its own trains. Whatever it leaves out comes from `[trains]`."""

    capacity: PositiveCount | None = None
    seats: Count | None = None
    dwell: Duration | None = None
    min_headway: Duration | None = None
    blocks: BlockCount | None = None
    stop_loss: Duration | None = None
    max_speed: Speed | None = None
    acceleration: Rate | None = None
    braking: Rate | None = None
    recovery: Share | None = None
    turnaround: PositiveDuration | None = None
    fleet: Count | None = None
    passing: NameList = ()

    def over(self, trains: Trains) -> Trains:
        own = {key: getattr(self, key) for key in Trains.model_fields}
        return trains.model_copy(update={k: value for k, value in own.items() if value is not None})
