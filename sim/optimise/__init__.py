"""Searches for better plans. Every method is called as `solve(method, scenario)`."""

from sim.optimise.optimisation import Optimisation
from sim.optimise.solving import METHODS, solve

__all__ = ["METHODS", "Optimisation", "solve"]
