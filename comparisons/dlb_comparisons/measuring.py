"""Indicators for the runs on one case, all against the same yardstick."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import moocore
import numpy as np

from dlb_comparisons.running.store import Run
from dlb_comparisons.study import Case
from dlb_plugins import Indicator, Objective, PluginError, Yardstick
from dlb_plugins.toolkit import TOLERANCE, Floats, thin

MOST_REFERENCE_POINTS = 1000
Grid: TypeAlias = list[list[Run]]
"""By algorithm, then by seed."""


@dataclass(frozen=True)
class Measured:
    """`values` has a row for each algorithm and a column for each seed, by indicator.

    If no run found a valid plan there is no `yardstick`, and there are no values.
    """

    case: Case
    objectives: tuple[Objective, ...]
    runs: Grid
    yardstick: Yardstick | None
    values: dict[str, Floats]
    is_proven: bool
    """Whether the reference front is a proven optimum."""

    @property
    def signs(self) -> Floats:
        return np.array([-1.0 if each.maximise else 1.0 for each in self.objectives])

    @property
    def headline(self) -> str:
        """The indicator by which algorithms are ranked: the first that applies."""
        return next(iter(self.values))

    def normalised(self, front: Floats) -> Floats:
        assert self.yardstick is not None
        points = (
            np.reshape(front, (-1, len(self.objectives))) * self.signs - self.yardstick.ideal
        ) / self.yardstick.span
        return np.asarray(points)


def measure(
    case: Case,
    objectives: tuple[Objective, ...],
    runs: Grid,
    reference: Run | None,
    indicators: Mapping[str, Indicator],
) -> Measured:
    measured = Measured(case, objectives, runs, None, {}, False)
    found = [
        run for run in (*(run for row in runs for run in row), reference) if run and len(run.front)
    ]
    if not found:
        return measured
    yardstick = _yardstick(np.vstack([run.front for run in found]) * measured.signs)
    proven = len(objectives) == 1 and any(run.status == "optimal" for run in found)
    measured = dataclasses.replace(measured, yardstick=yardstick, is_proven=proven)
    fronts = [[measured.normalised(run.front) for run in row] for row in runs]
    for name, indicator in indicators.items():
        if indicator.applies_to(len(objectives)):
            measured.values[name] = _values(name, indicator, fronts, yardstick)
    return measured


def _yardstick(scores: Floats) -> Yardstick:
    """The bounds enclose every run's front, so that even the worst has some hypervolume."""
    ideal, span = scores.min(axis=0), np.ptp(scores, axis=0)
    span = np.where(span > TOLERANCE * np.abs(ideal), span, np.maximum(np.abs(ideal), 1))
    front = np.unique(scores[moocore.is_nondominated(scores)], axis=0)
    front = front[:: len(front) // (5 * MOST_REFERENCE_POINTS) + 1]
    return Yardstick((front[thin(front, MOST_REFERENCE_POINTS)] - ideal) / span, ideal, span)


def _values(
    name: str, indicator: Indicator, fronts: list[list[Floats]], yardstick: Yardstick
) -> Floats:
    values = np.empty((len(fronts), len(fronts[0])))
    nothing = np.full((1, len(yardstick.ideal)), yardstick.reference_point)
    for (algorithm, seed), _ in np.ndenumerate(values):
        front = fronts[algorithm][seed]
        rivals = [
            row[seed]
            for k, row in enumerate(fronts)
            if k != algorithm and (len(front) or len(row[seed]))
        ]
        value = indicator.measure(
            front if len(front) else nothing,
            dataclasses.replace(yardstick, rivals=rivals or [yardstick.front]),
        )
        if not math.isfinite(value):
            raise PluginError(f"the indicator {name} gave {value}, and must give a finite number")
        values[algorithm, seed] = float(f"{value:.12g}")  # so that rounding breaks no tie
    # A run with no plan is measured at the reference point, and is never better than another.
    empty = np.array([[not len(front) for front in row] for row in fronts])
    values[empty] = values.min() if indicator.maximise else values.max()
    return values
