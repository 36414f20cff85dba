"""A plan with its tasks looked up and its loads computed, for scoring in plain Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dlb_plugins.instance.records import Line, Product, Setup, Task
from dlb_plugins.instance.values import Quantity
from dlb_plugins.model.line.choices import Choices, pick
from dlb_plugins.plan import Plan


class Step(NamedTuple):
    """One task as it is performed.

    Parameters
    ----------
    number, product, task
        The task's position in `problem.tasks`, its product, and itself.
    station
        Its station's index, from 1.
    choices
        The value chosen for each option of the task, and of its station.
    setup
        The setup that leads to it, if any.
    time, sd
        The mean and standard deviation of the task's own time.
    busy, variance
        The mean and variance of the time of task and setup together.
    """

    number: int
    product: Product
    task: Task
    station: int
    choices: Mapping[str, str]
    setup: Setup | None
    time: float
    sd: float
    busy: float
    variance: float

    def of(self, quantity: Quantity) -> float:
        """A field's number for this step's robot, worker or station.

        Parameters
        ----------
        quantity
            The field's value, as in `step.of(step.task.cost)`.

        Returns
        -------
        float
            The number.
        """
        if type(quantity) is float:
            return quantity
        if isinstance(self.choices, Choices) and isinstance(quantity, Mapping):
            return self.choices.of(quantity)
        return pick(quantity, self.choices.get("robot"), self.station)

    def delayed(self, delay: float) -> "Step":
        """The same step, with a longer task.

        Parameters
        ----------
        delay
            What is added to its mean time.

        Returns
        -------
        Step
            The longer step.
        """
        return self._replace(time=self.time + delay, busy=self.busy + delay) if delay else self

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


@dataclass(frozen=True)
class Schedule:
    """One plan with its tasks looked up and its loads computed.

    Parameters
    ----------
    plan, line
        The plan, and the instance's line.
    steps
        Its tasks, in removal order.
    loads
        Each open station's load, by its index. A duplicated station has the load of one copy.
    starts
        Where tasks may have to wait, as on a two-sided line: by a task's number, when it starts at
        its station. Otherwise empty.
    station_cost_rate
        What each open station pays for each unit of the cycle time.
    obstacles
        A sentence for each task or station that is impossible as planned. Its time counts as 0.
    """

    plan: Plan
    line: Line
    steps: tuple[Step, ...]
    loads: Mapping[int, float]
    starts: Mapping[int, float] = field(default_factory=dict)
    station_cost_rate: Quantity = 0.0
    obstacles: tuple[str, ...] = ()
    _measured: dict[str, float] = field(default_factory=dict, init=False, compare=False, repr=False)

    def cost(self) -> float:
        """The costs and penalties of tasks, setups and open stations, without wages or copies."""
        tasks = sum(step.cost for step in self.steps)
        cycle_time = self.line.cycle_time or max(self.loads.values(), default=0.0)
        return tasks + sum(
            pick(self.line.station_cost, None, k)
            + pick(self.station_cost_rate, None, k) * cycle_time
            for k in self.loads
        )

    def profit(self) -> float:
        """The value that the tasks add, less `cost`."""
        return sum(step.product.revenue(step.task) for step in self.steps) - self.cost()
