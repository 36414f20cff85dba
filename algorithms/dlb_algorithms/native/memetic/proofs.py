"""Testing for optimality by lower bounds, and reporting a proof."""

import numpy as np

from dlb_plugins import LineProblem
from dlb_plugins.toolkit import TOLERANCE, Archive, Floats, notice


def attains_bounds(front: Floats, bounds: Floats, lexicographic: bool) -> bool:
    """Whether a front weakly dominates every lower-bound vector, and so is optimal."""
    if lexicographic:
        bounds = bounds[np.lexsort(bounds.T[::-1])[:1]]
    if not np.isfinite(bounds).all():
        return False
    allowed = bounds + TOLERANCE * np.abs(bounds)
    return all((front <= row).all(axis=1).any() for row in allowed)


def conclude(problem: LineProblem, front: Archive) -> None:
    """Report a front that is proven complete."""
    ledger = problem.ledger
    if not len(front):
        ledger.conclude("infeasible", None)
        return
    is_one_plan = problem.n_obj == 1 or problem.lexicographic
    ledger.conclude(
        "optimal", float(front.scores[0, 0] * problem.signs[0]) if is_one_plan else None
    )
    if ledger.archive is not None and len(front) > 1:
        # A thinned archive may hold plans that are dominated only by plans that it has dropped.
        ledger.archive.add(front.genomes, front.scores, np.zeros(len(front)))
        if len(front) > ledger.archive.size:
            notice(
                f"the whole front has {len(front)} plans, and is thinned to {ledger.archive.size}. "
                "Raise archive_size to keep them all"
            )
