"""An evolutionary algorithm as five slots."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.base.population_search import PopulationSearch
from dlb_plugins.toolkit import (
    Indices,
    Ints,
    apply_crossover,
    apply_mutation,
    at_rate,
    best_first,
    clear_labels,
    genomes_of,
    population_of,
    scores_of,
)

SURVIVAL_LABELS = ("rank", "crowding", "cluster")
BREEDING_STEPS = ("breed", "cross", "mutate", "sample", "without_repeats")
# Children bred to spare, in case of repeats. If needed, they cost less than breeding again.
SPARE_SHARE = 0.1


class Breeding(PopulationSearch):
    """A search with a crossover and a mutation. Each takes the rate here unless it has a `prob`.

    Parameters
    ----------
    pop_size
        The number of members.
    sampler
        Draws the first population.
    crossover
        Makes children of parents.
    mutation
        Changes children.
    eliminate_duplicates
        Whether `without_repeats` replaces children whose plans the run has already evaluated.
    """

    crossover_rate = 1.0
    mutation_rate = 0.3

    def __init__(
        self,
        pop_size: int,
        sampler: Sampling | str,
        crossover: Crossover | str,
        mutation: Mutation | str,
        eliminate_duplicates: bool = False,
    ) -> None:
        super().__init__(pop_size, sampler, eliminate_duplicates)
        self.crossover = at_rate(self._slot("crossovers", crossover), self.crossover_rate)
        self.mutation = at_rate(self._slot("mutations", mutation), self.mutation_rate)

    def cross(self, matings: Indices) -> Ints:
        """Cross members of the population.

        Parameters
        ----------
        matings
            For each mating, a row of its parents' positions.

        Returns
        -------
        numpy.ndarray
            Repaired children, as `[child, mating, gene]`.
        """
        parents = genomes_of(self.pop).take(matings.T, axis=0)
        return apply_crossover(
            self.crossover, self.problem, parents, self.random_state, algorithm=self
        )

    def mutate(self, genomes: Ints) -> Ints:
        """Mutate genomes, each with the mutation's probability.

        Parameters
        ----------
        genomes
            A repaired genome in each row.

        Returns
        -------
        numpy.ndarray
            Repaired copies.
        """
        return apply_mutation(
            self.mutation, self.problem, genomes, self.random_state, algorithm=self
        )


class Evolution(Breeding):
    """Select, cross, mutate, survive. A new algorithm needs little more than other defaults.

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
        Changes children.
    survival
        Picks the next population from the members and their children.
    eliminate_duplicates
        Whether to breed again for a child whose plan the run has already evaluated.
    """

    revision = 1
    tournament_type = "comp_by_dom_and_crowding"
    """What pymoo's `binary_tournament` asks its algorithm."""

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
        super().__init__(pop_size, sampler, crossover, mutation, eliminate_duplicates)
        self.selection = self._slot("selections", selection)
        self.survival = self._slot("survivals", survival)

    def select(self, n_matings: int, n_parents: int) -> Indices:
        """Pick parents with the selection.

        Parameters
        ----------
        n_matings
            The number of matings.
        n_parents
            The number of parents in each.

        Returns
        -------
        numpy.ndarray
            For each mating, a row of its parents' positions in the population.
        """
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
        """Select, cross and mutate.

        Parameters
        ----------
        count
            The number of children.

        Returns
        -------
        numpy.ndarray
            A repaired child in each row.
        """
        matings = self.select(-(-count // self.crossover.n_offsprings), self.crossover.n_parents)
        return self.mutate(self.cross(matings).reshape(-1, self.problem.n_var)[:count])

    def survive(self, candidates: Population) -> None:
        """Make the survivors the population, each with a `rank` and a `crowding`.

        A survival that sets `ranks_survivors` labels them itself, and follows priorities. For any
        other, priorities pick the survivors, as they order all plans.

        Parameters
        ----------
        candidates
            Evaluated members.
        """
        ranks_them = getattr(self.survival, "ranks_survivors", False)
        if not ranks_them:
            clear_labels(self.pop, SURVIVAL_LABELS)
        if self.lexicographic and not ranks_them:
            order = best_first(*self.ranking(*scores_of(candidates)), self.random_state)
            candidates = candidates[order[: self.pop_size]]
        self.pop = self.survival.do(
            self.problem,
            candidates,
            n_survive=min(self.pop_size, len(candidates)),
            random_state=self.random_state,
            algorithm=self,
        )
        if not ranks_them:
            self._fill_in_labels()

    def _fill_in_labels(self) -> None:
        if not isinstance(self.pop, Population):
            self.pop = Population.create(*self.pop)
        if self.lexicographic:
            clear_labels(self.pop, ("rank", "crowding"))
        ranks, crowdings = self.ranking(*scores_of(self.pop))
        for member, rank, crowding in zip(
            self.pop.tolist(), ranks.tolist(), crowdings.tolist(), strict=True
        ):
            member.data.setdefault("rank", rank)
            member.data.setdefault("crowding", crowding)

    def _initialize_infill(self) -> Population:
        # As in pymoo, a given population is taken as it is. It grows with its first children.
        is_given = self.sampling is not None and len(self.sampling)
        return self._first_population(0 if is_given else self.pop_size)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self.survive(infills)

    def _infill(self) -> Population:
        count = self.affordable(self.pop_size)
        spares = int(SPARE_SHARE * count) if self.eliminate_duplicates else 0
        bred = self.breed(count + spares)
        children = self.without_repeats(bred, lambda rows: self.breed(len(rows)), spares)
        # A subclass's own steps may count on the evaluator to repair their children.
        if all(getattr(type(self), step) is getattr(Evolution, step) for step in BREEDING_STEPS):
            self.evaluator.repaired = children
        return population_of(children)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.survive(Population.merge(self.pop, infills))
