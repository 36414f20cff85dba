"""The true load of the station that is being loaded, if it is not just the sum of times."""

from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.graph import END_OF_CHOICE, GraphArrays
from dlb_operators.stations.packing.station import OpenStation
from dlb_plugins.toolkit import (
    Floats,
    Ints,
    Lists,
    LoadRules,
    Site,
    Workbench,
    insert_task,
    load_of_station,
    remove_task,
    subkernel,
)

AT_THE_END, BY_SETUPS, BY_TRIAL = range(3)
"""How a task's place in a station's list is chosen, among those that precedence allows."""


class TaskList(NamedTuple):
    """The station's tasks in the order in which the plan will list them."""

    rules: LoadRules
    bench: Workbench
    hindrances: Lists
    delays: Floats
    placing: int
    exit_column: int
    """What the exit side of a U-line adds to a column."""
    at: Ints
    """By depth, where the move is listed."""
    n_front: Ints
    """By depth, how many of the moves are from the front. They are listed first."""
    end_of: Ints
    """For each task of the load, the end that it is taken from."""
    moves: Ints
    """Work space for the load, in the format of `Level.lines`."""
    effort: Ints
    """A single counter of the work spent on computing loads."""


class StationContext(NamedTuple):
    """The crew and the place of the station."""

    site: Site
    columns: Ints
    """For each task, its column with this crew at the first station."""
    column_of_station: int
    per_copy: float


@subkernel
def fits(
    graph: GraphArrays,
    listed: TaskList,
    context: StationContext,
    s: OpenStation,
    move: int,
    depth: int,
    capacity: float,
) -> bool:
    """Whether the load with one more move is within `capacity`. `at[depth]` then has its place."""
    task, bench = move >> 1, listed.bench
    for shares in graph.resources:
        used = shares[task]
        for other in s.load[:depth]:
            used += shares[other >> 1]
        if used > 1:
            return False
    bench.delay[task] = 0.0
    for k in range(listed.hindrances.start[task], listed.hindrances.start[task + 1]):
        bench.delay[task] += 0.0 if s.placed[listed.hindrances.items[k]] else listed.delays[k]
    low = high = listed.n_front[depth]
    if listed.placing != AT_THE_END:
        low, high = _places(graph, listed, move, depth)
    if listed.placing == BY_SETUPS and low < high:
        low = high = _cheapest_place(listed, task, _column(listed, context, move), depth, low, high)
    for trial in range(high - low + 1):
        listed.at[depth] = low + trial if move & 1 else high - trial
        add_to_list(listed, context, move, depth)
        load = load_of_station(listed.rules, bench, context.site, depth + 1, int(np.intp(0)))
        remove_from_list(listed, depth)
        listed.effort[0] += depth + 4
        if load * context.per_copy <= capacity:
            return True
    return False


@subkernel
def add_to_list(listed: TaskList, context: StationContext, move: int, depth: int) -> None:
    """Insert a move at the place that `fits` has found for it."""
    column = _column(listed, context, move)
    insert_task(listed.bench, depth, listed.at[depth], move >> 1, column, int(np.intp(0)))
    listed.n_front[depth + 1], listed.end_of[move >> 1] = (
        listed.n_front[depth] + 1 - (move & 1),
        move & 1,
    )


@subkernel
def remove_from_list(listed: TaskList, depth: int) -> None:
    remove_task(listed.bench, depth + 1, listed.at[depth])


@subkernel
def write_moves(listed: TaskList, depth: int) -> None:
    """A line holds the moves from the back in the reverse of their listed order."""
    n_front = listed.n_front[depth]
    for k in range(depth):
        task = listed.bench.task[k if k < n_front else depth - 1 - k + n_front]
        listed.moves[k] = 2 * task + listed.end_of[task]


@subkernel
def _column(listed: TaskList, context: StationContext, move: int) -> int:
    return int(
        context.columns[move >> 1] + context.column_of_station + listed.exit_column * (move & 1)
    )


@subkernel
def _places(graph: GraphArrays, listed: TaskList, move: int, depth: int) -> tuple[int, int]:
    """The first and the last place where a task may be listed, among those of its own end."""
    tasks, n_front, (start, waits) = (
        listed.bench.task,
        int(np.intp(listed.n_front[depth])),
        graph.frees,
    )
    low, high = (n_front, depth) if move & 1 else (0, n_front)
    for k in range(low, high):
        is_awaited = False
        for item in range(start[move ^ 1], start[(move ^ 1) + 1]):
            is_awaited |= waits[item] >> 1 == tasks[k]
        for item in range(graph.choices.start[move >> 1], graph.choices.start[(move >> 1) + 1]):
            is_awaited |= graph.choices.items[item] == tasks[k] != END_OF_CHOICE
        if is_awaited and move & 1:
            return low, k
        low = k + 1 if is_awaited else low
    return low, high


@subkernel
def _cheapest_place(
    listed: TaskList, task: int, column: int, count: int, low: int, high: int
) -> int:
    """Where a task adds the least to the setups."""
    rules, tasks, best, least = listed.rules, listed.bench.task, high, np.inf
    for at in range(low, high + 1):
        before, after = tasks[at - 1 if at else count - 1], tasks[at if at < count else 0]
        added = _setup(rules, before, task, column, at == 0)
        added += _setup(rules, task, after, column, at == count)
        added -= _setup(rules, before, after, column, at == 0 or at == count)
        if added < least:
            best, least = at, added
    return best


@subkernel
def _setup(rules: LoadRules, source: int, target: int, column: int, is_backward: bool) -> float:
    row = rules.setup_rows[source, target]
    if row < 0 or (is_backward and not rules.backward_shift):
        return 0.0
    return float(rules.time[row + rules.backward_shift * is_backward, column])
