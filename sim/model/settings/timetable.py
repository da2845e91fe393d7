"""Where a published timetable comes from."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sim.model.settings.changes import Change
from sim.model.settings.fields import Amount, Date, FileNames, NameList, PositiveCount
from sim.model.settings.sources import Source
from sim.model.settings.trains import LineTrains

_FEED_KEYS = (
    "date",
    "routes",
    "modes",
    "merge",
    "merge_by_name",
    "corridors",
    "route_capacity",
    "infer_passes",
    "neighbouring_dates",
    "pathways",
    "walk_within",
)


class TimetableSource(Source):
    lines: dict[str, LineTrains] = {}
    changes: tuple[Change, ...] = ()
    infer_shared_track: bool = True
    share_platforms: bool = False
    gtfs: FileNames | None = None
    date: Date | None = None
    routes: NameList | None = None
    modes: NameList | None = None
    merge: dict[str, NameList] = {}
    merge_by_name: bool = False
    corridors: dict[str, NameList] = {}
    route_capacity: dict[str, PositiveCount] = {}
    infer_passes: bool = True
    neighbouring_dates: bool | None = None
    pathways: bool = True
    walk_within: Annotated[Amount, Field(le=5000)] | None = None

    @property
    def feeds(self) -> tuple[str, ...]:
        return (self.gtfs,) if isinstance(self.gtfs, str) else self.gtfs or ()

    @model_validator(mode="after")
    def _keys_suit_the_source(self) -> Self:
        table_keys = [key for key in Source.model_fields if key != "encoding"]
        for key in _FEED_KEYS if self.gtfs is None else table_keys:
            if getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(
                    f"{key} is for a GTFS feed. Remove it, or name the feed with gtfs."
                    if self.gtfs is None
                    else f"{key} is for a table of calls, and gtfs for a feed. Keep one."
                )
        return self
