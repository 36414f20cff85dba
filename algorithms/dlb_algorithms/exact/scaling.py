"""Rounding to integers, always so that the model admits at least what the real problem does."""

import math
from collections.abc import Iterable

NOISE = 1e-13


def scale_for(values: Iterable[float], largest: float, most: float) -> float:
    """The least power of ten that makes the values whole, but keeps `largest` below `most`."""
    highest = math.floor(math.log10(most / max(largest, 1e-9)))
    distinct = set(values)
    for power in range(min(0, highest), highest):
        if all(
            rounded_down(value * 10.0**power) == rounded_up(value * 10.0**power)
            for value in distinct
        ):
            return 10.0**power
    return 10.0**highest


def rounded_down(value: float) -> int:
    """But 28.999999999999996 is 29: it was so before it became a float."""
    return math.floor(value + min(abs(value) * NOISE, 1e-3))


def rounded_up(value: float) -> int:
    return -rounded_down(-value)
