"""Position-based crossover."""

import numpy as np

from dlb_operators.edits import inherit
from dlb_operators.fallback import mix
from dlb_plugins import LineCrossover, LineProblem
from dlb_plugins.toolkit import Flags, Genes, Ints, kernel


class PositionBased(LineCrossover):
    """Keeps random positions of one parent, and fills the rest in the other's order.

    The crossover of PIMBO's peers (Xu et al. 2023, section 4). A task brings its genes along.
    """

    def cross(
        self, problem: LineProblem, fathers: Ints, mothers: Ints, rng: np.random.Generator
    ) -> Ints:
        kept = rng.random((len(fathers), problem.layout.n_tasks)) < 0.5
        return cross_keeping(problem.layout.genes, fathers, mothers, kept, rng)


@kernel
def cross_keeping(
    genes: Genes, fathers: Ints, mothers: Ints, kept: Flags, rng: np.random.Generator
) -> Ints:
    """`kept` is by task."""
    children = fathers.copy()
    for row in range(len(children)):
        child, mother, in_mother = children[row], mothers[row], 0
        for place in range(genes.n_tasks):
            if not kept[row, child[place]]:
                while kept[row, mother[in_mother]]:
                    in_mother += 1
                child[place] = mother[in_mother]
                inherit(genes, child, mother, child[place])
                in_mother += 1
        mix(child, mother, genes.tail, len(child), rng)
    return children
