"""The engine to read: a SimPy process for each train and for each passenger."""

from sim.engines.simpy.engine import run

__all__ = ["run"]
