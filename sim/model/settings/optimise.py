"""What `skipstop optimise` may change, and how each method searches."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sim.model.settings.crowding import Crowding
from sim.model.settings.fields import (
    Amount,
    Count,
    Duration,
    Name,
    NameList,
    PositiveCount,
    PositiveDuration,
    Section,
    Share,
    Window,
    one_or_more,
)
from sim.model.settings.timetabling import Timetabling

Population = Annotated[int, Field(ge=2, le=10_000)]


class Searching(Section):
    search: Literal["local", "genetic"] = "local"
    evaluations: PositiveCount | None = None
    replications: Annotated[PositiveCount, Field(le=100)] = 2
    generations: PositiveCount = 100


class Fair(Searching, Window):
    objective: Literal[
        "max_wait_s", "p95_wait_s", "mean_wait_s", "mean_journey_s", "mean_perceived_s", "pareto"
    ] = "max_wait_s"
    lines: NameList | None = None
    max_shift: Duration = 120
    shift_step: PositiveDuration = 60
    min_interval: Duration = 0
    max_skips: Count | None = None
    max_consecutive_skips: Count | None = None
    max_station_skips: Count | None = None
    max_pair_skips: Count | None = None
    max_journey_increase: Annotated[float, Field(gt=-1)] = 0.05
    population: Population = 50
    crossover: Share = 0.8
    mutation: Share | None = None


class Bundles(Searching, Window):
    """The genetic algorithm's defaults are those of Table 11 of Sahachaisaree's thesis."""

    line: Name | None = None
    all_stop: NameList = ()
    may_skip: NameList = ()
    schemes: (
        Annotated[
            tuple[Literal["A/B", "A/B/C", "express"], ...],
            BeforeValidator(one_or_more),
            Field(min_length=1),
        ]
        | None
    ) = None
    max_shift: Annotated[Duration, Field(le=3600)] = 120
    shift_step: Annotated[PositiveDuration, Field(ge=1)] = 15
    setting: Name | None = None
    services: Annotated[tuple[Count, ...], BeforeValidator(one_or_more)] | None = None
    judge: Literal["model", "simulator"] = "model"
    objective: Literal["mean_journey_s", "mean_perceived_s"] = "mean_journey_s"
    population: Population = 20
    parents: Population = 6
    immortal: Count = 2
    mutation: Share = 0.3
    fitness_offset: Annotated[Amount, Field(ge=1)] = 1.1

    @property
    def asks_for_any_line(self) -> bool:
        keys = {
            "line",
            "start",
            "end",
            "all_stop",
            "may_skip",
            "schemes",
            "max_shift",
            "shift_step",
        }
        return any(getattr(self, key) != type(self).model_fields[key].default for key in keys)

    @property
    def asks_for_the_thesis(self) -> bool:
        return bool(self.setting or self.services or self.search == "genetic")

    @model_validator(mode="after")
    def _one_kind_of_search(self) -> Self:
        if self.asks_for_any_line and self.asks_for_the_thesis:
            raise ValueError(
                "setting, services and the genetic search are for one plain line, and go with none "
                "of line, start, end, all_stop, may_skip, schemes and the shifts. Keep one kind."
            )
        return self

    @model_validator(mode="after")
    def _judge_knows_the_objective(self) -> Self:
        if (
            self.objective == "mean_perceived_s"
            and self.judge == "model"
            and not self.asks_for_any_line
        ):
            raise ValueError('the model has no perceived time. Add judge = "simulator".')
        return self

    @model_validator(mode="after")
    def _sizes_in_order(self) -> Self:
        if not self.immortal <= self.parents < self.population:
            raise ValueError("needs immortal <= parents < population. Change one of them.")
        return self


class TwoStage(Section):
    objective: Literal["mean_journey_s", "mean_perceived_s"] = "mean_journey_s"
    period: PositiveDuration | None = None
    unserved_penalty: Duration = 3600
    step: PositiveDuration = 5
    gap: Share = 1e-4


class Optimise(Section):
    fair: Fair = Field(default_factory=Fair)
    bundles: Bundles = Field(default_factory=Bundles)
    two_stage: TwoStage = Field(default_factory=TwoStage)
    equilibrium: Timetabling = Field(default_factory=Timetabling)
    crowding: Crowding = Field(default_factory=Crowding)
