"""Objectives that add up money, energy or carbon."""

import numpy as np

from dlb_plugins import LineBatch, LineProblem, objective
from dlb_plugins.toolkit import CARBON_EMITTED, CARBON_SAVED, STATION_COST_RATE, Floats


@objective(line_fields=[STATION_COST_RATE])
def cost(lines: LineBatch) -> Floats:
    """All costs and penalties of tasks, setups, open stations and their workers."""
    total = lines.total("cost") + lines.total("penalty") + lines.total("cost_rate", per_time=True)
    total += _of_open_stations(lines, "station_cost")
    total += _of_open_stations(lines, STATION_COST_RATE) * lines.cycle_time
    total += lines.headcount.choice_cost.sum(axis=1)
    return total


@objective(maximise=True, line_fields=[STATION_COST_RATE])
def profit(lines: LineBatch) -> Floats:
    """The value that the tasks add, less `cost`."""
    return np.asarray(lines.total(lines.prepared(_revenues)) - cost(lines))


@objective
def energy(lines: LineBatch) -> Floats:
    """The energy that tasks, setups and open stations use."""
    return lines.total("energy_rate", per_time=True) + _of_open_stations(lines, "station_energy")


@objective(maximise=True, task_fields=[CARBON_SAVED, CARBON_EMITTED])
def carbon(lines: LineBatch) -> Floats:
    """The carbon that the performed tasks save, less what they emit."""
    return lines.total(CARBON_SAVED) - lines.total(CARBON_EMITTED)


def _of_open_stations(lines: LineBatch, field: str) -> Floats:
    each = lines.line_field(field)
    return np.asarray(each * lines.n_open if len(each) == 1 else (each * lines.open).sum(axis=1))


def _revenues(problem: LineProblem) -> Floats:
    return np.array([product.revenue(task) for product, task in problem.tasks], dtype=float)
