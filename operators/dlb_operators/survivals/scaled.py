"""Survivals that are sensitive to the objectives' scales, and so run on normalised objectives."""

import warnings
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from dlb_operators.survivals.base import LabellingSurvival, has_priorities
from dlb_plugins.toolkit import (
    Floats,
    Indices,
    normalise,
    population_of,
    rank_and_crowding,
    scores_of,
    set_scores,
)


class ScaledSurvival(LabellingSurvival):
    """`choose` picks among the valid members. Invalid ones fill the rest, least violation first.

    Lexicographic objectives already order all plans, so `choose` is then not called.
    """

    def choose(
        self, problem: Any, valid: Population, scores: Floats, places: int, rng: np.random.Generator
    ) -> Indices:
        """Pick the survivors among the valid members.

        Parameters
        ----------
        problem
            The problem.
        valid
            The valid members.
        scores
            A row of minimised objectives for each.
        places
            How many of them survive.
        rng
            The random generator.

        Returns
        -------
        numpy.ndarray
            Their rows.
        """
        raise NotImplementedError

    def _ranking(self, problem: Any, survivors: Population) -> tuple[Indices, Floats]:
        return rank_and_crowding(*scores_of(survivors), has_priorities(problem))

    def _do(
        self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any
    ) -> Population:
        scores, violation = scores_of(pop)
        if has_priorities(problem):
            order = np.argsort(rank_and_crowding(scores, violation, True)[0], kind="stable")
        else:
            order = np.argsort(np.maximum(violation, 0), kind="stable")
            if len(valid := order[: (violation <= 0).sum()]):
                places, rng = min(n_survive, len(valid)), kwargs["random_state"]
                chosen = self.choose(problem, pop[valid], scores[valid], places, rng)
                order = np.concatenate([valid[chosen], order[len(valid) :]])
        survivors = pop[order[:n_survive]]
        return self._labelled(survivors, *self._ranking(problem, survivors))


def run_on_stand_ins(
    survival: Survival, problem: Any, points: Floats, places: int, rng: np.random.Generator
) -> tuple[Indices, Population]:
    """Run a pymoo survival on temporary members with these points: the rows kept, and them."""
    stand_ins = population_of(np.arange(len(points), dtype=np.int32)[:, None])
    set_scores(stand_ins, points, np.zeros(len(points)), constrained=False)
    with warnings.catch_warnings():  # pymoo's normalisation switches all warnings off for good
        kept = survival._do(problem, stand_ins, n_survive=places, random_state=rng)
    return np.array([member.X[0] for member in kept], dtype=np.intp), stand_ins


def at_least_two_objectives(scores: Floats) -> Floats:
    """Normalised scores. A single objective is doubled, which changes no comparison."""
    points = normalise(scores)
    return points if points.shape[1] > 1 else np.hstack([points, points])
