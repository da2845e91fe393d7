"""Where a published timetable comes from."""

from sim.model.settings.sources import Source
from sim.model.settings.trains import LineTrains


class TimetableSource(Source):
    lines: dict[str, LineTrains] = {}
