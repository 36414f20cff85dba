"""INSGAII's two-stage crossover."""

import numpy as np

from dlb_operators.crossovers.base import PublishedCrossover, shared_by_siblings
from dlb_operators.genes.edits import move, place_of
from dlb_operators.genes.other_segments import mix
from dlb_operators.genes.side_changes import (
    Signed,
    free_places,
    load_signed,
    may_change_side,
    new_signed,
)
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Floats, Genes, Ints, Structure, kernel, subkernel, write_signed


class TSCO(PublishedCrossover):
    """Two-point mapping on the signed sequence, then the changes of side that precedence allows.

    Xu et al. (2023, INSGAII), section 3.4.2. On a straight line the second stage does nothing.

    Parameters
    ----------
    prob
        The probability that a mating is crossed. By default, its algorithm's.
    regrow
        Whether a child gets other tasks in place of those that repair drops.
    """

    _is_fair_mix = True

    def _recombine(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        points = np.sort(rng.random(((len(fathers) + 1) // 2, 2)), axis=1)
        both = shared_by_siblings(points, len(fathers))
        return cross_between(problem.layout.genes, problem.structure, fathers, mothers, both, rng)


@kernel
def cross_between(
    genes: Genes,
    structure: Structure,
    fathers: Ints,
    mothers: Ints,
    points: Floats,
    rng: np.random.Generator,
) -> Ints:
    """Cross each pair. `points` are fractions of the father's signed sequence."""
    n, children = genes.n_tasks, fathers.copy()
    own, other = new_signed(n), new_signed(n)
    mapped, place = np.empty(n, np.int32), np.empty(n, np.int32)
    for row in range(len(children)):
        child, mother = children[row], mothers[row]
        count = load_signed(genes, child, own)
        first, end = int(points[row, 0] * (count + 1)), int(points[row, 1] * (count + 1))
        n_mapped = _map(own, first, end, other, load_signed(genes, mother, other), mapped, place)
        for k in range(n_mapped):
            task = mapped[k]
            if other.side[task] != own.side[task] and may_change_side(structure, own, task):
                own.side[task] = other.side[task]
                earliest, latest = free_places(structure, own, count, task, place)
                at = place_of(own.tasks, task)
                move(own.tasks, at, min(max(at, earliest), latest))
        write_signed(genes, child, own.tasks, count, own.side, own.removal)
        mix(child, mother, n, genes.side if genes.side >= 0 else n, rng)
        mix(child, mother, genes.side + n if genes.side >= 0 else n, len(child), rng)
    return children


@subkernel
def _map(
    own: Signed, first: int, end: int, other: Signed, count: int, mapped: Ints, inside: Ints
) -> int:
    """Reorder the tasks between two points as in the other parent, if it performs them."""
    for task in range(len(inside)):
        inside[task] = 0
    for k in range(first, end):
        inside[own.tasks[k]] = 1
    n_mapped = 0
    for k in range(count):
        mapped[n_mapped] = other.tasks[k]
        n_mapped += inside[other.tasks[k]]
    taken = 0
    for k in range(first, end):
        if other.rank[own.tasks[k]] >= 0:
            own.tasks[k] = mapped[taken]
            taken += 1
    return n_mapped
