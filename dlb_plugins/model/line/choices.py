"""The choices under which a task is performed, and the numbers that follow from them."""

import math
from collections.abc import Mapping
from typing import Any

from dlb_plugins.instance.values import Quantity


def pick(quantity: Quantity, robot: str | None, station: int) -> float:
    """The number that a field holds for a robot, or for a station.

    Parameters
    ----------
    quantity
        One number, a number for each robot, or one for each station.
    robot
        The robot's name, if the model has robots.
    station
        The station's index, from 1.

    Returns
    -------
    float
        The number.
    """
    if isinstance(quantity, (float, int)):
        return quantity
    if isinstance(quantity, tuple | list):
        return quantity[min(station, len(quantity)) - 1]  # a plan past the limit is still graded
    return quantity[robot or ""]


class Choices(dict[str, Any]):
    """The value of each option of a task and of its station, by the option's name.

    `weights` has the names that count in a field that is given by name: 1 for the chosen worker or
    robot, and its share for each variant of the product.
    """

    __slots__ = ("station", "variants", "weights")
    station: int
    weights: Mapping[str, float]
    variants: Mapping[str, float]

    def of(self, quantity: Quantity, absent: float = 0.0) -> float:
        """A field's number under these choices. `absent` is for a worker or robot left out of it.

        A variant that is left out has 0.
        """
        if not isinstance(quantity, Mapping):
            return pick(quantity, None, self.station)
        found = [
            weight * quantity[name] for name, weight in self.weights.items() if name in quantity
        ]
        if found or not self.variants.keys().isdisjoint(quantity):
            return math.fsum(found)
        return absent
