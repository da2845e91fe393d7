"""Writing the report that suits a folder of results."""

import os
from collections.abc import Callable
from pathlib import Path

from sim.errors import InputError
from sim.report.calibration import calibration_page
from sim.report.comparison import comparison_page
from sim.report.optimisation import optimisation_page
from sim.report.run import run_page
from sim.report.sweep import sweep_page
from sim.results import folder as folders
from sim.results import stamped

_PAGES: dict[str, Callable[[Path], str]] = {
    "run": run_page,
    "comparison": comparison_page,
    "sweep": sweep_page,
    "optimisation": optimisation_page,
    "calibration": calibration_page,
}


def write(folder: str | os.PathLike[str]) -> Path:
    """Write report.html for the results in this folder, and return its path."""
    path = Path(folder)
    kind = stamped.kind_of(path)
    if kind not in _PAGES:
        raise InputError(f"{path}: there is no report for these results ({kind}).")
    folders.require_writable(path, [stamped.REPORT], stamped.is_ours)
    html = _PAGES[kind](path)
    with folders.replacing(path) as staged:
        (staged / stamped.REPORT).write_text(html, encoding="utf-8")
    return path / stamped.REPORT
