"""One genome's tasks, in the order in which the compiled decoder assigns them to stations."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Flags, Floats, Ints
from dlb_plugins._util.compiling import subkernel
from dlb_plugins.genome.layout import Genes
from dlb_plugins.genome.sequences import read_performed
from dlb_plugins.model.line.tables import Tables, column_of, setup_row

CLOSED = -1.0
"""Marks a closed station in an array of loads. An open station may have a load of 0."""

Cells: TypeAlias = NDArray[np.uint32]
"""Unsigned indices are faster, because numba need not handle negative values."""


class Queue(NamedTuple):
    """One genome's tasks, in the order in which they get a station."""

    place: Ints
    """Each task's place in the removal order, from 0."""
    task: Ints
    cell: Cells
    """Where the flattened tables have the task's time at the first station."""
    setup: Ints
    setup_cell: Cells
    delay: Floats
    opens: Flags
    """Whether the task must open a new station, even if it fits the current one."""
    station: Ints


class Cut(NamedTuple):
    """What stays the same while one queue is cut at several limits."""

    row: int
    genome: Ints
    length: int
    is_given: bool
    """Whether `Queue.station` already has each task's station."""
    closed: Ints
    """For the first stations, 1 if the genome leaves it closed."""
    station_of: Ints
    """By a task's number, for the placement rules."""
    loads: Floats


class CutResult(NamedTuple):
    """The result of one cut."""

    last_index: int
    used: int
    """How many stations it needs: the last index, or more for copies and for broken rules."""
    largest: float
    """The largest load that was accepted."""
    refused: float
    """The least load that was over the limit."""


@subkernel
def fill_queue(
    genes: Genes, genome: Ints, order: Ints, count: int, side: Ints, queue: Queue
) -> None:
    """Queue the first `count` active tasks. A U-line takes them from both ends of the order."""
    active = read_performed(genes, genome, order)
    for k in range(count if genes.side < 0 else 0):
        queue.place[k], queue.task[k] = k, order[k]
    front, back, taken = 0, active - 1, 0
    for k in range(0 if genes.side < 0 else active):
        leaves = genome[genes.side + order[k]]
        place, front, back = front + leaves * (back - front), front + 1 - leaves, back - leaves
        if place < count:
            side[place], queue.place[taken], queue.task[taken] = leaves, place, order[place]
            taken += 1


@subkernel
def look_up_cells(
    tables: Tables, genes: Genes, genome: Ints, count: int, side: Ints, queue: Queue
) -> None:
    (height, width), breaks = tables.time.shape, genome[max(genes.breaks, 0) :]
    for k in range(count):
        queue.cell[k], queue.setup_cell[k] = queue.task[k] * width, (height - 1) * width
    for k in range(count):
        queue.opens[k] = genes.breaks >= 0 and breaks[np.uint32(queue.task[k])] == 1
    for k in range(1, count if len(tables.setups.items) else 0):
        queue.setup[k] = setup_row(tables, queue.task[k - 1], queue.task[k])
        queue.setup_cell[k] = queue.setup[k] * width
    for k in range(count if width > tables.station_columns else 0):
        column = column_of(tables, genome, queue.task[k], 1, side[queue.place[k]])
        queue.cell[k], queue.setup_cell[k] = queue.cell[k] + column, queue.setup_cell[k] + column


@subkernel
def add_up_delays(tables: Tables, count: int, queue: Queue, place: Ints) -> None:
    start, others = tables.hindrances
    for task in range(len(place)):
        place[task] = count
    for k in range(count):
        place[queue.task[k]] = queue.place[k]
    for k in range(count):
        queue.delay[k] = 0.0
        for edge in range(start[queue.task[k]], start[queue.task[k] + 1]):
            queue.delay[k] += tables.delays[edge] if place[others[edge]] > queue.place[k] else 0.0
