"""MOEA/D."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from dlb_algorithms.evolution import Breeding
from dlb_operators import spread_directions
from dlb_plugins.toolkit import (
    Floats,
    Indices,
    check_count,
    check_probability,
    kernel,
    population_of,
    scores_of,
)

LEAST_WEIGHT = 1e-3


class MOEAD(Breeding):
    """MOEA/D: a Tchebycheff subproblem for each member. Zhang and Li (2007).

    Unlike pymoo's, it normalises objectives and prefers the lesser violation. A generation is one
    batch, and a child replaces at most `replacements` neighbours, as in Li and Zhang (2009).
    """

    def __init__(
        self,
        pop_size: int = 100,
        sampler: Sampling | str = "random",
        crossover: Crossover | str = "position-based",
        mutation: Mutation | str = "pbm",
        neighbours: int = 20,
        neighbour_mating: float = 0.9,
        replacements: int = 2,
    ) -> None:
        super().__init__(pop_size, sampler, crossover, mutation)
        self.neighbours = check_count("neighbours", neighbours)
        self.neighbour_mating = check_probability("neighbour_mating", neighbour_mating)
        self.replacements = check_count("replacements", replacements)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        weights = spread_directions(self.problem.n_obj, len(infills))
        self._weights = np.maximum(weights, LEAST_WEIGHT)
        places = weights if self.problem.n_obj > 1 else np.arange(len(infills))[:, None]
        self._neighbourhoods = np.array(
            [
                np.argsort(((places - own) ** 2).sum(axis=1), kind="stable")[: self.neighbours]
                for own in places
            ]
        )
        self._ideal = np.full(self.problem.n_obj, np.inf)

    def _infill(self) -> Population:
        rng, size, n_parents = self.random_state, len(self.pop), self.crossover.n_parents
        subproblems = rng.permutation(size)[: self.affordable(size)]
        self._near = rng.permuted(self._neighbourhoods[subproblems], axis=1)
        local = self._near[:, np.arange(n_parents) % self._near.shape[1]]
        is_local = rng.random((len(local), 1)) < self.neighbour_mating
        matings = np.where(is_local, local, rng.integers(size, size=local.shape))
        return population_of(self.mutate(self.cross(matings)[0]))

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        everyone = Population.merge(self.pop, infills)
        scores, violation = scores_of(everyone)
        valid = scores[violation <= 0]
        self._ideal = np.minimum(self._ideal, valid.min(axis=0, initial=np.inf))
        known = valid if len(valid) else scores
        ideal = np.minimum(self._ideal, known.min(axis=0))
        span = known.max(axis=0) - ideal
        points = (scores - ideal) / np.where(span > 0, span, 1.0)
        self.pop = everyone[
            _replace(points, violation, self._weights, self._near, self.replacements)
        ]


@kernel
def _replace(
    points: Floats, violation: Floats, weights: Floats, near: Indices, most: int
) -> Indices:
    """Who holds each subproblem. The children's rows follow those of the population."""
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
