"""NSGA-II with DEAP's sorting, crowding and tournament."""

from typing import Any

from deap import tools
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.evolution import Evolution
from dlb_operators import DeapSelection, DeapSurvival


class DeapNSGA2(Evolution):
    """NSGA-II with DEAP's sorting, crowding and tournament: an independent check on `nsga2`.

    Parameters
    ----------
    pop_size
        The number of members, and of children in a generation.
    sampler
        Draws the first population.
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
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        eliminate_duplicates: bool = True,
    ) -> None:
        selection, survival = DeapSelection(_tournament), DeapSurvival(tools.selNSGA2)
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )


def _tournament(individuals: list[Any], count: int) -> Any:
    ranked = tools.selNSGA2(individuals, len(individuals))  # which assigns crowding distances
    padded = (ranked * 4)[: len(ranked) + -len(ranked) % 4]  # DEAP wants groups of four
    return tools.selTournamentDCD(padded, len(padded))[:count]
