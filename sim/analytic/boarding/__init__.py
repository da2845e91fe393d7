"""The boarding programme of Yin, D'Ariano, Wang, Yang and Tang (EJOR 295, 2021; appendices B, C).

Paths and the timetable are fixed, and who boards which train is free. So its value is a lower
bound on that of first come, first served.
"""
