"""INSGAII."""

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.evolution import Evolution


class INSGAII(Evolution):
    """NSGA-II with MCTI, TSCO, TSMO and GCDC: Xu et al. (2023), section 3, as published."""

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
