"""Figures for a notebook, and the pages that hold them. Each figure is a Plotly figure."""

import os
from collections.abc import Callable
from pathlib import Path

from sim.model.errors import InputError
from sim.report.comparison import (
    comparison_page,
    differences,
    winners_by_od,
    winners_by_station,
    winners_by_time,
)
from sim.report.maps import denial_map, od_map, queue_map
from sim.report.optimisation import convergence, optimisation_page, pareto_front
from sim.report.replay import replay
from sim.report.run import run_page
from sim.report.sweep import sweep_curves, sweep_page
from sim.report.time_space import time_space
from sim.report.waits import longest_waits, wait_curve, wait_histogram
from sim.results import folder as folders
from sim.results import stamped

__all__ = [
    "convergence",
    "denial_map",
    "differences",
    "longest_waits",
    "od_map",
    "pareto_front",
    "queue_map",
    "replay",
    "sweep_curves",
    "time_space",
    "wait_curve",
    "wait_histogram",
    "winners_by_od",
    "winners_by_station",
    "winners_by_time",
    "write",
]

_PAGES: dict[str, Callable[[Path], str]] = {
    "run": run_page,
    "comparison": comparison_page,
    "sweep": sweep_page,
    "optimisation": optimisation_page,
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
