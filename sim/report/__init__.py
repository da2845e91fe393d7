"""Figures for a notebook, and the pages that hold them. Each figure is a Plotly figure."""

from sim.report.exporting import export
from sim.report.heat_maps import denial_map, od_map, queue_map
from sim.report.loads import changes_by_station, load_profile
from sim.report.network_map import network_map
from sim.report.optimisation import convergence, pareto_front
from sim.report.replay import replay
from sim.report.strip_map import strip_map
from sim.report.sweep import sweep_curves
from sim.report.tables import tables
from sim.report.time_space import time_space
from sim.report.waits import longest_waits, wait_curve, wait_histogram
from sim.report.winners import (
    difference_map,
    differences,
    winners_by_od,
    winners_by_station,
    winners_by_time,
)
from sim.report.writing import write

__all__ = [
    "changes_by_station",
    "convergence",
    "denial_map",
    "difference_map",
    "differences",
    "export",
    "load_profile",
    "longest_waits",
    "network_map",
    "od_map",
    "pareto_front",
    "queue_map",
    "replay",
    "strip_map",
    "sweep_curves",
    "tables",
    "time_space",
    "wait_curve",
    "wait_histogram",
    "winners_by_od",
    "winners_by_station",
    "winners_by_time",
    "write",
]
