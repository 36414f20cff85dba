"""SPEA2's survival."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population

from dlb_operators.survivals.scaled import ScaledSurvival, run_on_stand_ins
from dlb_plugins.toolkit import Floats, Indices, normalise, set_labels


class Strength(ScaledSurvival):
    """pymoo's SPEA2 survival, on normalised objectives. Zitzler et al. (2001).

    It labels raw fitness as `rank` and sparseness as `crowding`, so that a tournament is SPEA2's.
    """

    def choose(
        self, problem: Any, valid: Population, scores: Floats, places: int, rng: np.random.Generator
    ) -> Indices:
        kept, stand_ins = run_on_stand_ins(SPEA2Survival(), problem, normalise(scores), places, rng)
        set_labels(valid, rank=stand_ins.get("SPEA_R"), crowding=-stand_ins.get("SPEA_D"))
        return kept
