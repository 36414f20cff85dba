"""The standard multi-objective algorithms, and random search."""
