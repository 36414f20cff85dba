"""`memetic`, our own heuristic solver."""

from dlb_algorithms.native.memetic.algorithm import Memetic

__all__ = ["Memetic"]
