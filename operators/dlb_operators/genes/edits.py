"""Small compiled edits of a genome's order, from which operators are built."""

import numpy as np

from dlb_plugins.toolkit import Flags, Genes, Ints, subkernel


@subkernel
def random_below(rng: np.random.Generator, bound: int) -> int:
    """A random whole number from 0 to `bound - 1`."""
    return int(rng.random() * bound)


@subkernel
def shuffle(items: Ints, count: int, rng: np.random.Generator) -> None:
    for k in range(count - 1, 0, -1):
        other = random_below(rng, k + 1)
        items[k], items[other] = items[other], items[k]


@subkernel
def place_of(sequence: Ints, task: int) -> int:
    place = 0
    while sequence[place] != task:
        place += 1
    return place


@subkernel
def move(sequence: Ints, source: int, target: int) -> None:
    """Take the item at one place out, and put it in so that it ends up at another."""
    item = sequence[source]
    for place in range(source, target):
        sequence[place] = sequence[place + 1]
    for place in range(source, target, -1):
        sequence[place] = sequence[place - 1]
    sequence[target] = item


@subkernel
def inherit(genes: Genes, child: Ints, parent: Ints, tasks: Flags) -> None:
    """Copy the active and option genes of the flagged tasks."""
    n = genes.n_tasks
    for first in range(n, genes.tail, n):
        own, given = child[first : first + n], parent[first : first + n]
        for task in range(n):
            own[task] = given[task] if tasks[task] else own[task]


@subkernel
def adopt(genes: Genes, genome: Ints, sequence: Ints, count: int, listed: Flags) -> None:
    """Make a genome perform a sequence of distinct tasks. The others keep their places."""
    for task in range(genes.n_tasks):
        listed[task] = False
    for k in range(count):
        listed[sequence[k]] = True
    k = 0
    for place in range(genes.n_tasks):
        if listed[genome[place]]:
            genome[place] = sequence[k]
            k += 1
    for task in range(genes.n_tasks if genes.active >= 0 else 0):
        genome[genes.active + task] = listed[task]
