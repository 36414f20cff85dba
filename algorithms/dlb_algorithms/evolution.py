"""An evolutionary algorithm as five slots."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.population_search import PopulationSearch
from dlb_plugins.toolkit import (
    Indices,
    Ints,
    apply_crossover,
    apply_mutation,
    at_rate,
    clear_labels,
    digest_of,
    digests_of,
    fill_slot,
    genomes_of,
    labels_of,
    population_of,
    rank_and_crowding,
    scores_of,
)

MOST_MATING_ROUNDS = 4
STANDING = ("rank", "crowding", "cluster")


class Breeding(PopulationSearch):
    """A search with a crossover and a mutation. Each takes the rate here unless it has a `prob`."""

    crossover_rate = 1.0
    mutation_rate = 0.3

    def __init__(
        self,
        pop_size: int,
        sampler: Sampling | str,
        crossover: Crossover | str,
        mutation: Mutation | str,
    ) -> None:
        super().__init__(pop_size, sampler)
        self.crossover = at_rate(fill_slot("crossovers", crossover, self), self.crossover_rate)
        self.mutation = at_rate(fill_slot("mutations", mutation, self), self.mutation_rate)

    def cross(self, matings: Indices) -> Ints:
        """Children `[child, mating, gene]`, for a row of members' positions for each mating."""
        parents = genomes_of(self.pop).take(matings.T, axis=0)
        return apply_crossover(
            self.crossover, self.problem, parents, self.random_state, algorithm=self
        )

    def mutate(self, genomes: Ints) -> Ints:
        """Mutated, repaired copies."""
        return apply_mutation(
            self.mutation, self.problem, genomes, self.random_state, algorithm=self
        )


class Evolution(Breeding):
    """Select, cross, mutate, survive. A new algorithm needs little more than other defaults."""

    def __init__(
        self,
        pop_size: int,
        sampler: Sampling | str,
        selection: Selection | str,
        crossover: Crossover | str,
        mutation: Mutation | str,
        survival: Survival | str,
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(pop_size, sampler, crossover, mutation)
        self.selection = fill_slot("selections", selection, self)
        self.survival = fill_slot("survivals", survival, self)
        self.eliminate_duplicates = eliminate_duplicates

    def select(self, n_matings: int, n_parents: int) -> Indices:
        """A row of members' positions for each mating."""
        picked = self.selection.do(
            self.problem,
            self.pop,
            n_matings,
            n_parents,
            to_pop=False,
            random_state=self.random_state,
            algorithm=self,
        )
        picked = np.asarray(picked)
        if picked.dtype == object:  # pymoo lets a selection return the members themselves
            position = {id(member): k for k, member in enumerate(self.pop)}
            picked = np.array([position[id(member)] for member in picked.ravel()])
        return np.asarray(picked.reshape(n_matings, n_parents), dtype=np.intp)

    def breed(self, count: int) -> Ints:
        """That many children."""
        matings = self.select(-(-count // self.crossover.n_offsprings), self.crossover.n_parents)
        return self.mutate(self.cross(matings).reshape(-1, self.problem.n_var)[:count])

    def survive(self, candidates: Population) -> None:
        """Make the survivors the population, each with a `rank` and a `crowding`."""
        clear_labels(self.pop, STANDING)
        self.pop = self.survival.do(
            self.problem,
            candidates,
            n_survive=min(self.pop_size, len(candidates)),
            random_state=self.random_state,
            algorithm=self,
        )
        if not isinstance(self.pop, Population):
            self.pop = Population.create(*self.pop)
        if labels_of(self.pop, "rank") is None or labels_of(self.pop, "crowding") is None:
            self._fill_in_labels()

    def _fill_in_labels(self) -> None:
        ranks, crowdings = rank_and_crowding(*scores_of(self.pop))
        for member, rank, crowding in zip(
            self.pop.tolist(), ranks.tolist(), crowdings.tolist(), strict=True
        ):
            member.data.setdefault("rank", rank)
            member.data.setdefault("crowding", crowding)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.survive(infills)

    def _infill(self) -> Population:
        count = self.affordable(self.pop_size)
        return population_of(
            self._breed_new(count) if self.eliminate_duplicates else self.breed(count)
        )

    def _breed_new(self, count: int) -> Ints:
        """Children unlike any member or sibling, as far as a small instance has such."""
        seen = set(digests_of(self.pop))
        new: list[Ints] = []
        for _ in range(MOST_MATING_ROUNDS):
            children = self.breed(count if not new else min(count, 3 * (count - len(new))))
            for child in children:
                if (key := digest_of(child)) not in seen:
                    seen.add(key)
                    new.append(child)
            if len(new) >= count:
                break
        return np.array([*new, *children][:count])

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.survive(Population.merge(self.pop, infills))
