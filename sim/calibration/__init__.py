"""Fitting a scenario to the journeys that its gates recorded."""

from sim.calibration.fitting import calibrate
from sim.calibration.result import Calibration

__all__ = ["Calibration", "calibrate"]
