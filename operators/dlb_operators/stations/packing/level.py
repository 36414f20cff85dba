"""The partial lines that a beam keeps, all with the same number of stations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlb_plugins.toolkit import Flags, Floats, Ints, subkernel

COUNT, DROPPED, COMPLETE = range(3)
SLOTS_FOR_A_LINE = 16  # in the hash table: more detect more duplicates, but take longer to clear
MIX_SHIFT, MOST_CREWS = 20, 4096


class Addition(NamedTuple):
    """The values of a line after one more station is added."""

    cost: float
    front_index: int
    crew: int
    units: int
    crew_key: int
    """What the crew adds to the hash of the stock and the units that the line has used."""


class Level(NamedTuple):
    """A line is a row of moves, with `-1 - (front_index * MOST_CREWS + crew)` after each station's.

    A move is twice a task's number, plus its end: 0 or 1. Bits from `MIX_SHIFT` on hold its mix.
    """

    lines: Ints
    length: Ints
    cost: Floats
    key: NDArray[np.int64]
    """A hash of the set of tasks that a line has placed."""
    front_index: Ints
    """The index of the last station filled from the front."""
    units: Ints
    used_key: NDArray[np.int64]
    """A hash of the stock and the units that it has used."""
    indices_matter: bool
    """Whether lines with the same tasks are different states if their indices differ."""
    heap: Ints
    """The rows as a binary heap, with the highest cost first."""
    seen: NDArray[np.int64]
    seen_cost: Floats
    margin: float
    """By how much a line must be cheaper than an earlier one of the same state, to be kept."""
    status: NDArray[np.int64]
    """The number of lines, whether any was dropped without proof, and a complete one or -1."""


def new_level(width: int, longest: int, indices_matter: bool, margin: float) -> Level:
    """A level that holds the empty line."""
    slots = SLOTS_FOR_A_LINE << width.bit_length()
    return Level(
        lines=np.empty((width, longest), dtype=np.int32),
        length=np.zeros(width, dtype=np.int32),
        cost=np.zeros(width),
        key=np.zeros(width, dtype=np.int64),
        front_index=np.zeros(width, dtype=np.int32),
        units=np.zeros(width, dtype=np.int32),
        used_key=np.zeros(width, dtype=np.int64),
        indices_matter=indices_matter,
        heap=np.zeros(width, dtype=np.int32),
        seen=np.zeros(slots, dtype=np.int64),
        seen_cost=np.empty(slots),
        margin=margin,
        status=np.array([1, 0, -1], dtype=np.int64),
    )


def clear(level: Level) -> None:
    level.seen[:] = 0
    level.status[:] = 0, 0, -1


@subkernel
def task_of(move: int) -> int:
    return (move & ((1 << MIX_SHIFT) - 1)) >> 1


@subkernel
def cost_to_beat(level: Level) -> float:
    return level.cost[level.heap[0]] if level.status[COUNT] == len(level.heap) else np.inf


@subkernel
def mark_placed(level: Level, row: int, placed: Flags) -> int:
    """Flag the tasks of a line, and return their number."""
    for task in range(len(placed)):
        placed[task] = False
    count = 0
    for k in range(level.length[row]):
        if level.lines[row, k] >= 0:
            placed[task_of(level.lines[row, k])] = True
            count += 1
    return count


@subkernel
def offer(
    level: Level,
    parents: Level,
    parent: int,
    load: Ints,
    keys: NDArray[np.int64],
    added: Addition,
    n_left: int,
) -> bool:
    """Add a parent line extended by one load, unless the level has already had that state.

    If the level is full, the new line replaces the one with the highest cost.
    """
    key, used_key = parents.key[parent], parents.used_key[parent] + added.crew_key
    cost, front_index = added.cost, added.front_index
    for move in load:
        key ^= keys[task_of(move)]
    slot = (key + used_key) & (len(level.seen) - 1)
    mark = key + used_key + front_index * level.indices_matter
    if level.seen[slot] == mark and cost > level.seen_cost[slot] - level.margin:
        return False
    level.seen[slot], level.seen_cost[slot] = mark, cost
    row, length = _make_room(level, cost), parents.length[parent]
    level.cost[row], level.key[row], level.front_index[row] = cost, key, front_index
    level.units[row], level.used_key[row] = added.units, used_key
    line, start = level.lines[row], parents.lines[parent]
    for k in range(length):
        line[k] = start[k]
    for k in range(len(load)):
        line[length + k] = load[k]
    line[length + len(load)] = -1 - (front_index * MOST_CREWS + added.crew)
    level.length[row] = length + len(load) + 1
    if len(load) == n_left:
        level.status[COMPLETE] = row
    return True


@subkernel
def _make_room(level: Level, cost: float) -> int:
    row = level.status[COUNT]
    if row < len(level.heap):
        level.status[COUNT] += 1
        level.heap[_rise(level.heap, level.cost, row, cost)] = row
    else:
        level.status[DROPPED], row = 1, level.heap[0]
        level.heap[_sink(level.heap, level.cost, cost)] = row
    return int(row)


@subkernel
def _rise(heap: Ints, costs: Floats, hole: int, cost: float) -> int:
    while hole > 0 and costs[heap[(hole - 1) // 2]] < cost:
        heap[hole], hole = heap[(hole - 1) // 2], (hole - 1) // 2
    return hole


@subkernel
def _sink(heap: Ints, costs: Floats, cost: float) -> int:
    hole = 0
    while 2 * hole + 1 < len(heap):
        child = 2 * hole + 1
        child += child + 1 < len(heap) and costs[heap[child + 1]] > costs[heap[child]]
        if costs[heap[child]] <= cost:
            break
        heap[hole], hole = heap[child], child
    return hole
