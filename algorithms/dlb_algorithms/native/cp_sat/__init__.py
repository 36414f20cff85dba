"""A CP-SAT model of a line, made from its description.

A task is put into a *slot*: a station, or one side of a U-line's station. Each open station has one
crew, and each task one of the *ways* that this crew allows. See `variables`.
"""
