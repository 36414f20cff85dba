"""A quicker repair for complete disassembly with AND precedence only. It gives the same genomes.

In one pass, each task that stands before one of its ancestors moves to just behind the last of
them. The passes are repeated until no task moves. They have almost no branches that depend on the
genome, which makes them about three times as fast as performing the tasks one by one.
"""

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Ints
from dlb_plugins._util.compiling import kernel, subkernel
from dlb_plugins.genome.layout import Genes
from dlb_plugins.genome.repair import bring_into_range
from dlb_plugins.instance.network import PrecedenceNetwork

Unsigned = NDArray[np.uint32]

MOST_PASSES = 40
"""Then the general repair takes over. A child needs about two, a reversed chain one per task."""


def sorted_relations(network: PrecedenceNetwork) -> Unsigned:
    """A row of predecessor and successor for each relation, in topological order."""
    pairs = [(each, task) for task in network.reachable() for each in network.inputs[task]]
    return np.array(pairs, np.uint32).reshape(-1, 2)


@kernel
def reorder_genomes(genes: Genes, relations: Unsigned, genomes: Ints) -> bool:
    """Repair genomes in place. Returns false if some of them still need the general repair."""
    n, are_repaired = genes.n_tasks, genes.active < 0
    seen, scratch = np.empty(n, np.bool_), np.empty((3, n + 1), np.uint32)
    for row in range(len(genomes)):
        bring_into_range(genes, seen, genomes[row])
        passes = 0
        while passes < MOST_PASSES and _must_wait(relations, genomes[row], n, scratch[0]):
            _sort_by_release(genomes[row], n, scratch[0], scratch[1], scratch[2])
            passes += 1
        are_repaired &= passes < MOST_PASSES
    return are_repaired


@subkernel
def _must_wait(relations: Unsigned, order: Ints, n: int, release: Unsigned) -> bool:
    """Whether any task is too early. A task's `release` is its last ancestor's place or its own."""
    for place in range(n):
        release[np.uint32(order[place])] = place
    is_early = False
    for k in range(len(relations)):
        first, second = release[relations[k, 0]], release[relations[k, 1]]
        is_early |= first > second
        release[relations[k, 1]] = max(first, second)
    return is_early


@subkernel
def _sort_by_release(order: Ints, n: int, release: Unsigned, old: Unsigned, ends: Unsigned) -> None:
    """A stable counting sort, except that the task at a release place goes before its group."""
    for place in range(n):
        old[place], ends[place + 1] = order[place], 0
    for task in range(n):
        ends[release[task] + 1] += 1
    ends[0] = total = 0
    for place in range(n):
        total += ends[place + 1]
        ends[place + 1] = total
    for place in range(n - 1, -1, -1):
        task = old[place]
        waits = np.uint32(release[task] != place)
        ends[release[task] + 1] -= waits
        order[ends[release[task] + waits]] = task
