"""SMS-EMOA's survival."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.sms import LeastHypervolumeContributionSurvival
from pymoo.core.population import Population

from dlb_operators.survivals.scaled import ScaledSurvival, at_least_two_objectives, run_on_stand_ins
from dlb_plugins.toolkit import Floats, Indices


class HypervolumeContribution(ScaledSurvival):
    """pymoo's SMS-EMOA survival, which drops the least contribution first. Beume et al. (2007)."""

    def choose(
        self, problem: Any, valid: Population, scores: Floats, places: int, rng: np.random.Generator
    ) -> Indices:
        survival = LeastHypervolumeContributionSurvival()
        return run_on_stand_ins(survival, problem, at_least_two_objectives(scores), places, rng)[0]
