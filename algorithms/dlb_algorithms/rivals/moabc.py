"""A multi-objective artificial bee colony."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.evolution import Breeding
from dlb_algorithms.rivals.agents import dominates
from dlb_plugins.toolkit import Indices, Ints, best_first, check_count, population_of, scores_of

EMPLOYED, ONLOOKERS, SCOUTS = range(3)


class MOABC(Breeding):
    """A discrete artificial bee colony that compares by Pareto dominance.

    The members are food sources, and each generation is one of three phases. Employed bees try a
    neighbour of each source. Onlookers try neighbours of sources that win a tournament. Scouts
    replace exhausted sources with new ones. This follows Tasgetiren et al. (2011), section 2.

    Parameters
    ----------
    pop_size
        How many food sources there are.
    sampler
        Draws the first sources, and those of scouts.
    crossover
        Makes a neighbour of a source, by crossing it with a random other source.
    mutation
        Changes that neighbour.
    limit
        A source is exhausted when that many neighbours in a row have not dominated it.
    eliminate_duplicates
        Whether a neighbour that repeats an earlier plan is made again.
    """

    def __init__(
        self,
        pop_size: int = 120,
        sampler: Sampling | str = "random",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        limit: int = 50,
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(pop_size, sampler, crossover, mutation, eliminate_duplicates)
        self.limit = check_count("limit", limit)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self._phase, self._failures = EMPLOYED, np.zeros(len(infills), dtype=np.intp)

    def _infill(self) -> Population:
        sources = self._visited()
        sources = self._sources = sources[: self.affordable(len(sources))]
        if self._phase == SCOUTS:
            return population_of(self.sample(len(sources)))
        neighbours = self._neighbours(sources)
        return population_of(
            self.without_repeats(neighbours, lambda rows: self._neighbours(sources[rows]))
        )

    def _visited(self) -> Indices:
        rng, size = self.random_state, len(self.pop)
        if self._phase == EMPLOYED:
            return np.arange(size)
        if self._phase == ONLOOKERS:
            order = best_first(*self.ranking(*scores_of(self.pop)), rng)
            return np.asarray(order[rng.integers(size, size=(2, size)).min(axis=0)])
        return np.flatnonzero(self._failures >= self.limit)

    def _neighbours(self, sources: Indices) -> Ints:
        size, others = len(self.pop), self.crossover.n_parents - 1
        offsets = self.random_state.integers(1, max(size, 2), size=(len(sources), others))
        matings = np.column_stack([sources, (sources[:, None] + offsets) % size])
        return self.mutate(self.cross(matings)[0])

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.pop = self.pop.copy()
        waiting = np.arange(len(infills))
        while len(waiting):  # several onlookers at one source take their turns
            turn = np.unique(self._sources[waiting], return_index=True)[1]
            self._try(self._sources[waiting[turn]], infills[waiting[turn]])
            waiting = np.delete(waiting, turn)
        if self._phase == EMPLOYED:
            self._phase = ONLOOKERS
        else:
            self._phase = SCOUTS if self._failures.max() >= self.limit else EMPLOYED

    def _try(self, sources: Indices, found: Population) -> None:
        old = scores_of(self.pop[sources])
        taken = dominates(scores_of(found), old, self.lexicographic)
        taken |= self._phase == SCOUTS
        self.pop[sources[taken]] = found[taken]
        self._failures[sources] = np.where(taken, 0, self._failures[sources] + 1)
