"""A first scenario for a feed, with its guesses written out."""

from sim.inputs.starter.writing import starter

__all__ = ["starter"]
