"""The description of a line that solvers read, in place of its class."""
