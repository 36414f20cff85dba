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
        return quantity[min(station, len(quantity)) - 1]  # an invalid plan may exceed the limit
    return quantity[robot or ""]


class Choices(dict[str, Any]):
    """The value of each option of a task and of its station, by the option's name.

    A field may be a mapping from names to numbers. `weights` gives each name its weight: 1 for the
    chosen worker or robot, and its share for each variant of the product.
    """

    __slots__ = ("station", "variants", "weights")
    station: int
    weights: Mapping[str, float]
    variants: Mapping[str, float]

    def of(self, quantity: Quantity, absent: float = 0.0) -> float:
        """A field's number under these choices.

        A worker or robot that the field does not list gives `absent`, and such a variant gives 0.
        """
        if not isinstance(quantity, Mapping):
            return pick(quantity, None, self.station)
        found = [
            weight * quantity[name] for name, weight in self.weights.items() if name in quantity
        ]
        if found or not self.variants.keys().isdisjoint(quantity):
            return math.fsum(found)
        return absent
