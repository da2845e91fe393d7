"""The passenger equilibrium of Xie, Zhan, Wong and Lo (sections 2.2 and 3.3).

Costs are in minutes, and times in milliseconds.
"""
