"""How evenly idle time is spread over the stations (Xu et al. 2023, INSGAII, equation 19)."""

import math
from collections.abc import Collection

from dlb_plugins.toolkit import TOLERANCE, Floats, close, subkernel


def smoothness(loads: Collection[float]) -> float:
    """The entropy of the stations' shares of idle time, from 0 to 1. With no idle time it is 1."""
    largest = max(loads)
    idle = [largest - load for load in loads if not close(load, largest)]
    if not idle:
        return 1.0
    total = sum(idle)
    return sum(each / total * math.log(total / each) for each in idle) / math.log(len(loads))


@subkernel
def compiled_smoothness(loads: Floats, n_open: int) -> float:
    largest = total = entropy = 0.0
    for station in range(n_open):
        largest = max(largest, loads[station])
    for station in range(n_open):
        if largest - loads[station] > TOLERANCE * largest:
            total += largest - loads[station]
    for station in range(n_open):
        idle = largest - loads[station]
        if idle > TOLERANCE * largest:
            entropy += idle / total * math.log(total / idle)
    return entropy / math.log(n_open) if total > 0 else 1.0
