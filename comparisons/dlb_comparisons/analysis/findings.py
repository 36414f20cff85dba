"""What a study shows: its measured cases, their tests and their ranking."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlb_comparisons.analysis.gathering import outside_rivals
from dlb_comparisons.analysis.indicator_values import RANK, CaseRuns
from dlb_comparisons.analysis.significance import Contrast, Ranking, contrasts, friedman
from dlb_comparisons.running.store import Run
from dlb_comparisons.settings.study import Study
from dlb_plugins.toolkit import Floats

FEWEST_INSTANCES_AS_BLOCKS = 5
"""With fewer instances Friedman's test is too weak, so each seed of each instance is a block."""


@dataclass(frozen=True)
class Findings:
    """All results of a study. `history` and `plans` read those of a run from the folder."""

    study: Study
    cases: Sequence[CaseRuns]
    history: Callable[[Run], Sequence[Any]]
    plans: Callable[[Run], Sequence[Any]]
    _contrasts: dict[tuple[str, str, str], dict[int, Contrast]] = field(default_factory=dict)

    @functools.cached_property
    def labels(self) -> list[str]:
        """Our algorithms, then the outside rivals."""
        return [*self.study.labels, *outside_rivals(self.study)]

    @functools.cached_property
    def headings(self) -> list[str]:
        """The labels as tables and figures have them."""
        return [f"{each} (outside)" if each in self.study.outside else each for each in self.labels]

    @functools.cached_property
    def solved(self) -> list[CaseRuns]:
        return [case for case in self.cases if case.values]

    @property
    def indicators(self) -> list[str]:
        """The indicators that apply to at least one case."""
        found = {name for case in self.solved for name in case.values}
        return [
            name for name in dict.fromkeys([RANK, *self.study.indicator_names]) if name in found
        ]

    @property
    def main_indicators(self) -> list[str]:
        return list(dict.fromkeys(case.main_indicator for case in self.solved))

    def title(self, name: str) -> str:
        """An indicator in words. One with settings, or a subclass without a title, has its spec."""
        if name == RANK:
            return "rank of the best plan"
        indicator = next(c.indicators[name] for c in self.solved if name in c.indicators)
        title = vars(type(indicator)).get("title")
        return name if not title else f"{title} ({name})" if ":" in name else str(title)

    @property
    def criteria(self) -> str:
        """What the algorithms are ranked by, in words."""
        names = self.main_indicators
        return " or ".join("the order of priority" if n == RANK else self.title(n) for n in names)

    def contrasts(self, case: CaseRuns, name: str, test: str | None = None) -> dict[int, Contrast]:
        """The first algorithm against each of the others, by an indicator."""
        key = case.case.label, name, test or self.study.test
        if key not in self._contrasts:
            self._contrasts[key] = contrasts(case.merit(name), 0, key[2], case.uses_rivals(name))
        return self._contrasts[key]

    @functools.cached_property
    def ranked(self) -> list[int]:
        """The algorithms that have runs on every instance, which an outside one need not."""
        return [k for k in range(len(self.labels)) if all(case.runs[k] for case in self.solved)]

    @property
    def blocks(self) -> str:
        """The blocks of Friedman's test: the instances, or with few of them, each seed of each."""
        are_paired = all(
            len(c.runs[k]) == self.study.runs for c in self.solved for k in self.ranked
        )
        is_few = len(self.solved) < FEWEST_INSTANCES_AS_BLOCKS
        return "instance and seed" if is_few and are_paired else "instance"

    def medians(self, case: CaseRuns) -> Floats:
        """The median merit of each ranked algorithm."""
        merit = case.merit()
        return np.array([np.median(merit[k]) for k in self.ranked])

    @functools.cached_property
    def ranking(self) -> Ranking:
        """The mean ranks of the `ranked` algorithms, with Friedman's test."""
        if self.blocks == "instance":
            return friedman(np.column_stack([self.medians(case) for case in self.solved]))
        merits = [case.merit() for case in self.solved]
        return friedman(np.hstack([[merit[k] for k in self.ranked] for merit in merits]))

    @functools.cached_property
    def mean_ranks(self) -> dict[int, float]:
        """By algorithm, the best first. A tie goes to the one whose runs win more often."""
        if not self.solved:
            return {}
        wins = np.zeros(len(self.ranked))
        for case in self.solved:
            merit = [case.merit()[k] for k in self.ranked]
            pooled = np.sort(np.concatenate(merit))
            wins += [np.searchsorted(pooled, each).mean() for each in merit]
        ranks = self.ranking.mean_ranks
        return {self.ranked[k]: float(ranks[k]) for k in np.lexsort((-wins, ranks))}


def shown(indicator: str, value: float) -> str:
    if indicator == "gap":
        return f"{value + 0.0:,.2%}"
    if abs(value) >= 1e12:
        return f"{value:.5g}"
    decimals = 0 if abs(value) >= 1e5 else 2 if indicator == RANK or abs(value) >= 100 else 4
    return f"{value:,.{decimals}f}"


def shown_p(p: float | None) -> str:
    return "not tested" if p is None else f"{p:.2g}"
