"""An evolutionary algorithm as five slots."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

from dlb_algorithms.base.population_search import ArrayEvaluator, PopulationSearch
from dlb_plugins.toolkit import (
    ArrayPopulation,
    Indices,
    Ints,
    apply_crossover,
    apply_mutation,
    at_rate,
    best_first,
    clear_labels,
    genomes_of,
    members_of,
    merged,
    population_of,
    scores_of,
)

SURVIVAL_LABELS = ("rank", "crowding", "cluster")
BREEDING_STEPS = ("breed", "cross", "mutate", "sample", "without_repeats")
STEPS_WITH_CHILDREN = ("infill", "_infill", "advance", "_advance", "survive")
# The share of extra children, bred to replace repeats. That is cheaper than breeding again.
SPARE_SHARE = 0.1


class _MembersOnRequest:
    """An attribute that may hold an `ArrayPopulation`, but gives pymoo's members to who reads it.

    The reader may keep or change them, so from then on the run uses members throughout.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, algorithm: Any, owner: type | None = None) -> Any:
        if algorithm is None:
            return self
        if isinstance(vars(algorithm)[self._name], ArrayPopulation):
            algorithm._needs_members = True
            self.__set__(algorithm, members_of(vars(algorithm)[self._name]))
        return vars(algorithm)[self._name]

    def __set__(self, algorithm: Any, population: Any) -> None:
        vars(algorithm)[self._name] = population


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
        parents = genomes_of(self._population).take(matings.T, axis=0)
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
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    revision = 1
    tournament_type = "comp_by_dom_and_crowding"
    """What pymoo's `binary_tournament` asks its algorithm."""
    pop: Any = _MembersOnRequest()
    off: Any = _MembersOnRequest()
    opt: Any = _MembersOnRequest()
    _needs_members = _makes_arrays = False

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

    @property
    def _population(self) -> Any:
        return vars(self)["pop"]

    def next(self) -> None:
        """Run a generation. It makes no pymoo members for the children unless some are needed."""
        if not self._can_use_arrays():
            return super().next()  # type: ignore[no-any-return]
        self._makes_arrays = True
        try:
            self.off = children = self.infill()
        finally:
            self._makes_arrays = False
        self.evaluator.eval(self.problem, children, algorithm=self)
        self._advance(children)
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _can_use_arrays(self) -> bool:
        """Only inside `solve`, which keeps the front itself, and if all parts take arrays."""
        if self._needs_members or not self.is_initialized or self.problem.ledger.archive is None:
            return False
        steps = ((getattr(type(self), s), getattr(Evolution, s)) for s in STEPS_WITH_CHILDREN)
        return (
            self.archive is None
            and type(self.evaluator) is ArrayEvaluator
            and _takes_arrays(self.survival, Survival)
            and not self.survival.filter_infeasible
            and all(own is base or hasattr(own, "takes_arrays") for own, base in steps)
        )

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
            self._population if _takes_arrays(self.selection, Selection) else self.pop,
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
            clear_labels(self._population, SURVIVAL_LABELS)
        if self.lexicographic and not ranks_them:
            order = best_first(*self.ranking(*scores_of(candidates)), self.random_state)
            candidates = candidates[order[: self.pop_size]]
        if self._needs_members:
            candidates = members_of(candidates)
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
        return self._children_of(children)

    def _children_of(self, genomes: Ints) -> Any:
        return ArrayPopulation(genomes) if self._makes_arrays else population_of(genomes)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.survive(merged(self._population, infills))


def _takes_arrays(operator: Any, base: Any) -> bool:
    return type(operator).do is base.do and hasattr(operator._do, "takes_arrays")
