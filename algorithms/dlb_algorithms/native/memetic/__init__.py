"""Our own solver."""

from dlb_algorithms.native.memetic.algorithm import Memetic

__all__ = ["Memetic"]
