"""Objectives of the stations and their loads."""

import math

import numpy as np

from dlb_plugins import LineBatch, objective
from dlb_plugins.toolkit import TOLERANCE, Flags, Floats, Indices, kernel


@objective
def stations(lines: LineBatch) -> Indices:
    """How many stations are open. On a two-sided line, how many flanks are in use."""
    return np.asarray(lines.problem.workplaces(lines))


@objective
def mated_stations(lines: LineBatch) -> Indices:
    """How many stations are open, with the two flanks of a two-sided line as one."""
    return lines.n_open


@objective
def operators(lines: LineBatch) -> Indices:
    """How many people work on the line."""
    return np.asarray(lines.headcount.operators.sum(axis=1))


@objective
def cycle_time(lines: LineBatch) -> Floats:
    """The largest load, which is the shortest cycle time that the line could run at."""
    return np.asarray(lines.loads.max(axis=1))


cycle_time = cycle_time.replace(largest_load=True)


@objective(ideal=0)
def balance(lines: LineBatch) -> Floats:
    """The sum of the squares of the stations' idle times."""
    return _squared_idle_times(lines.loads, lines.open, lines.cycle_time)


@objective(maximise=True, ideal=1)
def smoothness(lines: LineBatch) -> Floats:
    """How evenly idle time is spread, from 0 to 1: the entropy of the stations' shares of it.

    Xu et al. (2023, INSGAII), equation 19. With no idle time it is 1.
    """
    return _entropies(lines.loads, lines.open)


@objective(maximise=True, ideal=1)
def utilisation(lines: LineBatch) -> Floats:
    """The share of the stations' time that is spent on tasks and setups."""
    steps = lines.steps
    busy = np.add.reduceat(steps.time + steps.setup_time, steps.first[:-1])
    available = lines.cycle_time * stations(lines)
    return np.asarray(np.divide(busy, available, out=np.ones(len(lines)), where=available > 0))


@kernel
def _squared_idle_times(loads: Floats, is_open: Flags, cycle_times: Floats) -> Floats:
    sums = np.zeros(len(loads))
    for row in range(len(loads)):
        for k in range(loads.shape[1]):
            idle = cycle_times[row] - loads[row, k]
            if is_open[row, k] and abs(idle) > TOLERANCE * cycle_times[row]:
                sums[row] += idle * idle
    return sums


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
