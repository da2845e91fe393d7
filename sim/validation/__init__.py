"""Running a model beside the simulation, and accounting for the gap between them."""

from sim.validation.result import Validation
from sim.validation.study import validate

__all__ = ["Validation", "validate"]
