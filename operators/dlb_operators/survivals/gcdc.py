"""INSGAII's group global crowd degree comparison."""

import numpy as np

from dlb_operators.survivals.base import RankingSurvival
from dlb_plugins.toolkit import TOLERANCE, Floats, Indices, normalise


class GCDC(RankingSurvival):
    """Cuts the last rank by groups, keeping the members that lie farthest from their group.

    Xu et al. (2023, INSGAII), section 3.5.2. A member's group is the first objective on which it
    is best, and the rest form a group too. Each group gets places in proportion to its size
    (largest remainder method). Distances are measured on normalised objectives.
    """

    def cut(self, scores: Floats, places: int) -> Indices:
        points = normalise(scores)
        is_best = np.column_stack([points <= TOLERANCE, np.ones(len(points), dtype=bool)])
        group = is_best.argmax(axis=1)
        quota, remainder = np.divmod(np.bincount(group) * places, len(points))
        quota[np.argsort(-remainder, kind="stable")[: places - quota.sum()]] += 1
        kept = []
        for number in np.flatnonzero(quota):
            members = np.flatnonzero(group == number)
            # Equation 30's sum of squared distances rises with the distance from the group's mean.
            spread = ((points[members] - points[members].mean(axis=0)) ** 2).sum(axis=1)
            kept.append(members[np.argsort(-spread, kind="stable")[: quota[number]]])
        return np.concatenate(kept)
