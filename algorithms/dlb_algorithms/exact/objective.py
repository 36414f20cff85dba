"""The objective of the CP-SAT model."""

import math
from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from dlb_algorithms.exact.scaling import rounded_down, scale_for
from dlb_algorithms.exact.variables import Variables
from dlb_plugins.toolkit import pick


def add_objective(v: Variables) -> tuple[Any, float]:
    """Returns what is minimised, and its scale. Rounding never makes a plan look worse."""
    is_stations = v.problem.objectives[0].name == "stations"
    terms = [(is_open, 1.0) for is_open in v.is_open] if is_stations else _losses(v)
    # Sums of decimals carry binary noise, past the thirteenth digit of the largest.
    digits = 12 - math.floor(math.log10(max(abs(amount) for _, amount in terms) or 1))
    amounts = [round(amount, digits) for _, amount in terms]
    scale = scale_for(amounts, sum(map(abs, amounts)), 1e15)
    total = LinearExpr.weighted_sum(
        [each for each, _ in terms], [rounded_down(a * scale) for a in amounts]
    )
    v.model.minimize(total)
    return total, scale


def _losses(v: Variables) -> list[tuple[Any, float]]:
    problem, terms = v.problem, []
    for station, is_open in enumerate(v.is_open):
        v.keep_going()
        index = station + 1
        terms.append((is_open, pick(problem.instance.line.station_cost, None, index)))
        for task, chosen in v.at_station[station]:
            step = problem.step(task, index, {}, None)
            terms.append((chosen, step.cost - step.product.revenue(step.task)))
        for pair, due in v.setups_at[station]:
            setup = problem.setup_between[pair]
            terms.append((due, pick(setup.cost_rate, None, index) * pick(setup.time, None, index)))
    for staff in v.staffed:
        terms += [
            (each, worker.cost)
            for each, worker in zip(staff, problem.instance.workers, strict=True)
        ]
    return terms
