"""Sets of placed tasks, and the moves that lead from one set to the next.

A straight line is filled from the front of the removal order. A U-line is also filled from the
back. Positions at the back depend on how many tasks are performed, so on a U-line the first moves
choose the tasks that are not.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlb_plugins import LineProblem, Scope
from dlb_plugins.toolkit import Flags, Floats, Indices, Ints, Lists, flatten, kernel, subkernel

# A task is not yet placed, at the front of the removal order, or behind all unplaced tasks.
TO_DO, FRONT, BEHIND = 0, 1, 2
# The kinds of move.
ENTER, EXIT, LEAVE_UNDONE = 0, 1, 2
_PLACE_AFTER = np.array([FRONT, BEHIND, BEHIND])

BYTES_FOR_A_MOVE = 100  # while moves are being sorted

Places = NDArray[np.int8]


class Graph(NamedTuple):
    """The precedence relations, with the nodes of the problem's `network`."""

    inputs: Lists
    is_choice: Flags
    rivals: Lists
    """For each task, all tasks that split the same subassembly."""
    followers: Lists
    """For each task, those that have it as an AND predecessor."""
    allowed: Flags
    """By task and kind of move."""


class Sets(NamedTuple):
    """A row for each set of one position."""

    places: Places
    """By set and task: `TO_DO`, `FRONT` or `BEHIND`."""
    keys: NDArray[np.int64]
    """A Zobrist hash of two words for each set. Two sets collide with probability 2 ** -126."""


class Moves(NamedTuple):
    """All moves from some sets. Those from `start[k]` to `start[k + 1]` lead to the same set."""

    start: Indices
    source: Indices
    task: Indices
    kind: Indices
    position: Floats
    """The task's place in the removal order, from 1."""


class Lattice:
    """The precedence-feasible sets of one problem, and the moves between them."""

    def __init__(self, problem: LineProblem, unavoidable: Flags) -> None:
        network, n = problem.network, len(problem.tasks)
        rivals: list[list[int]] = [[] for _ in range(n)]
        for tasks in network.alternatives:
            for task in tasks:
                rivals[task] = tasks
        followers = [[each for each in network.outputs[task] if each < n] for task in range(n)]
        allowed = np.ones((n, 3 if problem.u_shaped else 1), dtype=np.bool_)
        allowed[:, LEAVE_UNDONE:] = ~unavoidable[:, None]
        self._graph = Graph(
            flatten(network.inputs),
            np.array(network.is_choice),
            flatten(rivals),
            flatten(followers),
            allowed,
        )
        self._keys = np.random.default_rng(0).integers(2**63, size=(n, 3, 2))
        self._scope, self._u_shaped = problem.scope, problem.u_shaped
        self._required, self._product = problem.structure.required, problem.structure.product

    def first(self) -> Sets:
        """The set in which nothing is done."""
        return Sets(np.zeros((1, len(self._keys)), np.int8), np.zeros((1, 2), np.int64))

    def possible(self, sets: Sets) -> Flags:
        """By set, task and kind: whether that move can be made."""
        possible = np.zeros((len(sets.places), *self._graph.allowed.shape), dtype=np.bool_)
        _mark_possible(self._graph, sets.places, possible)
        return possible

    def may_end(self, sets: Sets, possible: Flags) -> Flags:
        """For each set, whether a plan may perform exactly its tasks."""
        done = sets.places != TO_DO
        if self._u_shaped:
            return np.asarray(done.all(axis=1))
        if self._scope is Scope.ALL:
            return np.asarray(~possible.any(axis=(1, 2)))
        if self._scope is Scope.REQUIRED:
            return np.asarray(done[:, self._required].all(axis=1))
        firsts = np.flatnonzero(np.diff(self._product, prepend=-1))
        return np.asarray(np.logical_or.reduceat(done, firsts, axis=1).all(axis=1))

    def moves(self, sets: Sets, possible: Flags) -> Moves:
        """The possible moves, grouped by the set that they lead to."""
        source, move = np.divmod(np.flatnonzero(possible), possible[0].size)
        task, kind = np.divmod(move, possible.shape[2])
        place = _PLACE_AFTER[kind]
        words = [sets.keys[source, k] ^ self._keys[task, place, k] for k in range(2)]
        order = np.argsort(words[0])
        differs = np.logical_or(*(np.diff(word[order], prepend=-1, append=-1) for word in words))
        source, task, kind = source[order], task[order], kind[order]
        in_front, not_behind = (
            np.count_nonzero(mask, axis=1) for mask in (sets.places == FRONT, sets.places != BEHIND)
        )
        position = np.where(kind == ENTER, in_front[source] + 1.0, not_behind[source])
        return Moves(np.flatnonzero(differs), source, task, kind, position)

    def after(self, sets: Sets, moves: Moves, chosen: Indices) -> Sets:
        """The sets that the chosen moves lead to."""
        places = sets.places[moves.source[chosen]]
        places[np.arange(len(places)), moves.task[chosen]] = _PLACE_AFTER[moves.kind[chosen]]
        return Sets(places, self.keys_after(sets, moves, chosen))

    def keys_after(self, sets: Sets, moves: Moves, chosen: Indices) -> NDArray[np.int64]:
        """The keys of the sets that the chosen moves lead to."""
        place = _PLACE_AFTER[moves.kind[chosen]]
        return np.asarray(sets.keys[moves.source[chosen]] ^ self._keys[moves.task[chosen], place])


@subkernel
def _has_gone(places: Places, other: int, task: int, kind: int) -> bool:
    """Whether `other` comes before a task that is moved now."""
    if kind == ENTER:
        return bool(places[other] == FRONT)
    return bool(places[other] != BEHIND and other != task)


@kernel
def _mark_possible(graph: Graph, places: Places, possible: Flags) -> None:
    for row in range(len(places)):
        here = places[row]
        for task in range(len(here)):
            if here[task] != TO_DO or _any_at(graph.rivals, here, task, FRONT):
                continue
            for kind in range(possible.shape[2]):
                if kind != ENTER and _any_at(graph.followers, here, task, TO_DO):
                    break
                possible[row, task, kind] = graph.allowed[task, kind] and (
                    kind == LEAVE_UNDONE or _can_start(graph, here, task, kind)
                )


@subkernel
def _any_at(lists: Lists, places: Places, task: int, place: int) -> bool:
    for item in range(lists.start[task], lists.start[task + 1]):
        if places[lists.items[item]] == place:
            return True
    return False


@subkernel
def _can_start(graph: Graph, places: Places, task: int, kind: int) -> bool:
    start, inputs = graph.inputs
    for item in range(start[task], start[task + 1]):
        node = inputs[item]
        if graph.is_choice[node]:
            met = False
            for way in range(start[node], start[node + 1]):
                met = met or _is_met(start, inputs, places, inputs[way], task, kind)
        else:
            met = _has_gone(places, node, task, kind)
        if not met:
            return False
    return True


@subkernel
def _is_met(start: Ints, inputs: Ints, places: Places, way: int, task: int, kind: int) -> bool:
    """Whether one alternative of an OR relation is met: a task, or a group of tasks."""
    if way < len(places):
        return _has_gone(places, way, task, kind)
    for item in range(start[way], start[way + 1]):
        if not _has_gone(places, inputs[item], task, kind):
            return False
    return True


@kernel
def sum_present(others: Lists, amounts: Floats, places: Places, moves: Moves, sums: Floats) -> None:
    """For each move, sum the amounts of its task's `others` that have not been removed yet."""
    for move in range(len(sums)):
        here, task = places[moves.source[move]], moves.task[move]
        for item in range(others.start[task], others.start[task + 1]):
            if not _has_gone(here, others.items[item], task, moves.kind[move]):
                sums[move] += amounts[item]
