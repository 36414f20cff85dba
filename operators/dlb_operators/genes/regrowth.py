"""Replacing the tasks that repair drops from a child.

Parents that take different routes through a product give their child parts of both. Repair drops
the tasks that cannot start. Without replacements, variation would be biased to short plans.
"""

import numpy as np

from dlb_plugins import LineProblem
from dlb_plugins.toolkit import (
    Flags,
    Genes,
    Ints,
    Structure,
    Walk,
    can_start,
    kernel,
    new_walk,
    perform,
    restart,
    subkernel,
)


def regrown(
    problem: LineProblem, children: Ints, fathers: Ints, mothers: Ints, is_fair_mix: bool = False
) -> Ints:
    """The children with other tasks in place of those that repair drops. They need repair again.

    The parents' tasks are tried first. In each product, a child is refilled up to the number of
    tasks that it had before repair, but not above its parents' mean. That cap is not needed if the
    child `is_fair_mix`: an unbiased mix of their genes already has that mean on average.
    """
    if problem.structure.perform_all:
        return children
    active = problem.layout.segments["active"]
    repaired = problem.repair(children)
    wanted = np.asarray(children)[:, active] == 1
    _regrow(
        problem.layout.genes, problem.structure, repaired, wanted, fathers, mothers, is_fair_mix
    )
    return repaired


def regrow_rerouted(problem: LineProblem, mutants: Ints, parents: Ints) -> None:
    """Regrow the mutants that gained a task, since it may have displaced their parent's route."""
    if not problem.structure.perform_all:
        active = problem.layout.segments["active"]
        rows = (mutants[:, active] > parents[:, active]).any(axis=1)
        if rows.any():
            mutants[rows] = regrown(problem, mutants[rows], parents[rows], parents[rows])


@kernel
def _regrow(
    genes: Genes,
    structure: Structure,
    children: Ints,
    wanted: Flags,
    fathers: Ints,
    mothers: Ints,
    is_fair_mix: bool,
) -> None:
    n, walk, n_products = genes.n_tasks, new_walk(structure), structure.product[-1] + 1
    lacking, to_parents = np.empty(n_products, np.int32), np.empty(n_products, np.int32)
    inherited, any_task = np.empty(n, np.bool_), np.ones(n, np.bool_)
    queue = np.empty(2 * n, np.int32)
    for row in range(len(children)):
        child = children[row]
        lacking[:], to_parents[:] = 0, 1  # the mean is rounded up
        for task in range(n):
            column, product = genes.active + task, structure.product[task]
            parents = fathers[row, column] + mothers[row, column]
            inherited[task] = parents > 0
            lacking[product] += wanted[row, task] - child[column]
            to_parents[product] += parents - 2 * child[column]
        for product in range(0 if is_fair_mix else n_products):
            lacking[product] = min(lacking[product], to_parents[product] // 2)
        if lacking.max() <= 0:
            continue
        restart(structure, walk)
        for task in child[:n]:
            if child[genes.active + task] == 1:
                perform(structure, walk, task)
        _extend(genes, structure, walk, child, inherited, lacking, queue)
        if lacking.max() > 0:
            _extend(genes, structure, walk, child, any_task, lacking, queue)


@subkernel
def _extend(
    genes: Genes,
    structure: Structure,
    walk: Walk,
    child: Ints,
    allowed: Flags,
    lacking: Ints,
    queue: Ints,
) -> None:
    """Add tasks in the child's order. A task is tried again when its predecessors are done."""
    head = end = 0
    for task in child[: genes.n_tasks]:
        queue[end] = task
        end += allowed[task] & (lacking[structure.product[task]] > 0) & (not walk.done[task])
    while head < end:
        task, head = queue[head], head + 1
        product = structure.product[task]
        if allowed[task] and lacking[product] > 0 and can_start(structure, walk, task):
            child[genes.active + task] = 1
            lacking[product] -= 1
            for k in range(perform(structure, walk, task)):
                queue[end], end = walk.released[k], end + 1
