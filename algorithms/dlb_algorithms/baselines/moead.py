"""MOEA/D."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.base.evolution import Breeding
from dlb_operators import spread_directions
from dlb_plugins.toolkit import (
    Floats,
    Indices,
    Ints,
    check_count,
    check_probability,
    kernel,
    population_of,
    scores_of,
)

# With a weight of 0, a subproblem could not tell a dominated plan from one that dominates it.
LEAST_WEIGHT = 1e-3


class MOEAD(Breeding):
    """MOEA/D: a Tchebycheff subproblem for each member. Zhang and Li (2007).

    Unlike pymoo's, it normalises the objectives and prefers the smaller constraint violation. A
    generation is evaluated as one batch. A child replaces only a few neighbours, as in Li and Zhang
    (2009). With lexicographic objectives, the subproblems differ only in their neighbourhoods.

    Parameters
    ----------
    pop_size
        The number of subproblems.
    sampler
        Draws the first population.
    crossover
        Makes a child of a subproblem's parents.
    mutation
        Changes children, with probability 0.3 unless it has a `prob`.
    neighbours
        How many subproblems form a neighbourhood.
    neighbour_mating
        The probability that parents come from the neighbourhood, and not the whole population.
    replacements
        The most neighbours that one child replaces.
    eliminate_duplicates
        Whether a child is replaced by a new one if the run has already evaluated its plan.
    """

    revision = 1

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        neighbours: int = 20,
        neighbour_mating: float = 0.9,
        replacements: int = 2,
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(pop_size, sampler, crossover, mutation, eliminate_duplicates)
        self.neighbours = check_count("neighbours", neighbours)
        self.neighbour_mating = check_probability("neighbour_mating", neighbour_mating)
        self.replacements = check_count("replacements", replacements)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        n_aims = 1 if self.lexicographic else self.problem.n_obj
        weights = spread_directions(n_aims, len(infills))
        self._weights = np.maximum(weights, LEAST_WEIGHT)
        places = weights if n_aims > 1 else np.arange(len(infills))[:, None]
        self._neighbourhoods = np.array(
            [
                np.argsort(((places - own) ** 2).sum(axis=1), kind="stable")[: self.neighbours]
                for own in places
            ]
        )
        self._ideal = np.full(n_aims, np.inf)

    def _infill(self) -> Population:
        chosen = self.random_state.permutation(len(self.pop))
        chosen = chosen[: self.affordable(len(chosen))]
        self._near = self.random_state.permuted(self._neighbourhoods[chosen], axis=1)
        children = self._breed(chosen)
        return population_of(self.without_repeats(children, lambda rows: self._breed(chosen[rows])))

    def _breed(self, subproblems: Indices) -> Ints:
        rng = self.random_state
        near = rng.permuted(self._neighbourhoods[subproblems], axis=1)
        local = near[:, np.arange(self.crossover.n_parents) % near.shape[1]]
        is_local = rng.random((len(local), 1)) < self.neighbour_mating
        matings = np.where(is_local, local, rng.integers(len(self.pop), size=local.shape))
        return self.mutate(self.cross(matings)[0])

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        everyone = Population.merge(self.pop, infills)
        scores, violation = scores_of(everyone)
        points = self._points(scores, violation)
        self.pop = everyone[
            _replace(points, violation, self._weights, self._near, self.replacements)
        ]

    def _points(self, scores: Floats, violation: Floats) -> Floats:
        """Normalised distances from the ideal point, or ranks if the objectives have priorities."""
        if self.lexicographic:
            return self.ranking(scores, violation)[0][:, None].astype(float)
        valid = scores[violation <= 0]
        self._ideal = np.minimum(self._ideal, valid.min(axis=0, initial=np.inf))
        known = valid if len(valid) else scores
        ideal = np.minimum(self._ideal, known.min(axis=0))
        span = known.max(axis=0) - ideal
        return np.asarray((scores - ideal) / np.where(span > 0, span, 1.0))


@kernel
def _replace(
    points: Floats, violation: Floats, weights: Floats, near: Indices, most: int
) -> Indices:
    """The row that each subproblem keeps. The children's rows follow those of the population."""
    holder = np.arange(len(weights))
    for k in range(len(near)):
        child, replaced = len(weights) + k, 0
        for subproblem in near[k]:
            held, new, old = holder[subproblem], -np.inf, -np.inf
            for objective in range(points.shape[1]):
                new = max(new, weights[subproblem, objective] * points[child, objective])
                old = max(old, weights[subproblem, objective] * points[held, objective])
            if replaced < most and (violation[child], new) < (violation[held], old):
                holder[subproblem], replaced = child, replaced + 1
    return holder
