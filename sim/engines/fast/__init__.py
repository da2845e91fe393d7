"""The compiled engine. It gives the SimPy engine's outcome, value for value."""

from sim.engines.fast.engine import FastEngine

__all__ = ["FastEngine"]
