"""How often a run reaches a target, and with how much work."""

import bisect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.reference_sets import in_order, rounded
from dlb_comparisons.running.store import Run


class TimeToTarget(NamedTuple):
    """When a run was first seen to have reached the target. An outside run does not say."""

    evaluations: int | None
    seconds: float | None


class Successes(NamedTuple):
    """`times` has a list for each algorithm, with `None` for a run that fell short."""

    target: Sequence[float]
    times: list[list[TimeToTarget | None]]


def successes(findings: Findings, case: CaseRuns) -> Successes:
    """The case's target, and when each run reached it."""
    target, name = _target(case), case.progress_indicator

    def is_enough(value: float) -> bool:
        return rounded(value * case.direction(name)) >= rounded(target[0] * case.direction(name))

    def reaches(front: Any, value: float | None = None) -> bool:
        """A finished run brings its indicator's `value`, which is costly to compute again."""
        if not len(front):
            return False
        if case.seeks_one_plan:
            return in_order(case.scores(front))[0] <= in_order(case.scores(target))[0]
        return is_enough(case.value_of(name, front) if value is None else value)

    times = [
        [
            _time_to_target(findings, run, reaches) if reaches(run.front, value) else None
            for run, value in zip(runs, values, strict=True)
        ]
        for runs, values in zip(case.runs, case.values[name], strict=True)
    ]
    return Successes(target, times)


def _target(case: CaseRuns) -> Sequence[float]:
    """For a front it is midway between the two best means, as in INSGAII's paper, table 8."""
    if case.case.target is not None:
        return np.ravel(case.case.target).tolist()  # type: ignore[no-any-return]
    assert case.best is not None
    if case.seeks_one_plan:
        return (case.best.scores[0] * case.signs).tolist()  # type: ignore[no-any-return]
    name = case.progress_indicator
    means = sorted(merit.mean() for merit in case.merit(name) if len(merit))
    return [float(np.mean(means[-2:]) * case.direction(name))]


def _time_to_target(findings: Findings, run: Run, reaches: Callable[[Any], bool]) -> TimeToTarget:
    if not (moments := findings.history(run)):
        return TimeToTarget(None, None)
    first = bisect.bisect_left(moments, True, hi=len(moments) - 1, key=lambda at: reaches(at[2]))
    return TimeToTarget(*moments[first][:2])
