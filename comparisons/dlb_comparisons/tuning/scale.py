"""One scale for all trials on an instance. Pilot runs fix it before the first trial."""

from collections.abc import Sequence

import numpy as np

from dlb_comparisons.analysis import reference_sets
from dlb_comparisons.indicators import Hypervolume
from dlb_comparisons.running.store import Run
from dlb_comparisons.settings.study import Case, seeks_one_plan
from dlb_plugins import InputError, LineProblem
from dlb_plugins.toolkit import Floats


class Scale:
    """Scores a run. More is better, and a run without a plan gets 0."""

    def __init__(self, case: Case, problem: LineProblem, pilots: Sequence[Run]) -> None:
        self._signs, self._seeks_one_plan = problem.signs, seeks_one_plan(problem)
        fronts = [run.front * self._signs for run in pilots if len(run.front)]
        if not fronts:
            cause = next((run.error for run in pilots if run.error), "Raise the budget")
            raise InputError(
                f"{case.label}: neither the defaults nor random search found a valid plan, so "
                f"there is no scale for the trials. {cause}"
            )
        scores = np.vstack(fronts)
        self._best = reference_sets.undominated(scores, self._seeks_one_plan)
        best = reference_sets.Best(reference_sets.BEST_KNOWN, self._best, [])
        self.yardstick = reference_sets.yardstick_of(scores, best, None)

    def score(self, run: Run) -> float:
        if not len(run.front):
            return 0.0
        scores, yardstick = run.front * self._signs, self.yardstick
        if self._seeks_one_plan:
            return self._by_priority(scores[0])
        return Hypervolume().measure((scores - yardstick.ideal) / yardstick.span, yardstick)

    def _by_priority(self, scores: Floats) -> float:
        """Between 0 and 2, and 1 for the pilots' best plan.

        The first objective that differs from that plan's decides. Each objective has its own band
        of the scale, so no gain in a later one makes up for a loss in an earlier one.
        """
        gains = np.round((self._best[0] - scores) / self.yardstick.span, 9)
        for k in np.flatnonzero(gains):
            bands = len(gains) - 1 - k + abs(gains[k]) / (1 + abs(gains[k]))
            return float(1 + np.sign(gains[k]) * bands / len(gains))
        return 1.0
