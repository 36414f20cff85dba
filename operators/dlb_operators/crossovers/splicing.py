"""What the crossovers that read only performed tasks share."""

from typing import NamedTuple

import numpy as np

from dlb_operators.genes.edits import adopt
from dlb_operators.genes.other_segments import mix
from dlb_plugins.toolkit import Flags, Genes, Ints, kernel, read_performed, subkernel


class Splice(NamedTuple):
    """The parents' performed tasks, and the child's as it grows."""

    father: Ints
    mother: Ints
    child: Ints
    used: Flags


@kernel
def new_splice(n: int) -> Splice:
    return Splice(
        np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.bool_)
    )


@subkernel
def begin(genes: Genes, father: Ints, mother: Ints, splice: Splice) -> tuple[int, int]:
    """Read the parents' performed tasks into `splice`, and return how many each has."""
    for task in range(genes.n_tasks):
        splice.used[task] = False
    return read_performed(genes, father, splice.father), read_performed(
        genes, mother, splice.mother
    )


@subkernel
def append(splice: Splice, count: int, task: int) -> int:
    """Add a task unless the child has it. Returns the child's length."""
    if splice.used[task]:
        return count
    splice.child[count], splice.used[task] = task, True
    return count + 1


@subkernel
def finish(
    genes: Genes, child: Ints, mother: Ints, splice: Splice, count: int, rng: np.random.Generator
) -> None:
    """Write the sequence into a copy of the father, and cross all option genes uniformly."""
    adopt(genes, child, splice.child, count, splice.used)
    mix(child, mother, genes.options, len(child), rng)
