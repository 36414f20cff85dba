"""A product's tasks as a plain precedence graph, which can be packed from either end."""

import heapq
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dlb_operators.stations.packing.level import task_of
from dlb_plugins.toolkit import Flags, Floats, Ints, Lists, flatten, ints, subkernel

FRONT, BACK = 0, 1
END_OF_CHOICE = -1
MOST_TASKS_TO_COMPARE = 1000  # dominance and latest stations prune more, but take cubic time
MOST_DOMINATORS = 12  # for each task: more find a few more dominated loads, but slow every check

Groups = Sequence[Sequence[int]]


class Rules(NamedTuple):
    """The placement rules, each with a list for every task."""

    at_stations: Groups
    together_with: Groups
    apart_from: Groups
    last_index: int
    """The highest index that a station may have."""
    resources: Floats
    """A row for each further limit on a station, with the share of it that each task takes."""


class GraphArrays(NamedTuple):
    """A graph for compiled code. A move is twice a task's number, plus the end it is taken from."""

    n_performed: int
    times_add_up: bool
    """Whether tasks fit a station as soon as the sum of their times does."""
    time: Floats
    """For each task, the least that it adds to a load with any crew."""
    frees: Lists
    """For each move, the moves that must wait for it: its direct successors from that end."""
    choices: Lists
    """For each task, its groups of OR predecessors, each ended by `END_OF_CHOICE`."""
    dominators: Lists
    """For each move, the shortest moves that dominate it by Jackson's rule."""
    at_stations: Lists
    together_with: Lists
    apart_from: Lists
    resources: Floats
    is_unattached: Flags
    """Whether a task may join a station regardless of which others are there."""


class Graph:
    """The `tasks` to perform, in topological order.

    A task needs all tasks of its list in `before` (AND predecessors), and one task of each of its
    lists in `choices` (OR predecessors).
    """

    def __init__(
        self,
        tasks: Sequence[int],
        before: Groups,
        choices: Sequence[Groups],
        time: Floats,
        rules: Rules,
        times_add_up: bool,
        has_one_time: bool,
    ) -> None:
        self.tasks, self.before, self.choices, self.rules = list(tasks), before, choices, rules
        self.times_add_up, self._has_one_time = times_add_up, has_one_time
        self.time = np.zeros(len(time))
        self.time[self.tasks] = time[self.tasks]
        self.after = self._reversed(before)
        self._may_precede = [
            [*needed, *(task for choice in some for task in choice)]
            for needed, some in zip(before, choices, strict=True)
        ]
        self._may_follow = self._reversed(self._may_precede)

    @cached_property
    def arrays(self) -> GraphArrays:
        pairs = zip(self.after, self.before, strict=True)
        at_stations, together_with, apart_from, _, resources = self.rules
        return GraphArrays(
            len(self.tasks),
            self.times_add_up,
            self.time,
            flatten([[2 * k + end for k in pair[end]] for pair in pairs for end in (FRONT, BACK)]),
            flatten([[k for one in some for k in (*one, END_OF_CHOICE)] for some in self.choices]),
            self._dominators(),
            flatten(at_stations),
            flatten(together_with),
            flatten(apart_from),
            resources,
            np.array([not (a or b) for a, b in zip(together_with, apart_from, strict=True)]),
        )

    @cached_property
    def chain(self) -> Floats:
        """By task and end: the time of the longest chain that starts with the task."""
        chains, time = [], self.time.tolist()
        for tasks, held_up in ((self.tasks[::-1], self.after), (self.tasks, self.before)):
            chain = [0.0] * len(time)
            for task in tasks:
                chain[task] = time[task] + max((chain[k] for k in held_up[task]), default=0.0)
            chains.append(chain)
        return np.column_stack(chains)

    @cached_property
    def follows(self) -> Flags | None:
        """`[i, j]`: whether j comes after i in every plan. None if the graph is too large."""
        if len(self.time) > MOST_TASKS_TO_COMPARE:
            return None
        follows = np.zeros((len(self.time), len(self.time)), dtype=bool)
        for task in reversed(self.tasks):
            for other in self.after[task]:
                follows[task] |= follows[other]
                follows[task, other] = True
        return follows

    def moves(self, end: int, priority: Floats) -> Ints:
        """The moves from one end, in a topological order that prefers high priorities."""
        waits_for, frees = (self._may_precede, self._may_follow)[:: 1 if end == FRONT else -1]
        rank, waiting = (-priority).tolist(), list(map(len, waits_for))
        ready, order = sorted((rank[k], k) for k in self.tasks if not waiting[k]), []
        while ready:
            order.append(task := heapq.heappop(ready)[1])
            for other in frees[task]:
                waiting[other] -= 1
                if not waiting[other]:
                    heapq.heappush(ready, (rank[other], other))
        return 2 * ints(order) + end

    def moves_by_crew(self, end: int, priority: Floats) -> Ints:
        """`moves` for each row of `priority`. No task ranks above one of its predecessors."""
        waits_for = self._may_precede if end == FRONT else self._may_follow
        order, rank = self.moves(end, priority.mean(axis=0)) >> 1, priority.T.copy()
        for task in order.tolist():
            for other in waits_for[task]:
                np.minimum(rank[task], rank[other], out=rank[task])
        return np.asarray(2 * order[np.argsort(-rank[order].T, axis=1, kind="stable")] + end)

    def _reversed(self, before: Groups) -> Groups:
        after: list[list[int]] = [[] for _ in before]
        for task in self.tasks:
            for other in before[task]:
                after[other].append(task)
        return after

    def _dominators(self) -> Lists:
        """Jackson's (1956) rule: a task dominates if it is no shorter and has all successors."""
        lists: list[Sequence[int]] = [()] * (2 * len(self.time))
        if self.follows is None or not (self.times_add_up and self._has_one_time):
            return flatten(lists)
        in_a_choice = {task for some in self.choices for choice in some for task in choice}
        ties = list(map(any, zip(self.choices, *self.rules[:3], strict=True)))
        plain = ints(task for task in self.tasks if not (task in in_a_choice or ties[task]))
        for end, follows in ((FRONT, self.follows), (BACK, self.follows.T)):
            tasks = plain[np.lexsort((follows[plain].sum(axis=1), self.time[plain]))]
            held_up = follows[tasks].astype(np.float32)
            covered = np.triu(held_up @ (1 - held_up).T == 0, 1) & ~follows[np.ix_(tasks, tasks)].T
            for task, row in zip(tasks.tolist(), covered, strict=True):
                lists[2 * task + end] = (2 * tasks[row][:MOST_DOMINATORS] + end).tolist()
        return flatten(lists)


@subkernel
def has_or_predecessors(choices: Lists, placed: Flags, task: int) -> bool:
    """Whether each group of a task's OR predecessors has a placed task."""
    met = False
    for k in range(choices.start[task], choices.start[task + 1]):
        if choices.items[k] != END_OF_CHOICE:
            met |= placed[choices.items[k]]
        elif not met:
            return False
        else:
            met = False
    return True


@subkernel
def may_be_at(graph: GraphArrays, task: int, index: int) -> bool:
    start, indices = graph.at_stations
    allowed = start[task] == start[task + 1]
    for k in range(start[task], start[task + 1]):
        allowed |= indices[k] == index
    return bool(allowed)


@subkernel
def may_join(graph: GraphArrays, load: Ints, task: int) -> bool:
    """Whether a load has no task that `apart_from` separates from this one."""
    for k in range(graph.apart_from.start[task], graph.apart_from.start[task + 1]):
        for move in load:
            if task_of(move) == graph.apart_from.items[k]:
                return False
    return True


@subkernel
def has_all_partners(graph: GraphArrays, placed: Flags, load: Ints) -> bool:
    """Whether all `together_with` partners of a load's tasks are placed."""
    start, partners = graph.together_with
    for move in load:
        for k in range(start[task_of(move)], start[task_of(move) + 1]):
            if not placed[partners[k]]:
                return False
    return True
