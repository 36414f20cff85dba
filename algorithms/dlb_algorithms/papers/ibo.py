"""IBO."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.base.evolution import Evolution
from dlb_operators import Clusters, RandomSampler
from dlb_plugins.toolkit import (
    Indices,
    Ints,
    check_probability,
    clear_labels,
    genomes_of,
    population_of,
)


class IBO(Evolution):
    """The improved brain-storm optimiser of Zhao et al. (2024), section 3, as published.

    Each step (the paper's "thinking") either mutates one parent or crosses two. In each iteration,
    one random plan replaces a random cluster centre if it is better. See docs/departures.md.

    Parameters
    ----------
    pop_size
        The number of members, and of steps in an iteration.
    sampler
        Draws the first population.
    selection
        Picks parents.
    crossover
        Makes children of two parents.
    mutation
        Makes a child of one parent.
    survival
        Picks the next population from the members and their children.
    mutation_share
        The probability that a step is a mutation: the paper's p1.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    keeps_to_its_paper = True
    mutation_rate = 1.0

    def __init__(
        self,
        pop_size: int = 10,
        sampler: Sampling | str = "random",
        selection: Selection | str = "brainstorm",
        crossover: Crossover | str = "multi-point",
        mutation: Mutation | str = "insert",
        survival: Survival | str = "similarity-clustering",
        mutation_share: float = 0.8,
        eliminate_duplicates: bool = False,
    ) -> None:
        super().__init__(
            pop_size, sampler, selection, crossover, mutation, survival, eliminate_duplicates
        )
        self.mutation_share = check_probability("mutation_share", mutation_share)

    def _infill(self) -> Population:
        rng = self.random_state
        genomes = [self.sample(1, RandomSampler())]
        parents = [rng.choice(Clusters.of(self.pop).centres, size=1)]
        if n_mutants := rng.binomial(self.pop_size, self.mutation_share):
            parents.append(self.select(n_mutants, 1)[:, 0])
            genomes.append(self._mutants(genomes_of(self.pop[parents[-1]])))
        if n_matings := self.pop_size - n_mutants:
            matings = self.select(n_matings, self.crossover.n_parents)
            parents += list(np.resize(matings.T, (self.crossover.n_offsprings, n_matings)))
            genomes.append(self._crossed(matings))
        children = population_of(np.vstack(genomes))
        for child, parent in zip(
            children.tolist(), self.pop[np.concatenate(parents)].tolist(), strict=True
        ):
            child.data["parent"] = parent
        return children[: self.affordable(len(children))]

    def _mutants(self, parents: Ints) -> Ints:
        return self.without_repeats(self.mutate(parents), lambda rows: self.mutate(parents[rows]))

    def _crossed(self, matings: Indices) -> Ints:
        """The first children of all matings, followed by the second children."""

        def again(rows: Indices) -> Ints:
            child, mating = np.divmod(rows, len(matings))
            return self.cross(matings[mating])[child, np.arange(len(rows))]

        return self.without_repeats(self.cross(matings).reshape(-1, self.problem.n_var), again)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        super()._advance(infills)
        clear_labels(infills, ["parent"])  # or every ancestor would stay in memory
