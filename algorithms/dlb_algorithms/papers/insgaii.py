"""INSGAII."""

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.base.evolution import Evolution


class INSGAII(Evolution):
    """The improved NSGA-II of Xu et al. (2023), section 3, as published.

    It has Monte Carlo tree initialisation (MCTI), two-stage crossover and mutation (TSCO, TSMO),
    and group global crowd degree comparison (GCDC). See docs/departures.md.

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of parents, with probability 0.95 unless it has a `prob`.
    mutation
        Changes children, with probability 0.85 unless it has a `prob`.
    survival
        Picks the next population from the members and their children.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    keeps_to_its_paper = True
    crossover_rate = 0.95
    mutation_rate = 0.85

    def __init__(
        self,
        pop_size: int = 300,
        sampler: Sampling | str = "mcti",
        selection: Selection | str = "tournament",
        crossover: Crossover | str = "tsco",
        mutation: Mutation | str = "tsmo",
        survival: Survival | str = "gcdc",
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )
