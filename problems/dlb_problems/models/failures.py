"""The cost of a robotic line's failures, as a chance constraint and by sampling."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dlb_plugins import InputError, LineProblem, constraint, objective
from dlb_plugins.toolkit import Floats, Steps, describe, kernel, pick, subkernel


@objective(sum_over="tasks")
def _variance_of_failure_cost(
    setup_failure: float, cost_rate: float, variance: float, setup_cost_rate: float, setup_sd: float
) -> float:
    return setup_failure**2 * (cost_rate**2 * variance + (setup_cost_rate * setup_sd) ** 2)


@constraint(
    sum_over="tasks",
    limit="max_failure_cost",
    per="line",
    variance=_variance_of_failure_cost,
    confidence="failure_confidence",
)
def failure_cost(
    setup_failure: float, cost_rate: float, time: float, setup_cost_rate: float, setup_time: float
) -> float:
    """The cost of failures stays within `max_failure_cost`, at the line's `failure_confidence`.

    A setup that states a `failure` replaces its task's.
    """
    return setup_failure * (cost_rate * time + setup_cost_rate * setup_time)


class Risks(NamedTuple):
    """Rows are as in `Tables`, and columns are the robots."""

    failure: Floats
    """Negative for a setup that states none, so that its task's value applies."""
    cost_rate: Floats
    sd: Floats
    option: int
    """Which of the options is the robot."""


def risks_of(problem: LineProblem) -> Risks:
    setups = [problem.setup_between[pair] for pair in describe(problem).setup_pairs]
    tasks, robots = [task for _, task in problem.tasks], problem.instance.robots

    def matrix(field: str, absent: float, records: Sequence[object]) -> Floats:
        """Rows after those of `records` get `absent`."""
        rows = np.full((len(tasks) + len(setups) + 1, len(robots)), absent)
        for row, record in enumerate(records):
            stated = getattr(record, field, None)
            by_robot = isinstance(stated, Mapping) and set(stated) >= set(robots)
            if isinstance(stated, Mapping | tuple) and not by_robot:
                raise InputError(
                    f"{problem.instance.origin}: evaluation=monte-carlo needs {field} as one "
                    "number or by robot. Use evaluation=exact"
                )
            if stated is not None:
                rows[row] = [pick(stated, robot, 1) for robot in robots]
        return rows

    priced = [*tasks, *setups] if problem.instance.line.max_failure_cost is not None else []
    forward = setups[: len(problem.setup_between)]  # a backward setup has no deviation
    return Risks(
        matrix("failure", -1.0, priced),
        matrix("cost_rate", 0.0, priced),
        matrix("sd", 0.0, [*[None] * len(tasks), *forward]),
        [each.name for each in problem.task_options].index("robot"),
    )


@subkernel
def _risks_at(risks: Risks, steps: Steps, step: int) -> tuple[float, float, float]:
    """What failures cost for each unit of a task's time and of its setup's, and the setup's sd."""
    task, setup, robot = steps.task[step], steps.setup[step], steps.chosen[risks.option, step]
    failure = risks.failure[setup if risks.failure[setup, robot] >= 0 else task, robot]
    rate, setup_rate = risks.cost_rate[task, robot], risks.cost_rate[setup, robot]
    return failure * rate, failure * setup_rate, risks.sd[setup, robot]


@kernel
def sample(
    risks: Risks, steps: Steps, samples: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """The sample means of the steps' and their setups' times, and each sample's failure cost."""
    time, setup_time = np.empty(len(steps.task)), np.empty(len(steps.task))
    costs = np.zeros((len(steps.first) - 1, samples))
    for row in range(len(costs)):
        for step in range(steps.first[row], steps.first[row + 1]):
            risk, setup_risk, setup_sd = _risks_at(risks, steps, step)
            sd = math.sqrt(steps.variance[step])
            time[step] = _draw(steps.time[step], sd, risk, costs[row], rng)
            setup_time[step] = _draw(steps.setup_time[step], setup_sd, setup_risk, costs[row], rng)
    return time, setup_time, costs


@subkernel
def _draw(mean: float, sd: float, risk: float, costs: Floats, rng: np.random.Generator) -> float:
    total = 0.0
    for k in range(len(costs)):
        time = mean + sd * rng.standard_normal() if sd > 0 else mean
        costs[k] += risk * time
        total += time
    return total / len(costs)
