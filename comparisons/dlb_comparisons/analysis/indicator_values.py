"""Indicators for the runs on one case, all against the same reference set."""

import bisect
import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlb_comparisons.analysis.reference_sets import (
    KNOWN,
    PROVEN,
    Best,
    Claim,
    best_of,
    in_order,
    undominated,
    yardstick_of,
)
from dlb_comparisons.running.store import Run
from dlb_comparisons.settings.study import Case
from dlb_plugins import Indicator, Objective, PluginError, Yardstick
from dlb_plugins.toolkit import Floats

RANK = "rank"
"""The one measure of a lexicographic case: 1 for the best plan known, 2 for the next, and so on."""


@dataclass(frozen=True)
class CaseRuns:
    """A case's runs, by algorithm. Those from `n_ours` on are outside ones, which may have none.

    `values` has an array for each algorithm, by indicator. If no run found a valid plan, there are
    no values, no `best` and no `yardstick`.
    """

    case: Case
    objectives: Sequence[Objective]
    lexicographic: bool
    runs: Sequence[Sequence[Run]]
    n_ours: int
    reference: Run | None = None
    published: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    best: Best | None = None
    yardstick: Yardstick | None = None
    indicators: Mapping[str, Indicator] = field(default_factory=dict)
    values: dict[str, list[Floats]] = field(default_factory=dict)

    @functools.cached_property
    def signs(self) -> Floats:
        return np.array([-1.0 if each.maximise else 1.0 for each in self.objectives])

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.objectives]

    @property
    def maximised(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.objectives if each.maximise)

    @property
    def seeks_one_plan(self) -> bool:
        return self.lexicographic or len(self.objectives) == 1

    @property
    def main_indicator(self) -> str:
        """The indicator by which algorithms are ranked: the first that applies."""
        return next(iter(self.values))

    @property
    def progress_indicator(self) -> str:
        """The first indicator that needs no rivals, and so can be measured during a run."""
        alone = (name for name in self.values if not self.uses_rivals(name))
        return next(alone, self.main_indicator)

    def uses_rivals(self, name: str) -> bool:
        return name in self.indicators and self.indicators[name].uses_rivals

    def direction(self, name: str) -> int:
        """1 if more of an indicator is better, and otherwise -1."""
        return 1 if name in self.indicators and self.indicators[name].maximise else -1

    def merit(self, indicator: str | None = None) -> list[Floats]:
        """An indicator's values, by default the main one's, with signs such that more is better."""
        name = indicator or self.main_indicator
        return [values * self.direction(name) for values in self.values[name]]

    def scores(self, front: Any) -> Floats:
        """Objective values, with signs such that less is better."""
        return np.asarray(np.reshape(front, (-1, len(self.objectives))) * self.signs)

    def normalised(self, front: Any) -> Floats:
        assert self.yardstick is not None
        return np.asarray((self.scores(front) - self.yardstick.ideal) / self.yardstick.span)

    def value_of(self, name: str, front: Any) -> float:
        """An indicator's value for any front that has a plan, with no rivals."""
        if self.lexicographic:
            return bisect.bisect_left(self._plans_in_order, in_order(self.scores(front))[0]) + 1
        assert self.yardstick is not None
        return _value(name, self.indicators[name], self.normalised(front), self.yardstick)

    def rank_of(self, run: Run) -> float:
        return self.value_of(RANK, run.front) if len(run.front) else len(self._plans_in_order) + 1

    @functools.cached_property
    def _plans_in_order(self) -> list[tuple[float, ...]]:
        assert self.best is not None
        plans = [self.scores(run.front) for runs in self.runs for run in runs]
        return in_order(np.vstack([self.best.scores, *plans]))


def measure(
    unmeasured: CaseRuns, labels: Sequence[str], indicators: Mapping[str, Indicator]
) -> CaseRuns:
    """The case with its yardstick and values. `labels` name the algorithms."""
    if not any(len(run.front) for runs in unmeasured.runs for run in runs):
        return unmeasured
    case = _with_yardstick(unmeasured, labels)
    if case.lexicographic:
        ranks = [np.array([case.rank_of(run) for run in runs], dtype=float) for runs in case.runs]
        return dataclasses.replace(case, values={RANK: ranks})
    apt = {name: each for name, each in indicators.items() if each.applies_to(len(case.objectives))}
    fronts = [[case.normalised(run.front) for run in runs] for runs in case.runs]
    assert case.yardstick is not None
    values = {name: _values(name, each, fronts, case.yardstick) for name, each in apt.items()}
    return dataclasses.replace(case, indicators=apt, values=values)


def _with_yardstick(case: CaseRuns, labels: Sequence[str]) -> CaseRuns:
    def scores_of(runs: Sequence[Run]) -> Floats:
        return np.vstack([case.scores([]), *(case.scores(run.front) for run in runs)])

    found = [(label, scores_of(runs)) for label, runs in zip(labels, case.runs, strict=True)]
    checked, unchecked = dict(found[: case.n_ours]), dict(found[case.n_ours :])
    reference = [case.reference] if case.reference else []
    checked["the reference"] = scores_of(reference)
    rows: Any = case.case.known
    known = case.scores([[row[name] for name in case.names] for row in rows])
    unchecked["the known value"] = known
    proofs = (
        run
        for run in (*reference, *(run for runs in case.runs for run in runs))
        if run.status == "optimal" and len(run.front) and not run.thinned
    )
    claims = [Claim(PROVEN, case.scores(run.front)) for run in list(proofs)[:1]]
    if case.case.has_known_optimum:
        claims.append(Claim(KNOWN, undominated(known, lexicographic=True)))
    if record := case.case.book_record:
        unchecked["the book's record"] = recorded = case.scores(record.values)
        claims += [Claim(PROVEN, recorded)] * record.is_proven
    best = best_of(checked, unchecked, claims, case.lexicographic)
    point = case.case.hv_reference
    yardstick = yardstick_of(
        np.vstack([*checked.values(), *unchecked.values()]),
        best,
        None if point is None else case.scores(point)[0],
    )
    return dataclasses.replace(case, best=best, yardstick=yardstick)


def _values(
    name: str, indicator: Indicator, fronts: list[list[Floats]], yardstick: Yardstick
) -> list[Floats]:
    nothing = np.full((1, len(yardstick.ideal)), yardstick.reference_point)
    if yardstick.hv_reference is not None:
        nothing = np.maximum(nothing, (yardstick.hv_reference - yardstick.ideal) / yardstick.span)

    def value(algorithm: int, position: int, front: Floats) -> float:
        theirs = (
            row[position % len(row)] for k, row in enumerate(fronts) if row and k != algorithm
        )
        rivals = [each for each in theirs if len(front) or len(each)] or [yardstick.front]
        with_rivals = dataclasses.replace(yardstick, rivals=rivals)
        return _value(name, indicator, front if len(front) else nothing, with_rivals)

    values = [
        np.array([value(k, position, front) for position, front in enumerate(row)])
        for k, row in enumerate(fronts)
    ]
    # A run with no plan is measured at the reference point, and is never better than another.
    worst = (np.min if indicator.maximise else np.max)(np.concatenate(values))
    for own, row in zip(values, fronts, strict=True):
        own[[not len(front) for front in row]] = worst
    return values


def _value(name: str, indicator: Indicator, front: Floats, yardstick: Yardstick) -> float:
    value = indicator.measure(front, yardstick)
    if not math.isfinite(value):
        raise PluginError(f"the indicator {name} gave {value}, and must give a finite number")
    return float(f"{value:.12g}")  # so that a rounding error does not break a tie
