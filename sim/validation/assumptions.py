"""What simple models leave out, and how to take each out of a scenario too."""

from dataclasses import replace
from typing import Any

import numpy as np

from sim.model.scenario import Scenario
from sim.model.settings.passengers import Behaviour, TimeWeights
from sim.model.settings.running import Noise
from sim.model.timetable import UNLIMITED
from sim.validation.case import Assumption, in_each_scenario, with_settings


def _with_trains(scenario: Scenario, key: str, stated: Any, stored: int) -> Scenario | None:
    """Every train with this value, which the settings hold as `stated` and the plan as `stored`."""
    settings, trips = scenario.settings, scenario.plan.trips
    if (getattr(trips, key) == stored).all():
        return None
    changed: dict[str, Any] = {key: np.full_like(trips.line, stored)}
    source = settings.timetable
    if source:
        lines = {name: own.model_copy(update={key: None}) for name, own in source.lines.items()}
        source = source.model_copy(update={"lines": lines})
    return with_settings(
        replace(scenario, plan=replace(scenario.plan, trips=trips._replace(**changed))),
        trains=settings.trains.model_copy(update={key: stated}),
        lines=tuple(line.model_copy(update={key: None}) for line in settings.lines),
        timetable=source,
    )


def without_capacity(scenario: Scenario) -> Scenario | None:
    return _with_trains(scenario, "capacity", None, UNLIMITED)


def _without_holds(scenario: Scenario) -> Scenario | None:
    infrastructure = scenario.plan.infrastructure
    if not infrastructure.blocks.any():
        return _with_trains(scenario, "min_headway", 0, 0)
    unsignalled = infrastructure._replace(blocks=0 * infrastructure.blocks)
    settings = scenario.settings
    free = with_settings(
        replace(scenario, plan=replace(scenario.plan, infrastructure=unsignalled)),
        trains=settings.trains.model_copy(update={"blocks": None}),
        lines=tuple(line.model_copy(update={"blocks": None}) for line in settings.lines),
        links=(),  # the one model that asks for this takes no run times from them
    )
    return _without_holds(free) or free


def _quieter(scenario: Scenario, **keys: float) -> Noise | None:
    noise = scenario.settings.noise and scenario.settings.noise.model_copy(update=keys)
    return noise if noise and (noise.run_time or noise.dwell or noise.incidents) else None


def _with_fixed_dwell(scenario: Scenario) -> Scenario | None:
    noise = scenario.settings.noise
    if not (scenario.settings.crowd_dwell or (noise and (noise.dwell or noise.incidents))):
        return None
    return with_settings(scenario, crowd_dwell=None, noise=_quieter(scenario, dwell=0, incidents=0))


def _with_fixed_run_times(scenario: Scenario) -> Scenario | None:
    noise = scenario.settings.noise
    if not (noise and noise.run_time):
        return None
    return with_settings(scenario, noise=_quieter(scenario, run_time=0))


def _without_disruptions(scenario: Scenario) -> Scenario | None:
    calm = with_settings(replace(scenario, incidents=()), disruptions=())
    return calm if scenario.incidents else None


def _without_gates(scenario: Scenario) -> Scenario | None:
    return with_settings(scenario, gates=()) if scenario.settings.gates else None


def _behaving(scenario: Scenario, behaviour: Behaviour) -> Scenario | None:
    own = scenario.settings.passengers
    same = own.model_dump(exclude={"allow"}) == behaviour.model_dump(exclude={"allow"}) and {
        *own.allow
    } == {*behaviour.allow}
    return None if same else with_settings(scenario, passengers=behaviour)


def _without_d_turns(scenario: Scenario) -> Scenario | None:
    own = scenario.settings.passengers
    allow = tuple(name for name in own.allow if name != "d_turn")
    return _behaving(scenario, own.model_copy(update={"allow": allow}))


def _changing_freely(scenario: Scenario) -> Scenario | None:
    return _behaving(scenario, Behaviour(allow=("forward", *scenario.settings.passengers.allow)))


def _choosing_freely(scenario: Scenario) -> Scenario | None:
    return _behaving(scenario, Behaviour())


def _without_walks(scenario: Scenario) -> Scenario | None:
    walks = scenario.network.walks
    if not walks.time.any():
        return None
    network = replace(scenario.network, walks=walks._replace(time=np.zeros_like(walks.time)))
    transfers = scenario.settings.transfers.model_copy(update={"walk": 0, "walks": ()})
    return with_settings(replace(scenario, network=network), transfers=transfers)


def _without_gate_walks(scenario: Scenario) -> Scenario | None:
    network, none = scenario.network, np.zeros_like(scenario.network.access)
    if not (network.access.any() or network.egress.any()):
        return None
    return replace(scenario, network=replace(network, access=none, egress=none))


def _all_alike(scenario: Scenario) -> Scenario | None:
    own = scenario.settings.passengers
    keys = ("classes", "walk_pace", "walk_spread", "timed_arrivals", "learning_days")
    alike = own.model_copy(update={key: Behaviour.model_fields[key].default for key in keys})
    return _behaving(
        replace(scenario, demand=replace(scenario.demand, passenger_class=None)), alike
    )


def _without_weights(scenario: Scenario) -> Scenario | None:
    own = scenario.settings.passengers
    return _behaving(scenario, own.model_copy(update={"weights": TimeWeights()}))


TRAINS_FULL = Assumption(
    "trains_full",
    "Trains fill, and people board in the order in which they came. Off: unlimited capacity.",
    in_each_scenario(without_capacity),
)
BEYOND_THE_TIMETABLE = (
    Assumption(
        "variable_dwell",
        "Dwell follows the crowd, or chance. Off: the published dwell.",
        in_each_scenario(_with_fixed_dwell),
    ),
    Assumption(
        "variable_run_times",
        "Run times vary by chance. Off: the published run times.",
        in_each_scenario(_with_fixed_run_times),
    ),
    Assumption(
        "disruptions",
        "The service is disrupted. Off: no disruptions.",
        in_each_scenario(_without_disruptions),
    ),
    Assumption("gates", "Gates hold people back. Off: no gates.", in_each_scenario(_without_gates)),
    Assumption(
        "gate_walks",
        "People walk between the gates and the platforms. Off: that takes no time.",
        in_each_scenario(_without_gate_walks),
    ),
    Assumption(
        "unlike_passengers",
        "People differ, time their arrival or learn. Off: they are alike, and do neither.",
        in_each_scenario(_all_alike),
    ),
    Assumption(
        "weights",
        "People mind waiting or walking more than riding. Off: all minutes count alike.",
        in_each_scenario(_without_weights),
    ),
)
D_TURNS = Assumption(
    "d_turns",
    "People set off backwards to catch a train. Off: they may not.",
    in_each_scenario(_without_d_turns),
)
CHOICE_LIMITS = Assumption(
    "choice_limits",
    "People avoid changes, or may not make some. Off: no penalty, and any change.",
    in_each_scenario(_choosing_freely),
)
FORWARD_LIMITS = Assumption(
    CHOICE_LIMITS.name,
    "People avoid changes, or may not make some. Off: no penalty, and any forward change.",
    in_each_scenario(_changing_freely),
)
WALKS = Assumption(
    "walks", "Changing platform takes time. Off: it takes none.", in_each_scenario(_without_walks)
)
HOLDS = Assumption(
    "holds",
    "Trains are held for the minimum headway or the blocks. Off: there are neither.",
    in_each_scenario(_without_holds),
)
