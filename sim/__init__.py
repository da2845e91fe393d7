"""skipstop: a discrete-event passenger simulator for metro and rail.

Each name is imported when it is first used, so that `import sim` does no work.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.engines.policies import (
        ChoicePolicy,
        DwellPolicy,
        HoldPolicy,
        Option,
        SkipPolicy,
        TrainAtStation,
        Traveller,
        WrongTrain,
    )
    from sim.evaluator import Evaluation, Evaluator
    from sim.inputs.scenario import build, load
    from sim.model.errors import InputError, ScenarioWarning
    from sim.model.scenario import Scenario
    from sim.results.result import Result, read
    from sim.simulation import simulate

__version__ = "0.1.0"
__all__ = [
    "ChoicePolicy",
    "DwellPolicy",
    "Evaluation",
    "Evaluator",
    "HoldPolicy",
    "InputError",
    "Option",
    "Result",
    "Scenario",
    "ScenarioWarning",
    "SkipPolicy",
    "TrainAtStation",
    "Traveller",
    "WrongTrain",
    "build",
    "load",
    "read",
    "simulate",
]

_HOMES = {
    "Evaluation": "evaluator",
    "Evaluator": "evaluator",
    "InputError": "model.errors",
    "Result": "results.result",
    "Scenario": "model.scenario",
    "ScenarioWarning": "model.errors",
    "build": "inputs.scenario",
    "load": "inputs.scenario",
    "read": "results.result",
    "simulate": "simulation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'sim' has no attribute {name!r}")
        return getattr(import_module(f"sim.{_HOMES.get(name, 'engines.policies')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
