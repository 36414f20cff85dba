"""The generational baselines. Their default operators and rates are those in PIMBO's paper."""

from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

import dlb_operators
from dlb_algorithms.base.evolution import Evolution


class NSGA2(Evolution):
    """NSGA-II: Pareto ranks and crowding distance. Deb et al. (2002).

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of parents.
    mutation
        Changes children, with probability 0.3 unless it has a `prob`.
    survival
        Picks the next population from the members and their children.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        selection: Selection | str = "tournament",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        survival: Survival | str = "rank-crowding",
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )


class NSGA3(Evolution):
    """NSGA-III: Pareto ranks and pymoo's reference directions. Deb and Jain (2014).

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of parents.
    mutation
        Changes children, with probability 0.3 unless it has a `prob`.
    survival
        Picks the next population from the members and their children.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        selection: Selection | str = "tournament:by=validity",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        survival: Survival | str = "reference-direction",
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )


class SPEA2(Evolution):
    """SPEA2: strength and density, with pymoo's survival. Zitzler et al. (2001).

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of parents.
    mutation
        Changes children, with probability 0.3 unless it has a `prob`.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        selection: Selection | str = "tournament",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        eliminate_duplicates: bool = True,
    ) -> None:
        survival = dlb_operators.Strength()
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )


class SMSEMOA(Evolution):
    """SMS-EMOA: hypervolume contributions, with pymoo's survival. Beume et al. (2007).

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of parents.
    mutation
        Changes children, with probability 0.3 unless it has a `prob`.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        selection: Selection | str = "tournament",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        eliminate_duplicates: bool = True,
    ) -> None:
        survival = dlb_operators.HypervolumeContribution()
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )
