"""Algorithms that run the code of another library: DEAP, NiaPy or pymoo."""
