"""A plan with its names looked up and its loads worked out: what a plain scorer reads."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dlb_plugins.instance.records import Line, Product, Setup, Task
from dlb_plugins.instance.values import Quantity
from dlb_plugins.plan import Plan


def pick(quantity: Quantity, robot: str | None, station: int) -> float:
    """The number that a field holds for a robot, or for a station (counted from 1)."""
    if isinstance(quantity, (float, int)):
        return quantity
    if isinstance(quantity, tuple):
        return quantity[min(station, len(quantity)) - 1]  # a plan past the limit is still graded
    return quantity[robot or ""]


class Step(NamedTuple):
    """One task as it is performed, with the setup that leads to it, if any."""

    number: int
    product: Product
    task: Task
    station: int
    choices: Mapping[str, str]
    setup: Setup | None
    time: float
    sd: float
    busy: float
    """The mean time of task and setup."""
    variance: float
    """The variance of the time of task and setup."""

    def of(self, quantity: Quantity) -> float:
        """A field's number for this step's robot or station: `step.of(step.task.cost)`."""
        if type(quantity) is float:
            return quantity
        return pick(quantity, self.choices.get("robot"), self.station)

    @property
    def setup_time(self) -> float:
        """The mean time of the setup, or 0."""
        return self.of(self.setup.time) if self.setup else 0.0

    @property
    def time_cost(self) -> float:
        """What task and setup cost at their `cost_rate`."""
        setup = self.of(self.setup.cost_rate) * self.setup_time if self.setup else 0.0
        return self.of(self.task.cost_rate) * self.time + setup

    @property
    def cost(self) -> float:
        """Cost, penalty and `time_cost`."""
        return self.of(self.task.cost) + self.of(self.task.penalty) + self.time_cost

    @property
    def energy(self) -> float:
        """What task and setup use at their `energy_rate`."""
        setup = self.of(self.setup.energy_rate) * self.setup_time if self.setup else 0.0
        return self.of(self.task.energy_rate) * self.time + setup

    def __str__(self) -> str:
        return f"{self.product.name}:{self.task.id}"


def load_of(steps: Iterable[Step], safety_factor: float) -> float:
    """The time within which some steps finish, with the confidence that gave `safety_factor`."""
    busy = variance = 0.0
    for step in steps:
        busy += step.busy
        variance += step.variance
    return busy + safety_factor * math.sqrt(variance)


@dataclass(frozen=True)
class Schedule:
    """`steps` are in removal order, and `loads` are by the index of each open station."""

    plan: Plan
    line: Line
    steps: tuple[Step, ...]
    loads: Mapping[int, float]

    def cost(self) -> float:
        """All costs and penalties of tasks, setups and open stations."""
        tasks = sum(step.cost for step in self.steps)
        return tasks + sum(pick(self.line.station_cost, None, index) for index in self.loads)

    def profit(self) -> float:
        """The value that the tasks add, less `cost`."""
        return sum(step.product.revenue(step.task) for step in self.steps) - self.cost()
