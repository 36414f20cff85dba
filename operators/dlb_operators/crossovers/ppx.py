"""Precedence-preserving crossover."""

import numpy as np

from dlb_operators.edits import inherit
from dlb_operators.fallback import mix
from dlb_plugins import LineCrossover, LineProblem
from dlb_plugins.toolkit import Flags, Genes, Ints, kernel


class PPX(LineCrossover):
    """A random mask picks the parent that gives its leftmost unused task, with that task's genes.

    PIMBO's crossover (Xu et al. 2023, section 3.8), which the paper only names.
    """

    n_children = 1

    def cross(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        masks = rng.random((len(fathers), problem.layout.n_tasks)) < 0.5
        return cross_by_masks(problem.layout.genes, fathers, mothers, masks, rng)


@kernel
def cross_by_masks(
    genes: Genes, fathers: Ints, mothers: Ints, from_mother: Flags, rng: np.random.Generator
) -> Ints:
    children = fathers.copy()
    for row in range(len(children)):
        child, father, mother = children[row], fathers[row], mothers[row]
        used = np.zeros(genes.n_tasks, np.bool_)
        in_father = in_mother = 0
        for place in range(genes.n_tasks):
            while used[father[in_father]]:
                in_father += 1
            while used[mother[in_mother]]:
                in_mother += 1
            task = mother[in_mother] if from_mother[row, place] else father[in_father]
            child[place], used[task] = task, True
            if from_mother[row, place]:
                inherit(genes, child, mother, task)
        mix(child, mother, genes.tail, len(child), rng)
    return children
