"""Position-based crossover."""

import numpy as np

from dlb_operators.crossovers.base import PublishedCrossover
from dlb_operators.genes.edits import inherit
from dlb_operators.genes.other_segments import mix
from dlb_plugins import LineProblem
from dlb_plugins.toolkit import Flags, Genes, Ints, kernel


class PositionBased(PublishedCrossover):
    """Keeps random positions of one parent, and fills the rest in the other's order.

    The crossover of PIMBO's rivals (Xu et al. 2023, section 4). Each task keeps its other genes.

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
        kept = rng.integers(2, size=(len(fathers), problem.layout.n_tasks), dtype=np.bool_)
        return cross_keeping(problem.layout.genes, fathers, mothers, kept, rng)


@kernel
def cross_keeping(
    genes: Genes, fathers: Ints, mothers: Ints, kept: Flags, rng: np.random.Generator
) -> Ints:
    """Cross each pair. `kept` flags the tasks that stay at their positions in the father."""
    n, children = genes.n_tasks, fathers.copy()
    filling, all_hers = np.zeros(n + 1, np.int32), ~kept
    for row in range(len(children)):
        child, mother, hers, count = children[row], mothers[row], all_hers[row], np.uint64(0)
        for place in range(n):  # no branches, which would be unpredictable, and no signed indices
            filling[count] = mother[place]
            count += np.uint64(hers[np.uint32(mother[place])])
        count = np.uint64(0)
        for place in range(n):
            is_hers = hers[np.uint32(child[place])]
            child[place] += is_hers * (filling[count] - child[place])
            count += np.uint64(is_hers)
        inherit(genes, child, mother, hers)
        mix(child, mother, genes.tail, len(child), rng)
    return children
