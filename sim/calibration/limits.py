"""What these taps cannot tell apart, in words."""

import pandas as pd

from sim.calibration.unknowns import BELIEFS
from sim.errors import listed

_TOLD = 0.5  # a value is told apart once its error is this share of what it was before any data


def told_apart(values: pd.DataFrame) -> "pd.Series[bool]":
    unknown = values.kind.map({kind: belief.own_error for kind, belief in BELIEFS.items()})
    return ~values.pinned & (values.trips > 0) & (values.relative_error < _TOLD * unknown)


def cannot_tell(values: pd.DataFrame, pin: tuple[str, ...], has_couples: bool) -> list[str]:
    free, notes = values[~values.pinned], []
    gates = values[values.kind.isin(["access", "egress"])]
    if not gates.pinned.all() or (free.kind == "change").any():
        notes.append(
            "Taps cannot tell a long walk from a long wait. If the real trains come less often "
            "than the scenario's, the walks to them are fitted too long, and the other way round."
        )
    if not gates.pinned.any():
        notes.append(
            "Taps show the walks in and out of all stations together, and not how they divide "
            "between the two. Pin a station whose walks you know."
        )
    if (free.kind == "run_factor").any():
        notes.append(
            "Taps cannot tell a slow run from a long dwell, or from a train that is often held."
        )
    if "noise" not in pin:
        notes.append(
            "Taps say how irregular the trains are, but hardly whether from run times or from "
            "incidents. Differences between days count as irregularity too."
        )
    if "walk_spread" not in pin and not has_couples:
        notes.append(
            "Too few people of one pair entered in the same minute, so the spread of walking "
            "pace cannot be told from the irregularity of trains."
        )
    kinds = {
        "access": "walks in",
        "egress": "walks out",
        "change": "changes",
        "run_factor": "run times",
    }
    for kind, words in kinds.items():
        own = free[free.kind == kind]
        if len(vague := own[~own.told_apart]):
            places = dict.fromkeys(vague.nlargest(len(vague), "trips").station)
            busiest = listed(list(places)[:3])
            notes.append(
                f"{len(vague):,} of the {len(own):,} {words} have too few trips, or cannot be told "
                f"from their neighbours, and rest partly on usual values, as at {busiest}."
            )
    return notes
