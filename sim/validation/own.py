"""A user's own model: a Python function, or a table of predictions by OD pair."""

import runpy
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import numpy as np

from sim.errors import InputError, listed, unknown
from sim.inputs.files import Files
from sim.inputs.tables.numbers import amounts
from sim.inputs.tables.opening import open_table
from sim.model.scenario import Scenario
from sim.model.settings.sources import Source
from sim.validation import assumptions as general
from sim.validation.case import Measure, Model, Prediction
from sim.validation.models import MODELS

# We cannot know what it assumes, so we try what most models leave out.
_USUAL = (general.TRAINS_FULL, *general.BEYOND_THE_TIMETABLE, general.WALKS, general.D_TURNS)
_COLUMNS = {f"mean_{measure}_s": measure for measure in get_args(Measure)}


def find_model(model: Any) -> Model:
    if callable(model):
        return _from_function(getattr(model, "__name__", "function"), model)
    if hasattr(model, "columns"):
        return Model("table", lambda scenario: _read(scenario, frame=model), _USUAL)
    name = str(model)
    if name in MODELS:
        return MODELS[name]
    file, _, function = name.rpartition(":")
    if file.endswith(".py") or name.endswith(".py"):
        path = Path(file if file.endswith(".py") else name)
        function = function if file.endswith(".py") else "predict"
        return _from_function(f"{path.name}:{function}", _load(path, function))
    if not Path(name).suffix and not Path(name).is_file():
        raise InputError(
            f"model: {unknown('model', name, MODELS)} Or give a table, or FILE.py:FUNCTION."
        )
    return Model(Path(name).name, lambda scenario: _read(scenario, file=name), _USUAL)


def _from_function(name: str, function: Callable[[Scenario], Any]) -> Model:
    def predict(scenario: Scenario) -> Prediction:
        frame = function(scenario)
        if not hasattr(frame, "columns"):
            raise InputError(
                f"model: {name} returned a {type(frame).__name__}. Return a DataFrame with "
                f"origin, destination and one of {listed(_COLUMNS)}."
            )
        return _read(scenario, frame=frame)

    return Model(name, predict, _USUAL)


def _load(path: Path, name: str) -> Callable[[Scenario], Any]:
    if not path.is_file():
        raise InputError(f"model: {path}: no such file. Check the path.")

    def reporting(call: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return call(*arguments)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f" line {frame.lineno}" for frame in frames if frame.filename == str(path)]
            raise InputError(
                f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}. Mend the model."
            ) from error

    sys.path.append(str(path.parent.absolute()))  # so that it can import its neighbours
    defined = reporting(runpy.run_path, str(path))
    functions = [key for key, value in defined.items() if callable(value)]
    if name not in functions:
        raise InputError(f"model: {path} has {unknown('function', name, functions)}")
    return lambda scenario: reporting(defined[name], scenario)


def _read(scenario: Scenario, file: str | None = None, frame: Any = None) -> Prediction:
    files = Files(Path(), {} if frame is None else {"model": frame})
    table = open_table(files, Source(file=file), "model", ("origin", "destination", *_COLUMNS))
    table.require("origin", "destination")
    given = [column for column in _COLUMNS if table.has(column)]
    if len(given) != 1:
        raise InputError(
            f"{table.label}: has {len(given)} columns of predictions. "
            f"Give just one of {listed(_COLUMNS)}."
        )
    stations = scenario.network.stations
    origin, destination = (
        coded.spread(
            (
                stations.find(name, table.where(coded.first_row(n)))
                for n, name in enumerate(coded.values)
            ),
            np.int64,
        )
        for coded in map(table.coded, ("origin", "destination"))
    )
    repeats = np.ones(len(table), np.bool_)
    repeats[np.unique(origin * len(stations) + destination, return_index=True)[1]] = False
    table.refuse(repeats, lambda row: "this pair has a prediction already. Keep one.")
    seconds = np.full((len(stations), len(stations)), np.nan)
    seconds[origin, destination] = amounts(table, given, blank=np.nan)[0]
    return Prediction(_COLUMNS[given[0]], seconds)
