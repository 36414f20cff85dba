"""Running a survival that minds the objectives' scales on normalised ones."""

import warnings
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival

from dlb_plugins.toolkit import Floats, Indices, normalise, population_of, scores_of, set_scores


class ScaledSurvival(Survival):
    """Invalid members fill up only the places that `choose` leaves, the least violating first."""

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def choose(
        self, problem: Any, valid: Population, scores: Floats, places: int, rng: np.random.Generator
    ) -> Indices:
        """Which of the valid members survive."""
        raise NotImplementedError

    def _do(
        self, problem: Any, pop: Population, *args: Any, n_survive: int, **kwargs: Any
    ) -> Population:
        scores, violation = scores_of(pop)
        order, n_valid = (
            np.argsort(np.maximum(violation, 0), kind="stable"),
            int((violation <= 0).sum()),
        )
        valid = order[:n_valid]
        if n_valid:
            places = min(n_survive, n_valid)
            valid = valid[
                self.choose(problem, pop[valid], scores[valid], places, kwargs["random_state"])
            ]
        return pop[np.concatenate([valid, order[n_valid:]])[:n_survive]]


def run_on_stand_ins(
    survival: Survival, problem: Any, points: Floats, places: int, rng: np.random.Generator
) -> tuple[Indices, Population]:
    """The rows that a pymoo survival keeps of these points, and the stand-ins that it labelled."""
    stand_ins = population_of(np.arange(len(points), dtype=np.int32)[:, None])
    set_scores(stand_ins, points, np.zeros(len(points)), constrained=False)
    with warnings.catch_warnings():  # pymoo's normalisation switches all warnings off for good
        kept = survival._do(problem, stand_ins, n_survive=places, random_state=rng)
    return np.array([member.X[0] for member in kept], dtype=np.intp), stand_ins


def at_least_two_objectives(scores: Floats) -> Floats:
    """Normalised scores. A single objective is doubled, which changes no comparison."""
    points = normalise(scores)
    return points if points.shape[1] > 1 else np.hstack([points, points])
