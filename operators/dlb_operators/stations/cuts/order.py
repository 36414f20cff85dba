"""What a cut needs to know of an order of tasks."""

from typing import NamedTuple

import numpy as np

from dlb_plugins.toolkit import Flags, Floats, Ints, Lists, Tables, setup_row, subkernel


class Order(NamedTuple):
    """Tasks in the order of assignment to stations. All but `place` are indexed by that order."""

    tasks: Ints
    place: Ints
    """For each task, its place in the order. A task that is not performed comes after the last."""
    setup: Ints
    """The row of the setup that leads to the task."""
    delay: Floats
    """The time that hindering parts add to the task, if they have not been removed yet."""
    earliest_start: Ints
    """The first place at which the task's station may start, because of `apart_from`."""
    may_start: Flags
    """Whether a station may start here without separating tasks that must be together."""


def new_order(n_tasks: int) -> Order:
    tasks, place, setup, earliest_start = np.zeros((4, n_tasks + 1), dtype=np.int32)
    delay, may_start = np.zeros(n_tasks), np.ones(n_tasks + 1, dtype=bool)
    return Order(tasks, place, setup, delay, earliest_start, may_start)


@subkernel
def fill_order(order: Order, tables: Tables, together: Lists, tasks: Ints, count: int) -> None:
    """Fill in `order` for the first `count` of some tasks."""
    for task in range(len(tasks)):
        order.place[task] = count
    for k in range(count):
        order.tasks[k], order.place[tasks[k]] = tasks[k], k
    tied_until = -1
    for k in range(count):
        task = tasks[k]
        order.setup[k] = setup_row(tables, tasks[k - 1], task) if k else len(tables.time) - 1
        order.delay[k], order.earliest_start[k], order.may_start[k] = 0.0, 0, k > tied_until
        for item in range(tables.hindrances.start[task], tables.hindrances.start[task + 1]):
            order.delay[k] += tables.delays[item] * (order.place[tables.hindrances.items[item]] > k)
        for item in range(tables.apart.start[task], tables.apart.start[task + 1]):
            if order.place[tables.apart.items[item]] < k:
                after = order.place[tables.apart.items[item]] + 1
                order.earliest_start[k] = max(order.earliest_start[k], after)
        for item in range(together.start[task], together.start[task + 1]):
            if order.place[together.items[item]] < count:
                tied_until = max(tied_until, order.place[together.items[item]])
