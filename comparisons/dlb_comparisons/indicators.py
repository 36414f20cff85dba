"""The built-in quality indicators. All see minimised, normalised objectives."""

import moocore
import numpy as np

from dlb_plugins import Indicator, Yardstick
from dlb_plugins.toolkit import TOLERANCE, Floats, close


class Hypervolume(Indicator):
    """The volume that a front dominates, up to the reference point. More is better."""

    maximise = True

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        if front.shape[1] == 1:
            return max(yardstick.reference_point - float(front.min()), 0.0)
        return float(moocore.hypervolume(front, ref=[yardstick.reference_point] * front.shape[1]))


class IGD(Indicator):
    """The mean distance from a point of the reference front to the nearest plan. Less is better."""

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        return float(moocore.igd(_padded(front), _padded(yardstick.front)))


class IGDPlus(Indicator):
    """IGD that counts only the objectives in which a plan is worse. Less is better."""

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        return float(moocore.igd_plus(_padded(front), _padded(yardstick.front)))


class Epsilon(Indicator):
    """The least shift by which a front covers the reference front (additive). Less is better."""

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        return float(moocore.epsilon_additive(_padded(front), _padded(yardstick.front)))


class Coverage(Indicator):
    """The share of a rival's plans that a front equals or beats, on average. More is better."""

    maximise = True

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        shares = []
        for rival in yardstick.rivals:
            covers = np.ones((len(rival), len(front)), dtype=bool)
            for own, theirs in zip(front.T, rival.T, strict=True):
                covers &= own <= theirs[:, None] + TOLERANCE
            shares.append(covers.any(axis=1).mean() if len(rival) else 1.0)
        return float(np.mean(shares)) if shares else 1.0


class Gap(Indicator):
    """For one objective: the shortfall from the best value, as a share of it. Less is better.

    The best is the proven optimum, or else the best of any run. If it is 0, this is the shortfall.
    """

    def applies_to(self, n_objectives: int) -> bool:
        return n_objectives == 1

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        own, best = (
            float(yardstick.ideal[0] + yardstick.span[0] * f.min())
            for f in (front, yardstick.front)
        )
        return 0.0 if close(own, best) else (own - best) / (abs(best) or 1.0)


def _padded(front: Floats) -> Floats:
    """moocore takes two objectives or more."""
    return front if front.shape[1] > 1 else np.column_stack([front, np.zeros(len(front))])
