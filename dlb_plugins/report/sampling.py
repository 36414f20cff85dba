"""Choose the plans to show, when a front is too long to show in full."""

from collections.abc import Sequence

import numpy as np

from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import Plan


def representatives(
    problem: LineProblem, plans: Sequence[Plan], chosen: int, most: int
) -> list[int]:
    """Up to `most` plans: the chosen one, the best in each objective, then evenly spaced others."""
    scores = problem.signs * [list(plan.objectives.values()) for plan in plans]
    first = list(dict.fromkeys([chosen, *scores.argmin(axis=0).tolist()]))[:most]
    others = [k for k in range(len(plans)) if k not in first]
    spread = np.linspace(0, len(others) - 1, min(most - len(first), len(others)))
    return sorted([*first, *(others[round(place)] for place in spread)])
