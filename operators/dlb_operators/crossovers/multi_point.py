"""IBO's crossover."""

import numpy as np

from dlb_operators.crossovers.splicing import append, begin, finish, new_splice
from dlb_plugins import LineCrossover, LineProblem
from dlb_plugins.toolkit import Flags, Genes, Ints, kernel


class MultiPoint(LineCrossover):
    """Exchanges the performed tasks at several random positions.

    Zhao et al. (2024), section 3.4. A task that the child already has is left out.
    """

    def cross(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        points = rng.random((len(fathers) // 2, problem.layout.n_tasks)) < 0.5
        return cross_at(problem.layout.genes, fathers, mothers, np.vstack([points, points]), rng)


@kernel
def cross_at(
    genes: Genes, fathers: Ints, mothers: Ints, points: Flags, rng: np.random.Generator
) -> Ints:
    children, splice = fathers.copy(), new_splice(genes.n_tasks)
    for row in range(len(children)):
        n_father, n_mother = begin(genes, fathers[row], mothers[row], splice)
        count = 0
        for k in range(max(n_father, n_mother)):
            if points[row, k] and k < n_mother:
                count = append(splice, count, splice.mother[k])
            elif k < n_father:
                count = append(splice, count, splice.father[k])
        finish(genes, children[row], mothers[row], splice, count, rng)
    return children
