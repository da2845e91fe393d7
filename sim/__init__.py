"""skipstop: a discrete-event passenger simulator for metro and rail.

Each name is imported when it is first used, so that `import sim` does no work.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim import analytic, optimise, report, validation
    from sim.calibration import Calibration, calibrate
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
    from sim.errors import InputError, ScenarioWarning
    from sim.evaluator import Evaluation, Evaluator
    from sim.inputs.scenario import build, load
    from sim.model.scenario import Scenario
    from sim.results.result import Result, read
    from sim.run import Run
    from sim.simulation import simulate, timetable
    from sim.studies.comparison import Comparison, compare
    from sim.studies.sweeps import Sweep, sweep

__version__ = "0.2.0"
__all__ = [
    "Calibration",
    "ChoicePolicy",
    "Comparison",
    "DwellPolicy",
    "Evaluation",
    "Evaluator",
    "HoldPolicy",
    "InputError",
    "Option",
    "Result",
    "Run",
    "Scenario",
    "ScenarioWarning",
    "SkipPolicy",
    "Sweep",
    "TrainAtStation",
    "Traveller",
    "WrongTrain",
    "analytic",
    "build",
    "calibrate",
    "compare",
    "load",
    "optimise",
    "read",
    "report",
    "simulate",
    "sweep",
    "timetable",
    "validation",
]

_HOMES = {
    "Evaluation": "evaluator",
    "Evaluator": "evaluator",
    "InputError": "errors",
    "Result": "results.result",
    "Run": "run",
    "Scenario": "model.scenario",
    "ScenarioWarning": "errors",
    "build": "inputs.scenario",
    "load": "inputs.scenario",
    "read": "results.result",
    **dict.fromkeys(("simulate", "timetable"), "simulation"),
    **dict.fromkeys(("Calibration", "calibrate"), "calibration"),
    **dict.fromkeys(("Comparison", "compare"), "studies.comparison"),
    **dict.fromkeys(("Sweep", "sweep"), "studies.sweeps"),
}
_PACKAGES = ("analytic", "optimise", "report", "validation")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'sim' has no attribute {name!r}")
        if name in _PACKAGES:
            return import_module(f"sim.{name}")
        return getattr(import_module(f"sim.{_HOMES.get(name, 'engines.policies')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
