"""The station that is being loaded: its candidate moves, and what they add."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlb_operators.stations.packing.bounds import NEVER, Bounds
from dlb_operators.stations.packing.graph import (
    BACK,
    GraphArrays,
    has_or_predecessors,
    may_be_at,
    may_join,
)
from dlb_operators.stations.packing.level import MOST_CREWS, Level
from dlb_operators.stations.packing.staffing import CrewTables
from dlb_plugins.toolkit import Flags, Floats, Ints, subkernel

BOTH, NARROWER = 2, 3
"""Directions besides `FRONT` and `BACK`: both ends of a U-line, or the end with fewer moves."""
IRREPLACEABLE = 1e3
"""The priced time, in stations, of a task that no later crew can do."""


class Loading(NamedTuple):
    """How the next station is loaded."""

    station: int
    """The number of stations in a line, including this one."""
    capacity: float
    ends: int
    moves: Ints
    """For each crew, in the order in which they are tried: from the front, then from the back."""
    n_tasks: int
    """The number of performed tasks. The first `n_tasks` moves of a crew cover each task once."""
    merit: Floats
    """A bonus for each move. A line's cost is its idle time minus the bonuses of its moves."""
    gap_cost: float
    """What a skipped index adds to that."""
    keys: NDArray[np.int64]
    """For each task, a random number from which sets of tasks are hashed."""
    crew_keys: NDArray[np.int64]
    prices: Floats
    """For each crew, the price of a unit of its time."""
    by_price: Ints
    """The crews by falling price."""
    inverse_time: Floats
    """By crew and task, one over the sum of `offset` and the priced time, for a harmonic mean."""
    offset: float
    least_weight: float
    """The weight of a task's `least` in its `worth`: see `pricing`."""
    most_units: int
    most_nodes: int
    most_children: int


class OpenStation(NamedTuple):
    """Work space for the enumeration. The last six arrays are indexed by the search's depth."""

    placed: Flags
    waiting: Ints
    """For each move, how many others must be made before it."""
    head: Floats
    """For each move, the time of the longest chain of unplaced tasks that must precede it."""
    candidates: Ints
    rest: Floats
    """For each place among the candidates, the time of all from there on."""
    shortest: Floats
    """Likewise, the least of those times."""
    next_due: Ints
    """For each place among the candidates, the first from there on that is due at this station."""
    left: Floats
    """For each row of `Bounds.shares`, the amount that the later stations cannot hold."""
    stock: Ints
    """For each limited item, how many the line has left."""
    least: Floats
    worth: Floats
    """For each task, its lowest and its estimated priced time if left to later stations."""
    total: Floats
    cheapest: Floats
    runner_up: Floats
    cheapest_crew: Ints
    """For each task, its lowest priced time with the crews in stock, the second, and the crew."""
    best_rate: Floats
    rest_worth: Floats
    """From each place among the candidates on: the best ratio of worth to time, and total worth."""
    load: Ints
    place: Ints
    time: Floats
    gain: Floats
    """The worth of the load."""
    merit: Floats
    floor: Floats
    """The time that the load must exceed to be maximal and to satisfy the bound on total time."""


def new_open_station(n_tasks: int, n_shares: int, n_items: int) -> OpenStation:
    whole = ("waiting", "candidates", "next_due", "cheapest_crew", "load", "place")
    arrays = {
        name: np.zeros(2 * n_tasks + 1, dtype=np.int32 if name in whole else float)
        for name in OpenStation._fields
    }
    sized = {
        "placed": np.zeros(n_tasks, bool),
        "left": np.zeros(n_shares),
        "stock": np.zeros(n_items, np.int32),
    }
    return OpenStation(**arrays | sized)


@subkernel
def count_stock(staff: CrewTables, level: Level, row: int, stock: Ints) -> None:
    """Work out what a line has left of each limited item."""
    for item in range(len(stock)):
        stock[item] = staff.stock[item]
    for k in range(level.length[row] if len(stock) else 0):
        if level.lines[row, k] < 0:
            crew = (-1 - level.lines[row, k]) % MOST_CREWS
            for taken in range(staff.taken.start[crew], staff.taken.start[crew + 1]):
                stock[staff.taken.items[taken]] -= 1


@subkernel
def times_in_stock(staff: CrewTables, stock: Ints, crew: int) -> int:
    """How many more stations could have a crew."""
    count, repeats, (start, items) = NEVER, 0, staff.taken
    for k in range(start[crew], start[crew + 1]):
        repeats = repeats + 1 if k > start[crew] and items[k] == items[k - 1] else 1
        count = min(count, stock[items[k]] // repeats)
    return count


@subkernel
def is_in_stock(staff: CrewTables, stock: Ints, crew: int) -> bool:
    return times_in_stock(staff, stock, crew) > 0


@subkernel
def list_candidates(
    graph: GraphArrays,
    bounds: Bounds,
    step: Loading,
    s: OpenStation,
    moves: Ints,
    time: Floats,
    index: int,
) -> tuple[int, int]:
    """List the moves that could be made at this station, and return their range in the list."""
    start, freed = graph.frees
    for move in moves:
        s.waiting[move], s.head[move] = 0, 0.0
    count = n_front = 0
    for move in moves:
        task = move >> 1
        if s.placed[task]:
            continue
        allowed = may_be_at(graph, task, index)
        head = s.head[move] + time[task] if allowed else np.inf
        for k in range(start[move], start[move + 1]):
            s.waiting[freed[k]] += 1
            s.head[freed[k]] = max(s.head[freed[k]], head)
        is_due = bounds.due[move] <= (
            step.station - index + 1 if move & 1 else min(index, step.station)
        )
        is_due |= bounds.last_index[task] <= index and step.ends != BOTH
        is_due |= s.least[task] >= IRREPLACEABLE * step.capacity and step.ends != BOTH
        if head <= step.capacity or is_due:
            s.waiting[move] += NEVER * (not allowed)
            s.candidates[count], s.next_due[count] = move, is_due
            count, n_front = count + 1, n_front + 1 - (move & 1)
    if step.ends != NARROWER or len(moves) == step.n_tasks:
        return 0, count
    return (0, n_front) if 2 * n_front <= count else (n_front, count)


@subkernel
def look_ahead(
    graph: GraphArrays,
    bounds: Bounds,
    step: Loading,
    s: OpenStation,
    time: Floats,
    index: int,
    first: int,
    end: int,
) -> None:
    """Work out `rest`, `shortest`, `next_due` and `left`."""
    s.rest[end], s.shortest[end], s.next_due[end] = 0.0, np.inf, end
    for k in range(end - 1, first - 1, -1):
        s.rest[k] = s.rest[k + 1] + time[s.candidates[k] >> 1]
        s.shortest[k] = min(s.shortest[k + 1], time[s.candidates[k] >> 1])
        s.next_due[k] = k if s.next_due[k] else s.next_due[k + 1]
    for row in range(len(s.left)):
        total = 0.0
        for task in range(len(s.placed)):
            total += 0.0 if s.placed[task] else bounds.shares[row, task]
        later = bounds.deadline[row] - (step.station if row < bounds.n_counted else index)
        s.left[row] = total - max(later, 0)


@subkernel
def is_open(
    graph: GraphArrays, step: Loading, s: OpenStation, time: Floats, move: int, depth: int
) -> bool:
    """Whether a move is available, is allowed in the load, and fits by its own time."""
    if s.waiting[move] > 0 or s.time[depth] + time[move >> 1] > step.capacity:
        return False
    if step.ends == BOTH and move & 1 == BACK and s.waiting[move - 1] == 0:
        return False  # the task is also available from the front, and is tried there
    task = move >> 1
    return has_or_predecessors(graph.choices, s.placed, task) and may_join(
        graph, s.load[:depth], task
    )


@subkernel
def take(
    graph: GraphArrays, step: Loading, s: OpenStation, time: Floats, place: int, depth: int
) -> None:
    move = s.candidates[place]
    s.load[depth], s.place[depth], s.placed[move >> 1] = move, place, True
    s.time[depth + 1] = s.time[depth] + time[move >> 1]
    s.gain[depth + 1] = s.gain[depth] + s.worth[move >> 1]
    s.merit[depth + 1] = s.merit[depth] + step.merit[move]
    s.floor[depth + 1] = s.floor[depth]
    for k in range(graph.frees.start[move], graph.frees.start[move + 1]):
        s.waiting[graph.frees.items[k]] -= 1


@subkernel
def pass_over(graph: GraphArrays, step: Loading, s: OpenStation, time: Floats, depth: int) -> None:
    """Remove the last task. A load without it is maximal only if the task no longer fits."""
    move = s.load[depth]
    s.placed[move >> 1] = False
    for k in range(graph.frees.start[move], graph.frees.start[move + 1]):
        s.waiting[graph.frees.items[k]] += 1
    if graph.times_add_up and graph.is_unattached[move >> 1]:
        s.floor[depth] = max(s.floor[depth], step.capacity - time[move >> 1])
