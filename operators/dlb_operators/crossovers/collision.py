"""MDCRO's ineffective collision between two molecules."""

import numpy as np

from dlb_operators.crossovers.base import PublishedCrossover
from dlb_operators.crossovers.splicing import append, begin, finish, new_splice
from dlb_operators.genes.edits import shuffle
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Floats, Genes, Ints, kernel


class Collision(PublishedCrossover):
    """Keeps both ends of one parent's performed tasks, and refills the middle from the other's.

    Guo et al. (2024), section 3.4. What does not fit the middle goes to the end, and a gap is
    filled at random from the parent's own middle.

    Parameters
    ----------
    prob
        The probability that a mating is crossed. By default, its algorithm's.
    regrow
        Whether a child gets other tasks in place of those that repair drops. It is off here, since
        the tasks that go to the end make up for them.
    """

    def __init__(self, prob: float | None = None, regrow: bool = False) -> None:
        super().__init__(prob, regrow)

    def _recombine(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        points = np.sort(rng.random((len(fathers), 2)), axis=1)
        return refill_between(problem.layout.genes, fathers, mothers, points, rng)


@kernel
def refill_between(
    genes: Genes, fathers: Ints, mothers: Ints, points: Floats, rng: np.random.Generator
) -> Ints:
    """Cross each pair. `points` are fractions of the father's performed tasks."""
    children, splice = fathers.copy(), new_splice(genes.n_tasks)
    for row in range(len(children)):
        n_father, n_mother = begin(genes, fathers[row], mothers[row], splice)
        first, end = int(points[row, 0] * (n_father + 1)), int(points[row, 1] * (n_father + 1))
        for k in range(n_father):
            splice.child[k], splice.used[splice.father[k]] = splice.father[k], not first <= k < end
        filled, count = first, n_father
        for task in splice.mother[:n_mother]:
            if filled < end:
                filled = append(splice, filled, task)
            else:
                count = append(splice, count, task)
        shuffle(splice.father[first:end], end - first, rng)
        for task in splice.father[first:end]:
            if filled < end:
                filled = append(splice, filled, task)
        finish(genes, children[row], mothers[row], splice, count, rng)
    return children
