"""Objectives of how parts hold and block each other (Xu et al. 2023, INSGAII, section 2)."""

from typing import NamedTuple

import numpy as np

from dlb_plugins import LineBatch, LineProblem, objective
from dlb_plugins.toolkit import (
    DIRECTIONS,
    Indices,
    Ints,
    Lists,
    Steps,
    flatten,
    kernel,
    subkernel,
)

EVERY_DIRECTION = (1 << len(DIRECTIONS)) - 1


@objective(sum_over="tasks", maximise=True)
def stability(held_by: float) -> float:
    """How firmly each part is held by the remaining parts when it is removed, summed.

    `held_by` is directed, since with the paper's symmetric connections every order has the same
    stability.
    """
    return held_by


@objective(ideal=0)
def direction_changes(lines: LineBatch) -> Indices:
    """How often the direction of removal must change."""
    return _direction_changes(lines.prepared(_contacts), lines.steps, lines.position)


@objective(ideal=0)
def loose_parts(lines: LineBatch) -> Indices:
    """The number of remaining parts whose holders are all removed, summed over the removals.

    Our addition to the paper's objectives. A product's last part does not count.
    """
    return _loose_parts(lines.prepared(_contacts), lines.steps)


class Contacts(NamedTuple):
    """`ways` has each task's removal directions as bits, and `blockers` a list for each."""

    ways: Lists
    blockers: Lists
    holders: Lists
    product: Ints
    parts: Indices


def _contacts(problem: LineProblem) -> Contacts:
    ways, blockers, holders = [], [], []
    for product, task in problem.tasks:
        ways.append([1 << DIRECTIONS.index(way) for way in task.blocked_by] or [EVERY_DIRECTION])
        for parts in task.blocked_by.values() or [()]:
            blockers.append([problem.numbers[product.name, part] for part in parts])
        holders.append([problem.numbers[product.name, part] for part in task.held_by])
    lists, products = map(flatten, (ways, blockers, holders)), problem.structure.product
    return Contacts(*lists, products, np.bincount(products))  # type: ignore[call-arg,arg-type]


@subkernel
def _is_gone(position: Indices, part: int, task: int) -> bool:
    return bool(0 < position[part] < position[task])


@kernel
def _direction_changes(contacts: Contacts, steps: Steps, positions: Indices) -> Indices:
    ways, blockers, changes = contacts.ways, contacts.blockers, np.zeros(len(positions), np.intp)
    for row, position in enumerate(positions):
        shared = EVERY_DIRECTION
        for task in steps.task[steps.first[row] : steps.first[row + 1]]:
            free = 0
            for way in range(ways.start[task], ways.start[task + 1]):
                clear = True
                for edge in range(blockers.start[way], blockers.start[way + 1]):
                    clear &= _is_gone(position, blockers.items[edge], task)
                free |= ways.items[way] * clear
            changes[row] += shared & free == 0
            shared = shared & free if shared & free else free
    return changes


@kernel
def _loose_parts(contacts: Contacts, steps: Steps) -> Indices:
    """A part is loose from the removal of its last holder until its own."""
    (start, holders), n = contacts.holders, len(contacts.product)
    sums = np.zeros(len(steps.first) - 1, np.intp)
    for row in range(len(sums)):
        at, removed = np.full(n, n + 1), np.zeros(len(contacts.parts), np.intp)
        for task in steps.task[steps.first[row] : steps.first[row + 1]]:
            removed[contacts.product[task]] += 1
            at[task] = removed[contacts.product[task]]  # when it goes, counted within its product
        for task in range(n):
            loosened, product = 0, contacts.product[task]
            for edge in range(start[task], start[task + 1]):
                loosened = max(loosened, at[holders[edge]])
            last = min(at[task] - 1, removed[product], contacts.parts[product] - 2)
            sums[row] += max(last - loosened + 1, 0) if loosened else 0
    return sums
