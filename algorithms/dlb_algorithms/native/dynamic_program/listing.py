"""Labels that list the tasks of their open station, for loads that are not sums of times.

The list is stored after the label's sums. `BUSY` is then only a lower bound on the load.
"""

from typing import NamedTuple

import numpy as np

from dlb_algorithms.native.dynamic_program.labels import INDEX, LAST, SUMS
from dlb_algorithms.native.dynamic_program.sets import BEHIND, ENTER, FRONT, Moves, Places
from dlb_plugins.toolkit import (
    Floats,
    Ints,
    LineDescription,
    LoadRules,
    Site,
    Workbench,
    load_of_station,
    subkernel,
)

MOST_TASKS = 40  # a higher limit admits larger products, but each task widens every label
COUNT, N_ENTERING, FIRST_TASK = range(3)
"""Offsets in a list: its length, the number of tasks on the entry side, and the first task."""


class Listing(NamedTuple):
    """A task is listed as `task + n_tasks * (mix + n_mixes * column)`, and then its delay."""

    rules: LoadRules
    bench: Workbench
    places: Places
    """The `Sets.places` of the sets that the moves start from."""
    least_share: Floats
    surplus: Floats
    """By row, way, station and sum: what a task adds above its minimum, charged on closing."""
    lanes_of_crew: Ints
    lanes_of_task: Ints
    start: int
    """The label's column where the list starts."""
    stride: int
    is_ordered: bool
    """Whether order affects the load. If not, tasks are sorted, so that equal sets match."""
    loads_may_fall: bool


def label_width(line: LineDescription, n_columns: int) -> int:
    return n_columns + (0 if line.is_sum else FIRST_TASK + line.n_tasks * (1 + any(line.delays)))


@subkernel
def add_to_list(
    listing: Listing, label: Floats, task: int, mix: int, column: int, delay: float, enters: bool
) -> None:
    """Insert a task at the end of the entry side, which is also the start of the exit side."""
    own, (n, n_mixes), stride = label[listing.start :], listing.lanes_of_task.shape, listing.stride
    code, at = task + n * (mix + n_mixes * column), int(own[N_ENTERING])
    if not listing.is_ordered:
        at = 0
        while at < own[COUNT] and own[FIRST_TASK + at * stride] < code:
            at += 1
    for k in range(FIRST_TASK + int(own[COUNT]) * stride - 1, FIRST_TASK + at * stride - 1, -1):
        own[k + stride] = own[k]
    own[FIRST_TASK + at * stride + stride - 1] = delay
    own[FIRST_TASK + at * stride] = code
    own[COUNT] += 1
    own[N_ENTERING] += enters and listing.is_ordered


@subkernel
def true_load(listing: Listing, moves: Moves, move: int, label: Floats, is_final: bool) -> float:
    """The load of a label's station, before division among copies. Infinity drops the label.

    `move` is any move that leads to the label's set. With lanes, tasks must be listed by start
    time, which defines their positions. Any other list repeats the schedule of such a list.
    """
    own, bench, (n, n_mixes) = label[listing.start :], listing.bench, listing.lanes_of_task.shape
    count, n_entering = int(own[COUNT]), int(own[N_ENTERING])
    for task in range(n if listing.rules.n_lanes else 0):
        place = listing.places[moves.source[move], task]
        if task == moves.task[move]:
            place = FRONT if moves.kind[move] == ENTER else BEHIND
        bench.place[task] = 0 if place == FRONT else 4 if place == BEHIND else 2
    for k in range(count):
        code = int(own[FIRST_TASK + k * listing.stride])
        task, mix = code % n, code // n % n_mixes
        bench.task[k], bench.column[k] = task, code // (n * n_mixes)
        bench.lanes[k], bench.place[task] = (
            listing.lanes_of_task[task, mix],
            1 if k < n_entering else 3,
        )
        bench.delay[task] = own[FIRST_TASK + k * listing.stride + 1] if listing.stride > 1 else 0.0
    site = Site(int(label[INDEX]), int(label[LAST]) - 1, int(np.intp(0)))
    load = load_of_station(listing.rules, bench, site, count, int(np.intp(0)))
    for k in range(1, (count if is_final else n_entering) if listing.rules.n_lanes else 0):
        if k != n_entering and bench.start[k] < bench.start[k - 1]:
            return np.inf
    return load


@subkernel
def settle_list(listing: Listing, label: Floats, crew: int, station: int, n_columns: int) -> bool:
    """After the final `true_load`: add the surplus, and empty the list.

    `n_columns` is how many columns a way has. Returns whether each of the crew's lanes has a task.
    """
    own, bench, surplus = label[listing.start :], listing.bench, listing.surplus
    count, lanes = int(own[COUNT]), 0
    for k in range(count):
        lanes |= bench.lanes[k]
        if len(listing.rules.setup_rows):
            row = bench.setup[k] if bench.setup[k] >= 0 else bench.task[k]
            way = min(bench.column[k] // n_columns, surplus.shape[1] - 1)
            for j in range(surplus.shape[3]):
                label[SUMS + j] += surplus[row, way, min(station, surplus.shape[2] - 1), j]
    label[LAST] = bench.task[count - 1] + 1
    for k in range(len(own)):
        own[k] = 0
    return bool(lanes == listing.lanes_of_crew[crew])
