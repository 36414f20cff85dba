"""Filling stations, and the sums that several models share, in compiled code."""

import math
from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import Floats, Genes, Ints, kernel, subkernel
from dlb_problems.tables import Tables, setup_row


class Filled(NamedTuple):
    """One decoded genome. `load` and `station`, its index, have an entry for each open station."""

    removal: Ints
    column: Ints
    """By task: its column of the tables."""
    setup: Ints
    """By task: the row of the setup that leads to it."""
    load: Floats
    station: Ints


@kernel
def new_filled(n_tasks: int) -> Filled:
    return Filled(
        np.empty(n_tasks, np.int32),
        np.empty(n_tasks, np.int32),
        np.empty(n_tasks, np.int32),
        np.empty(n_tasks),
        np.empty(n_tasks, np.int32),
    )


@subkernel
def fill(
    tables: Tables, genes: Genes, genome: Ints, sequence: Ints, count: int, out: Filled
) -> int:
    """Put a sequence on stations, as `LineProblem.lay_out` does. Returns how many are open."""
    time, sd, z = tables.time, tables.sd, tables.safety_factor
    no_setup, has_setups = len(time) - 1, len(tables.setups.items) > 0
    n_open, index, busy, variance = 0, 0, 0.0, 0.0
    for k in range(count):
        task = sequence[k]
        setup = setup_row(tables, sequence[k - 1], task) if has_setups and k > 0 else no_setup
        stays = k > 0 and (genes.breaks < 0 or genome[genes.breaks + task] == 0)
        while True:
            if not stays:
                index, busy, variance = index + 1, 0.0, 0.0
                if index <= tables.closable_stations and genome[genes.tail + index - 1] == 1:
                    continue
                setup = setup if tables.setups_cross_stations else no_setup
            if tables.robots >= 0:
                column = genome[tables.robots + task]
            else:
                column = min(index, time.shape[1]) - 1
            busy += time[task, column] + time[setup, column]
            load = busy
            if z > 0:
                variance += sd[task, column] ** 2 + sd[setup, column] ** 2
                load += z * math.sqrt(variance)
            if load <= tables.load_limit or not (stays or index < tables.distinct_stations):
                break
            stays = False
        n_open += not stays
        out.load[n_open - 1], out.station[n_open - 1] = load, index
        out.column[task], out.setup[task] = column, setup
    return n_open


@subkernel
def line_violation(tables: Tables, filled: Filled, n_open: int) -> float:
    """Overloads and stations past the limit, graded as the plain rules grade them."""
    violation = 0.0
    for station in range(n_open):
        if filled.load[station] > tables.load_limit:
            violation += filled.load[station] / tables.cycle_time - 1
        if filled.station[station] > tables.station_limit:
            violation += 1 + filled.load[station] / tables.cycle_time
    return violation


@subkernel
def missing_required(tables: Tables, genes: Genes, genome: Ints) -> int:
    missing = 0
    for task in range(genes.n_tasks if genes.active >= 0 else 0):
        missing += tables.required[task] and genome[genes.active + task] == 0
    return missing


@subkernel
def total_cost(tables: Tables, filled: Filled, count: int, n_open: int) -> float:
    cost = 0.0
    for k in range(count):
        task = filled.removal[k]
        column, setup = filled.column[task], filled.setup[task]
        cost += (
            tables.cost[task, column] + tables.cost_rate[task, column] * tables.time[task, column]
        )
        cost += tables.cost_rate[setup, column] * tables.time[setup, column]
    for station in range(n_open):
        cost += tables.station_cost[min(filled.station[station], len(tables.station_cost)) - 1]
    return cost


@subkernel
def total_profit(tables: Tables, filled: Filled, count: int, n_open: int) -> float:
    revenue = 0.0
    for k in range(count):
        revenue += tables.revenue[filled.removal[k]]
    return revenue - total_cost(tables, filled, count, n_open)


@subkernel
def hazard_index(tables: Tables, filled: Filled, count: int) -> float:
    hazard = 0
    for k in range(count):
        hazard += (k + 1) * tables.hazardous[filled.removal[k]]
    return hazard
