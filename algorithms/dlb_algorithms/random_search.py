"""Random search."""

from typing import Any

from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.population_search import PopulationSearch


class RandomSearch(PopulationSearch):
    """Draws from its sampler until the budget is spent: what any algorithm should beat."""

    def __init__(self, pop_size: int = 100, sampler: Sampling | str = "random") -> None:
        super().__init__(pop_size, sampler)

    def _infill(self) -> Population:
        return self._initialize_infill()

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = infills
