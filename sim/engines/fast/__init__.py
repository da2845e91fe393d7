"""The compiled engine. It gives the SimPy engine's outcome, value for value."""

from sim.engines.fast.engine import FastEngine
from sim.engines.fast.run import SignalledRun

__all__ = ["FastEngine", "SignalledRun"]
