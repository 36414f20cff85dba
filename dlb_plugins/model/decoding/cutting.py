"""The compiled decoder: it cuts the removal orders of a whole population into stations.

A station takes tasks until the next does not fit, or a gene or a rule ends it. To minimise the
cycle time, a bisection finds the least load limit for which the stations are enough.
"""

import math
from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Flags, Floats, Ints
from dlb_plugins._util.compiling import kernel, subkernel
from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins.genome.layout import Genes
from dlb_plugins.model.decoding.general_cut import GeneralCut, cut_by_true_loads
from dlb_plugins.model.decoding.queue import (
    CLOSED,
    Cut,
    CutResult,
    Queue,
    add_up_delays,
    fill_queue,
    look_up_cells,
)
from dlb_plugins.model.decoding.steps import Steps
from dlb_plugins.model.line.load_kernels import load_of
from dlb_plugins.model.line.tables import Tables, has_placement_rules, may_join


class CutSettings(NamedTuple):
    """The settings of the decoder for one problem."""

    most_stations: int
    """The number of stations for a cut that minimises the largest load, or 0 for a greedy cut."""
    fewer_gene: int
    """The gene that says how many of those go unused, or -1."""
    width: int
    """An upper bound on the station indices."""
    has_variances: bool


class Population(NamedTuple):
    """Each array has a row for each genome."""

    genomes: Ints
    closed: Ints
    given: Ints
    """Each task's station if the model has chosen them, and otherwise no rows."""


class _Workspace(NamedTuple):
    """The removal order, and a number for each task: its place, and later its station."""

    order: Ints
    by_task: Ints
    loads: Floats
    last_index: Ints


@kernel
def cut_population(
    tables: Tables,
    genes: Genes,
    cutting: CutSettings,
    population: Population,
    out: Steps,
    columns: Ints,
    general: GeneralCut | None,
) -> tuple[Floats, Flags]:
    """Decode each genome into `out`, and write the steps' `columns` unless that array is empty.

    Returns the loads, and which stations are open. If `general` is None, numba omits its code.
    """
    n, rows = genes.n_tasks, len(population.genomes)
    whole, cells = np.full((6, n), -1, np.int32), np.empty((2, n), np.uint32)
    delay, opens = np.zeros(n), np.zeros(n, np.bool_)
    queue = Queue(whole[0], whole[1], cells[0], whole[2], cells[1], delay, opens, whole[3])
    work = _Workspace(whole[4], whole[5], np.empty((rows, cutting.width)), np.empty(rows, np.int32))
    times = tables.time.ravel(), tables.variance.ravel()
    _cut_rows(tables, times, genes, cutting, population, out, columns, queue, work, general)
    return _open_loads(work.loads, work.last_index)


@subkernel
def _cut_rows(
    tables: Tables,
    times: tuple[Floats, Floats],
    genes: Genes,
    cutting: CutSettings,
    population: Population,
    out: Steps,
    columns: Ints,
    queue: Queue,
    work: _Workspace,
    general: GeneralCut | None,
) -> None:
    genomes, closed, given = population
    for row in range(len(genomes)):
        genome, first, count = genomes[row], out.first[row], out.first[row + 1] - out.first[row]
        fill_queue(genes, genome, work.order, count, out.side[first:], queue)
        look_up_cells(tables, genes, genome, count, out.side[first:], queue)
        if len(tables.delays):
            add_up_delays(tables, count, queue, work.by_task)
        for k in range(count if len(given) else 0):
            queue.station[k] = given[row, queue.task[k]]
            queue.opens[k] = k > 0 and queue.station[k] != queue.station[k - 1]
        cut = Cut(row, genome, count, len(given) > 0, closed[row], work.by_task, work.loads[row])
        most = 0 if cut.is_given else cutting.most_stations
        most -= genome[cutting.fewer_gene] if most and cutting.fewer_gene >= 0 else 0
        work.last_index[row] = _cut_evenly(tables, times, queue, cut, most, out, columns, general)
        if general is None:
            _write_sums(tables, times, cutting.has_variances, queue, first, count, out, columns)


WITH_BREAKS, WITHOUT_BREAKS, BISECTING, FINAL = range(4)


@subkernel
def _cut_evenly(
    tables: Tables,
    times: tuple[Floats, Floats],
    queue: Queue,
    cut: Cut,
    most_stations: int,
    out: Steps,
    columns: Ints,
    general: GeneralCut | None,
) -> int:
    """Cut at the least load limit that needs at most `most_stations`; if 0, at the cycle time.

    The break genes are ignored if they need too many stations. Returns the last station's index.
    The stages share one loop, because numba would compile each further call of a cut again.
    """
    stage = WITH_BREAKS if most_stations else FINAL
    limit, low, high = math.inf if cut.is_given else tables.limit, 0.0, math.inf
    while True:
        if general is None:
            outcome = _cut_sums(tables, times, queue, cut, limit)
        else:
            writes = stage == FINAL
            outcome = cut_by_true_loads(tables, general, queue, cut, limit, writes, out, columns)
        if stage == FINAL:
            return outcome.last_index
        suffice = outcome.used <= most_stations
        if suffice and (stage != BISECTING or outcome.largest <= limit):
            stage, high = BISECTING, outcome.largest  # both ends move to loads that occur
        elif stage == BISECTING:
            low = outcome.refused
        else:
            stage = WITHOUT_BREAKS if stage == WITH_BREAKS else FINAL
            for k in range(cut.length):
                queue.opens[k] = False
        if stage == BISECTING and low < high * (1 - TOLERANCE):
            limit = (low + high) / 2
        elif stage == BISECTING:
            stage, limit = FINAL, min(high * (1 + TOLERANCE / 2), tables.limit)


@subkernel
def _cut_sums(
    tables: Tables, times: tuple[Floats, Floats], queue: Queue, cut: Cut, limit: float
) -> CutResult:
    """The greedy cut for loads that are plain sums. It is several times faster than the other."""
    (means, variances), z = times, tables.safety_factor
    has_rules = has_placement_rules(tables) and not cut.is_given
    for task in range(len(cut.station_of) if has_rules else 0):
        cut.station_of[task] = 0
    k, index, largest, refused = 0, 0, 0.0, math.inf
    while k < cut.length:
        index += 1
        first, busy, variance, fitted = k, 0.0, 0.0, CLOSED
        column = np.uint32(min(index, tables.station_columns) - 1)
        is_closed = index <= len(cut.closed) and cut.closed[index - 1] == 1
        end = 0 if (index < queue.station[k] if cut.is_given else is_closed) else cut.length
        while k < end and (k == first or not queue.opens[k]):
            if has_rules and not may_join(tables, queue.task[k], index, cut.station_of):
                break
            own, setup = queue.cell[k] + column, queue.setup_cell[k] + column
            is_set_up = k > first or tables.setups_cross_stations
            busy += means[own] + queue.delay[k] + means[setup] * is_set_up
            variance += variances[own] + variances[setup] * is_set_up if z else 0.0
            load = load_of(busy, variance, z)
            if load > limit:
                refused = min(refused, load)
                if k > first or index < tables.distinct_stations:  # a later one may do better
                    break
            if has_rules:
                cut.station_of[queue.task[k]] = index
            queue.station[k], fitted, k = index, load, k + 1
        cut.loads[index - 1], largest = fitted, max(largest, fitted)
    return CutResult(index, index, largest, refused)


@subkernel
def _write_sums(
    tables: Tables,
    times: tuple[Floats, Floats],
    has_variances: bool,
    queue: Queue,
    first: int,
    count: int,
    out: Steps,
    columns: Ints,
) -> None:
    (means, variances), has_setups = times, len(tables.setups.items) > 0
    crosses = tables.setups_cross_stations
    for k in range(count):
        step = np.uint32(first + queue.place[k])
        column = np.uint32(min(queue.station[k], tables.station_columns) - 1)
        out.task[step], out.station[step] = queue.task[k], queue.station[k]
        out.time[step] = means[queue.cell[k] + column] + queue.delay[k]
        if has_variances:
            out.variance[step] = variances[queue.cell[k] + column]
        if has_setups and k and (crosses or queue.station[k] == queue.station[k - 1]):
            out.setup[step] = queue.setup[k]
            out.setup_time[step] = means[queue.setup_cell[k] + column]
    for k in range(count if len(columns) else 0):
        column = np.uint32(min(queue.station[k], tables.station_columns) - 1)
        columns[first + queue.place[k]] = (queue.cell[k] + column) % tables.time.shape[1]


@kernel
def _open_loads(marked: Floats, last: Ints) -> tuple[Floats, Flags]:
    width = 1
    for index in last:
        width = max(width, index)
    loads, is_open = np.zeros((len(marked), width)), np.zeros((len(marked), width), np.bool_)
    for row in range(len(marked)):
        for k in range(last[row]):
            if marked[row, k] != CLOSED:
                loads[row, k], is_open[row, k] = marked[row, k], True
    return loads, is_open
