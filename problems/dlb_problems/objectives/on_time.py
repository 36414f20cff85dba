"""How likely a line is to hold its cycle time."""

import numpy as np

from dlb_plugins import LineBatch, objective
from dlb_plugins.toolkit import Floats

CERTAIN = 0.99999
"""A higher chance counts as 1. Otherwise a front would go on adding stations for nothing."""


@objective(maximise=True, ideal=1)
def on_time(lines: LineBatch) -> Floats:
    """The chance that every station finishes within the cycle time.

    It is exact for independent, normal times. A chance above 0.99999 counts as 1.
    """
    chance = lines.on_time.prod(axis=1)
    return np.where(chance > CERTAIN, 1.0, chance)
