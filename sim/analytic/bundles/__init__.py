"""Sahachaisaree's model of a line whose trains take stop patterns in turn.

"Coordinated trimodal skip-stop plans optimisation for urban rail transit operations under
time-variant demand" (TU Munich, 2021). The thesis calls a pattern a mode.
"""
