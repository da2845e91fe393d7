"""Refusing what a model of a simpler railway would get wrong."""

from typing import Literal

from sim.errors import InputError
from sim.model.scenario import Scenario

Feature = Literal["branches", "passing", "blocks", "periods", "links"]


def require_without(scenario: Scenario, who: str, *features: Feature) -> None:
    settings, plan = scenario.settings, scenario.plan
    found = {
        "branches": (any(line.branches for line in settings.lines), "branches"),
        "passing": (plan.infrastructure.has_loop.any(), "passing loops"),
        "blocks": (plan.infrastructure.blocks.any(), "signalling blocks"),
        "periods": (len(plan.run_periods.run), "run times that change during the day"),
        "links": (
            settings.run_factors or any(link.run_time is not None for link in settings.links),
            "run times by link",
        ),
    }
    for feature in features:
        is_used, words = found[feature]
        if is_used and feature in ("periods", "links") and settings.run_factors:
            raise InputError(
                f"run_factors: {who} does not allow for {words}. Remove them, or calibrate with "
                'calibrate.pin = "run_times".'
            )
        if is_used:
            key = "links" if feature == "periods" else feature
            raise InputError(f"{key}: {who} does not allow for {words}. Remove them.")
