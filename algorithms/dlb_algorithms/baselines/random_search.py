"""Random search."""

from typing import Any

from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.population_search import PopulationSearch
from dlb_plugins.toolkit import population_of


class RandomSearch(PopulationSearch):
    """Draws from its sampler until the budget is spent: what any algorithm should beat.

    Parameters
    ----------
    pop_size
        How many plans it draws at a time.
    sampler
        Draws them.
    """

    def __init__(self, pop_size: int = 100, sampler: Sampling | str = "random") -> None:
        super().__init__(pop_size, sampler)

    def _infill(self) -> Population:
        return population_of(self.sample(self.affordable(self.pop_size)))

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = infills
