"""The papers' closed-form and linear models. They share no logic with the engines."""

from sim.analytic.boarding.model import Boarding, BoardingModel
from sim.analytic.bundles.demand import RingChoice
from sim.analytic.bundles.model import BundleEstimate, BundleModel
from sim.analytic.bundles.tables import headway_table, transfer_table
from sim.analytic.equilibrium.model import Equilibrium, assign
from sim.analytic.queueing import FluidQueue, fluid_queue, mean_wait

__all__ = [
    "Boarding",
    "BoardingModel",
    "BundleEstimate",
    "BundleModel",
    "Equilibrium",
    "FluidQueue",
    "RingChoice",
    "assign",
    "fluid_queue",
    "headway_table",
    "mean_wait",
    "transfer_table",
]
