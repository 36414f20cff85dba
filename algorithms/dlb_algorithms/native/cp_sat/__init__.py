"""A CP-SAT model of a line, built from its description.

Each task is assigned to a *slot*: a station, or one side of a station on a U-line. Each open
station has one *crew* (a value for each of its choices, such as its worker). Each task is performed
in one of the *ways* (execution modes) that this crew allows. See `variables`.
"""
