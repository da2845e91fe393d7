"""Writing the report that suits a folder of results."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.report.assignment import assignment_page
from sim.report.calibration import calibration_page
from sim.report.comparison import comparison_page
from sim.report.optimisation import optimisation_page
from sim.report.run import run_page
from sim.report.sweep import sweep_page
from sim.report.validation import validation_page
from sim.report.views import confined
from sim.results import folder as folders
from sim.results import stamped
from sim.results.result import read
from sim.studies.comparison import Comparison
from sim.studies.sweeps import Sweep
from sim.validation.result import PAIRS, Validation


def _validation_page(folder: Path) -> str:
    summary, tables = stamped.read_folder(folder, "validation", [PAIRS])
    return validation_page(Validation(summary, tables[PAIRS].to_pandas()))


_PAGES: dict[str, Callable[[Path], str]] = {
    "comparison": lambda folder: comparison_page(Comparison.read(folder)),
    "sweep": lambda folder: sweep_page(Sweep.read(folder)),
    "optimisation": optimisation_page,
    "calibration": calibration_page,
    "assignment": assignment_page,
    "validation": _validation_page,
}


def write(folder: str | os.PathLike[str], *, only: Mapping[str, Any] | None = None) -> Path:
    """Write report.html for the results in this folder, and return its path.

    `only` confines a run's report by `start`, `end`, `lines`, `stations` or `classes`.
    """
    path = Path(folder)
    kind = kind_within(path, only)
    if kind != "run" and kind not in _PAGES:
        raise InputError(f"{path}: there is no report for these results ({kind}).")
    folders.require_writable(path, [stamped.REPORT], stamped.is_ours)
    html = run_page(confined(read(path), only)) if kind == "run" else _PAGES[kind](path)
    with folders.replacing(path) as staged:
        (staged / stamped.REPORT).write_text(html, encoding="utf-8")
    return path / stamped.REPORT


def kind_within(folder: Path, only: Mapping[str, Any] | None) -> str:
    kind = stamped.kind_of(folder)
    if only and kind != "run":
        raise InputError(
            f"{folder} keeps no single passengers ({kind}), so it cannot be confined afterwards. "
            "Give those options to compare or sweep, or report on a run."
        )
    return kind
