"""HypE."""

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.base.evolution import Evolution


class HypE(Evolution):
    """HypE: parents and survivors by their estimated hypervolume. Bader and Zitzler (2011).

    Parameters
    ----------
    pop_size
        How many members the population has.
    sampler
        Draws the first population.
    selection
        Picks parents. A tournament compares the fitness that the survival gave them.
    crossover
        Makes children of parents.
    mutation
        Changes children.
    survival
        Picks the next population. `survival.samples` is the number of hypervolume samples.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    def __init__(
        self,
        pop_size: int = 300,
        sampler: Sampling | str = "random",
        selection: Selection | str = "tournament",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        survival: Survival | str = "hype",
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )
