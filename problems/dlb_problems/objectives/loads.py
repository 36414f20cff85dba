"""Objectives of the stations and their loads."""

import math

import numpy as np

from dlb_plugins import LineBatch, objective
from dlb_plugins.toolkit import TOLERANCE, Flags, Floats, kernel


@objective(sum_over="stations")
def stations(counted: int) -> int:
    """How many stations are open, with their copies. On a two-sided line, how many flanks."""
    return counted


@objective(sum_over="stations")
def mated_stations(copies: int) -> int:
    """How many stations are open. The two flanks of a two-sided station count as one."""
    return copies


@objective(sum_over="stations")
def operators(operators: int) -> int:
    """How many people work on the line."""
    return operators


@objective(largest_load=True)
def cycle_time(lines: LineBatch) -> Floats:
    """The largest load, which is the shortest cycle time that the line could run at."""
    return np.asarray(lines.loads.max(axis=1))


@objective(sum_over="stations", ideal=0, convex=True)
def balance(load: float, cycle_time: float, copies: int) -> float:
    """The sum of the squares of the stations' idle times."""
    idle = cycle_time - load
    return copies * idle * idle if abs(idle) > TOLERANCE * cycle_time else 0.0


@objective(maximise=True, ideal=1)
def smoothness(lines: LineBatch) -> Floats:
    """How evenly idle time is spread, from 0 to 1: the entropy of the stations' shares of it.

    Xu et al. (2023, INSGAII), equation 19. With no idle time it is 1.
    """
    return _entropies(lines.loads, lines.open)


@objective(sum_over="stations")
def _time_available(cycle_time: float, workplaces: int) -> float:
    return cycle_time * workplaces


@objective(sum_over="tasks")
def _time_of_setups(setup_time: float) -> float:
    return setup_time


@objective(
    sum_over="tasks", maximise=True, ideal=1, plus=_time_of_setups, divided_by=_time_available
)
def utilisation(time: float) -> float:
    """The share of the time of people and machines that is spent on tasks and setups."""
    return time


@kernel
def _entropies(loads: Floats, is_open: Flags) -> Floats:
    entropies = np.ones(len(loads))
    for row in range(len(loads)):
        largest, total, weighted, n_open = 0.0, 0.0, 0.0, 0
        for load in loads[row]:
            largest = max(largest, load)
        for k in range(loads.shape[1]):
            idle = largest - loads[row, k]
            n_open += int(is_open[row, k])
            if is_open[row, k] and idle > TOLERANCE * largest:
                total, weighted = total + idle, weighted + idle * math.log(idle)
        if total > 0:
            entropy = (total * math.log(total) - weighted) / total
            entropies[row] = entropy / math.log(n_open)
    return entropies
