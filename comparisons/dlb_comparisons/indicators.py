"""The built-in quality indicators. All see minimised, normalised objectives."""

import moocore
import numpy as np

from dlb_plugins import Indicator, Yardstick
from dlb_plugins.toolkit import TOLERANCE, Floats

MOST_PLANS_FOR_EXACT_VOLUME = {5: 1000, 6: 200, 7: 70, 8: 40, 9: 25, 10: 20}
"""By number of objectives. Such a front takes about 20 ms. Below 5 objectives there is no limit."""
VOLUME_SAMPLES = 2**15
"""For larger fronts. This many samples take 10 ms for 200 plans, with an error of about 1%."""


class Hypervolume(Indicator):
    """The volume that a front dominates, up to the reference point. More is better.

    With a study's `hv_reference`, it is in the objectives' own units. It is approximated for large
    fronts of five objectives or more.
    """

    title = "hypervolume"
    maximise = True

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        if yardstick.hv_reference is None:
            return _volume(front, np.full(front.shape[1], yardstick.reference_point))
        return _volume(yardstick.ideal + yardstick.span * front, yardstick.hv_reference)


def is_volume_approximated(front: Floats) -> bool:
    n_plans, n_objectives = front.shape
    return bool(n_objectives > 4 and n_plans > MOST_PLANS_FOR_EXACT_VOLUME[min(n_objectives, 10)])


def _volume(front: Floats, reference: Floats) -> float:
    inside = front[(front < reference).all(axis=1)]
    if not len(inside):
        return 0.0
    if front.shape[1] == 1:
        return float(reference[0] - inside.min())
    if not is_volume_approximated(inside):
        return float(moocore.hypervolume(inside, ref=reference))
    sides = reference - inside.min(axis=0)  # the approximation is most accurate in a cube
    share = moocore.hv_approx((inside - reference) / sides, ref=0, nsamples=VOLUME_SAMPLES)
    return float(share * sides.prod())


class IGD(Indicator):
    """The mean distance from a point of the reference front to the nearest plan. Less is better."""

    title = "IGD"

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        return float(moocore.igd(*_with_reference(front, yardstick)))


class IGDPlus(Indicator):
    """IGD that counts only the objectives in which a plan is worse. Less is better."""

    title = "IGD+"

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        return float(moocore.igd_plus(*_with_reference(front, yardstick)))


class Epsilon(Indicator):
    """The least shift by which a front covers the reference front (additive). Less is better."""

    title = "additive epsilon"

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        return float(moocore.epsilon_additive(*_with_reference(front, yardstick)))


def _with_reference(front: Floats, yardstick: Yardstick) -> list[Floats]:
    """The front and the reference front. A proven one is scaled by its own range, not the runs'."""
    both = [front, yardstick.front]
    if front.shape[1] == 1:  # moocore takes two objectives or more
        return [np.column_stack([each, np.zeros(len(each))]) for each in both]
    if not yardstick.is_proven:
        return both
    extent = np.ptp(yardstick.front, axis=0)
    size = np.maximum(np.abs(yardstick.ideal + yardstick.span * yardstick.front[0]), 1)
    return [each / np.where(extent > TOLERANCE, extent, size / yardstick.span) for each in both]


class Coverage(Indicator):
    """The mean share of a rival's plans that a front weakly dominates. More is better."""

    title = "coverage"
    maximise = True
    uses_rivals = True

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        shares = [covered_share(front, rival) for rival in yardstick.rivals]
        return float(np.mean(shares)) if shares else 1.0


def covered_share(front: Floats, rival: Floats) -> float:
    """Zitzler and Thiele's C(front, rival)."""
    if not len(rival):
        return 1.0
    covers = np.ones((len(rival), len(front)), dtype=bool)
    for own, theirs in zip(front.T.copy(), rival.T + TOLERANCE, strict=True):
        covers &= own <= theirs[:, None]  # much faster where `own` is contiguous
    return np.count_nonzero(covers.any(axis=1)) / len(rival)


class Gap(Indicator):
    """For one objective: the relative difference from the best value. Less is better.

    The best is the optimum, or else the best of any run. If it is 0, apart from rounding errors,
    this is the absolute difference.
    """

    title = "gap to the best value"

    def applies_to(self, n_objectives: int) -> bool:
        return n_objectives == 1

    def measure(self, front: Floats, yardstick: Yardstick) -> float:
        own, best = (
            float(yardstick.ideal[0] + yardstick.span[0] * f.min())
            for f in (front, yardstick.front)
        )
        return shortfall(own, best)


def shortfall(own: float, best: float) -> float:
    """By what share of `best` a score is worse. If `best` is 0, by what amount."""
    if abs(own - best) <= TOLERANCE * max(abs(own), abs(best), 1):
        return 0.0
    return (own - best) / (abs(best) if abs(best) > TOLERANCE * max(abs(own), 1) else 1.0)
