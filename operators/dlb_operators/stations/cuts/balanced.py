"""The best-balanced cut of an order into the fewest stations, by dynamic programming."""

import numpy as np

from dlb_operators.genes.side_changes import load_signed, new_signed
from dlb_operators.stations.cuts.order import Order, fill_order
from dlb_plugins.toolkit import (
    Floats,
    Genes,
    Ints,
    Lists,
    Tables,
    column_of,
    kernel,
    load_of,
    subkernel,
)

TIME, VARIANCE, SETUP_TIME, SETUP_VARIANCE = range(4)


@kernel
def cut_for_balance(
    genes: Genes, tables: Tables, together: Lists, order: Order, genomes: Ints
) -> None:
    """Set the station breaks of each genome for which a feasible cut exists."""
    n = genes.n_tasks
    signed, work = new_signed(n), np.empty((n, 4))
    stations, idleness, start = (
        np.zeros(n + 1, np.int32),
        np.zeros(n + 1),
        np.zeros(n + 1, np.int32),
    )
    for row in range(len(genomes)):
        genome = genomes[row]
        count = load_signed(genes, genome, signed)
        fill_order(order, tables, together, signed.tasks, count)
        for k in range(count):
            task, setup = order.tasks[k], order.setup[k]
            column = column_of(tables, genome, task, 1, signed.side[task])
            work[k, TIME] = tables.time[task, column] + order.delay[k]
            work[k, VARIANCE] = tables.variance[task, column]
            work[k, SETUP_TIME] = tables.time[setup, column]
            work[k, SETUP_VARIANCE] = tables.variance[setup, column]
            stations[k + 1] = n + 1
        _cut_each_start(tables, order, work[:count], stations, idleness, start)
        if stations[count] <= n:
            for task in range(n):
                genome[genes.breaks + task] = 0
            while start[count] > 0:
                count = start[count]
                genome[genes.breaks + order.tasks[count]] = 1


@subkernel
def _cut_each_start(
    tables: Tables, order: Order, work: Floats, stations: Ints, idleness: Floats, start: Ints
) -> None:
    """For each prefix: the fewest stations, their squared idle time, and the last one's start."""
    for first in range(len(work)):
        busy = variance = 0.0
        for k in range(first, len(work) if order.may_start[first] else 0):
            has_setup = k > first or tables.setups_cross_stations
            busy += work[k, TIME] + work[k, SETUP_TIME] * has_setup
            variance += work[k, VARIANCE] + work[k, SETUP_VARIANCE] * has_setup
            idle = tables.limit - load_of(busy, variance, tables.safety_factor)
            if (idle < 0 and k > first) or first < order.earliest_start[k]:
                break
            if (stations[first] + 1, idleness[first] + idle**2) < (
                stations[k + 1],
                idleness[k + 1],
            ):
                stations[k + 1], idleness[k + 1] = stations[first] + 1, idleness[first] + idle**2
                start[k + 1] = first
