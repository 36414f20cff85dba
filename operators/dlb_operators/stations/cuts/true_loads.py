"""The best-balanced cut of an order, where a station's load is not the sum of its tasks' times."""

import numpy as np

from dlb_operators.genes.side_changes import load_signed, new_signed
from dlb_operators.stations.cuts.order import Order, fill_order
from dlb_plugins.toolkit import (
    Floats,
    Genes,
    Ints,
    Lists,
    LoadRules,
    Site,
    Tables,
    Workbench,
    column_of,
    insert_task,
    kernel,
    load_of_station,
    subkernel,
)

# A load may fall again, so a station is extended past this many overloads. More find rare cuts, but
# take longer.
MOST_MISSES = 2


@kernel
def cut_by_true_loads(
    genes: Genes,
    tables: Tables,
    rules: LoadRules,
    bench: Workbench,
    together: Lists,
    order: Order,
    genomes: Ints,
) -> None:
    """As `cut_for_balance`, but with loads from `load_of_station`. Stations must be identical."""
    n = genes.n_tasks
    signed, columns, score = new_signed(n), np.empty(n, np.int32), np.zeros((n + 1, 2))
    start = np.zeros(n + 1, np.int32)
    for row in range(len(genomes)):
        genome = genomes[row]
        count = load_signed(genes, genome, signed)
        fill_order(order, tables, together, signed.tasks, count)
        for k in range(count):
            task = order.tasks[k]
            columns[k] = column_of(tables, genome, task, 1, signed.side[task])
            bench.delay[task], score[k + 1, 0] = order.delay[k], n + 1
        for first in range(count):
            if order.may_start[first] and score[first, 0] <= n:
                _try_station(
                    tables.limit,
                    rules,
                    bench,
                    order,
                    columns[:count],
                    signed.side,
                    first,
                    score,
                    start,
                )
        if score[count, 0] <= n:
            for task in range(n):
                genome[genes.breaks + task] = 0
            # The first task gets a break too, so that the decoder tests its whole station.
            while count > 0:
                count = start[count]
                genome[genes.breaks + order.tasks[count]] = 1


@subkernel
def _try_station(
    limit: float,
    rules: LoadRules,
    bench: Workbench,
    order: Order,
    columns: Ints,
    side: Ints,
    first: int,
    score: Floats,
    start: Ints,
) -> None:
    """Try each station that starts at `first`. `score` has each prefix's stations and idleness."""
    site = Site(
        int(score[first, 0]) + 1, int(order.tasks[first - 1]) if first else -1, int(np.intp(0))
    )
    n_entering = misses = int(np.intp(0))
    for k in range(first, len(columns)):
        if first < order.earliest_start[k] or misses > MOST_MISSES:
            return
        insert_task(bench, k - first, n_entering, order.tasks[k], columns[k], int(np.intp(0)))
        idle = limit - load_of_station(rules, bench, site, k - first + 1, n_entering)
        n_entering += 1 - side[order.tasks[k]]
        stations, idleness = score[first, 0] + 1, score[first, 1] + idle**2
        if idle < 0:
            misses += 1
        elif (stations, idleness) < (score[k + 1, 0], score[k + 1, 1]):
            score[k + 1, 0], score[k + 1, 1], start[k + 1] = stations, idleness, first
