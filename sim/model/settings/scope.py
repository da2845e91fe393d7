"""The part of a run that a study or a report is confined to."""

from typing import Any

from sim.model.settings.fields import NameList, Window


class Scope(Window):
    lines: NameList = ()
    stations: NameList = ()
    classes: NameList = ()

    def stated(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)
