"""The most profitable cut of an order among stations that differ, by dynamic programming."""

from typing import NamedTuple

import numpy as np

from dlb_operators.stations.cuts.order import Order, fill_order
from dlb_plugins import Scope
from dlb_plugins.toolkit import (
    Floats,
    Genes,
    Ints,
    LineDescription,
    Lists,
    Tables,
    kernel,
    load_of,
    read_performed,
    subkernel,
)


class Prices(NamedTuple):
    """`gain[station, row]` is the profit of a row of the tables."""

    gain: Floats
    station_cost: Floats
    may_stop_early: bool


def prices_of(line: LineDescription) -> Prices | None:
    """The prices by the first objective that is a sum and does not read loads, if there is one.

    A task's gain is minus infinity at a station where it is not allowed.
    """
    sums = (aim.sum for aim in line.aims if aim.sum and not aim.divisor)
    if (added := next((each for each in sums if not each.load_terms), None)) is None:
        return None
    shape, n = (len(line.time), line.n_stations), line.n_tasks
    cost = np.broadcast_to(added.by_task[:, 0], shape)
    gain = np.vstack(
        [np.where(line.allowed, -cost[:n], -np.inf), cost[line.task_of_row[n:]] - cost[n:]]
    )
    return Prices(
        np.ascontiguousarray(np.vstack([gain, np.zeros(line.n_stations)]).T),
        np.broadcast_to(added.by_station[0], line.n_stations).copy(),
        line.scope is Scope.ANY,
    )


@kernel
def cut_for_profit(
    genes: Genes, tables: Tables, together: Lists, order: Order, prices: Prices, genomes: Ints
) -> None:
    """Set breaks and closed stations, and drop the end of the order if that raises the profit.

    `profit[s, k]` is the highest profit of the first k tasks on s stations. The last of these
    stations then starts at `start[s, k]`, which is k if it stays closed.
    """
    n, n_stations = genes.n_tasks, len(prices.station_cost)
    profit, start = np.empty((n_stations + 1, n + 1)), np.empty((n_stations + 1, n + 1), np.int32)
    tasks = np.empty(n, np.int32)
    for row in range(len(genomes)):
        count = read_performed(genes, genomes[row], tasks)
        fill_order(order, tables, together, tasks, count)
        for k in range(count + 1):
            profit[0, k] = -np.inf if k else 0.0
        for station in range(n_stations):
            before, after = profit[station, : count + 1], profit[station + 1]
            _add_station(tables, order, prices, station, before, after, start[station + 1])
        end = count
        for k in range(1, count if prices.may_stop_early else 0):
            end = k if profit[n_stations, k] > profit[n_stations, end] else end
        if profit[n_stations, end] > -np.inf:
            _write_cut(genes, genomes[row], tasks[:count], start, end)


@subkernel
def _add_station(
    tables: Tables,
    order: Order,
    prices: Prices,
    station: int,
    before: Floats,
    profit: Floats,
    start: Ints,
) -> None:
    gain, column = prices.gain[station], min(station, tables.station_columns - 1)
    for k in range(len(before)):
        profit[k], start[k] = before[k], k
    for first in range(len(before) - 1):
        busy, variance, total = 0.0, 0.0, before[first] - prices.station_cost[station]
        for k in range(first, len(before) - 1 if total > -np.inf and order.may_start[first] else 0):
            task, setup = order.tasks[k], order.setup[k] if k > first else len(gain) - 1
            busy += tables.time[task, column] + tables.time[setup, column] + order.delay[k]
            variance += tables.variance[task, column] + tables.variance[setup, column]
            total += gain[task] + gain[setup]
            is_over = load_of(busy, variance, tables.safety_factor) > tables.limit
            if is_over or first < order.earliest_start[k]:
                break
            if total > profit[k + 1]:
                profit[k + 1], start[k + 1] = total, first


@subkernel
def _write_cut(genes: Genes, genome: Ints, tasks: Ints, start: Ints, end: int) -> None:
    for k in range(len(tasks)):
        genome[genes.breaks + tasks[k]] = 0
        if k >= end:
            genome[genes.active + tasks[k]] = 0
    for station in range(len(start) - 1, 0, -1):
        genome[genes.tail + station - 1] = start[station, end] == end
        if start[station, end] < end:
            end = start[station, end]
            genome[genes.breaks + tasks[end]] = 1
