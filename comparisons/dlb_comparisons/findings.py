"""What a study shows: its measured cases, their ranking, and the verdict in words."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dlb_comparisons.measuring import Measured
from dlb_comparisons.significance import ALPHA, Contrast, Ranking, contrasts, friedman
from dlb_comparisons.study import Study
from dlb_plugins import Indicator
from dlb_plugins.toolkit import Floats, counted, listed

FEWEST_INSTANCES_AS_BLOCKS = 5


@dataclass(frozen=True)
class Findings:
    study: Study
    cases: Sequence[Measured]
    indicators: Mapping[str, Indicator]

    @functools.cached_property
    def labels(self) -> list[str]:
        return self.study.labels

    @property
    def solved(self) -> list[Measured]:
        return [case for case in self.cases if case.values]

    def merit(self, case: Measured, indicator: str | None = None) -> Floats:
        """An indicator's values, or the headline's, turned so that more is better."""
        name = indicator or case.headline
        return case.values[name] * (1 if self.indicators[name].maximise else -1)

    def contrasts(
        self, case: Measured, indicator: str, test: str | None = None
    ) -> dict[int, Contrast]:
        """The first algorithm against each of the others."""
        return contrasts(self.merit(case, indicator), 0, test or self.study.test)

    @property
    def blocks(self) -> str:
        """Few instances are too few to rank by, and runs with the same seed are paired."""
        return "instance" if len(self.solved) >= FEWEST_INSTANCES_AS_BLOCKS else "instance and seed"

    @functools.cached_property
    def ranking(self) -> Ranking:
        merits = [self.merit(case) for case in self.solved]
        if self.blocks == "instance":
            merits = [np.median(merit, axis=1, keepdims=True) for merit in merits]
        return friedman(np.hstack(merits))

    def mean_ranks(self) -> dict[str, float]:
        """By algorithm, the best first."""
        ranks = self.ranking.mean_ranks.tolist() if self.solved else []
        return dict(sorted(zip(self.labels, ranks, strict=False), key=lambda each: each[1]))

    def verdict(self) -> list[str]:
        """Who won, by how much, and how surely."""
        if not self.solved:
            return ["No run found a valid plan, so there is nothing to compare."]
        if len(self.labels) == 1:
            return [f"{self.labels[0]} is the only algorithm, so there is nothing to compare."]
        if not any(np.ptp(self.merit(case)) for case in self.solved):
            return [
                "No winner: all runs of all algorithms tie.",
                "With no difference, there is nothing to test.",
            ]
        ranks, medians = (
            self.ranking.mean_ranks,
            np.sum([np.median(self.merit(c), axis=1) for c in self.solved], axis=0),
        )
        first, second = map(int, np.lexsort((-medians, ranks))[:2])
        duels = [
            contrasts(self.merit(case), first, self.study.test)[second] for case in self.solved
        ]
        wins, losses = (sum(duel.mark == mark for duel in duels) for mark in "+−")
        if ranks[first] == ranks[second]:
            opening = (
                "No winner: "
                f"{listed(self.labels[k] for k in np.flatnonzero(ranks == ranks[first]))} share "
                "first place."
            )
        elif wins > losses:
            opening = f"{self.labels[first]} wins, ahead of {self.labels[second]}."
        else:
            opening = (
                f"No clear winner: {self.labels[first]} ranks first, but not surely ahead of "
                f"{self.labels[second]}."
            )
        return [
            opening,
            self._margin(first, second),
            self._certainty(duels, wins, losses),
            *self._overall(),
        ]

    def _margin(self, first: int, second: int) -> str:
        parts = []
        for name in dict.fromkeys(case.headline for case in self.solved):
            medians = np.mean(
                [np.median(c.values[name], axis=1) for c in self.solved if c.headline == name],
                axis=0,
            )
            own, rival = medians[first], medians[second]
            share = f" ({own / rival - 1:+.1%})" if rival > 0 and name != "gap" else ""
            parts.append(f"{name} is {shown(name, own)} against {shown(name, rival)}{share}")
        averaged = f", averaged over {len(self.solved)} instances" if len(self.solved) > 1 else ""
        return (
            f"{self.labels[first]} against {self.labels[second]}{averaged}: the median "
            f"{', and the median '.join(parts)}."
        )

    def _certainty(self, duels: list[Contrast], wins: int, losses: int) -> str:
        runs, rivals = self.study.runs, len(self.labels) - 1
        tails = 1 if self.study.test == "t-test" else 2
        if runs < 2 or (not wins + losses and tails * rivals / math.comb(2 * runs, runs) >= ALPHA):
            return (
                f"With {counted(runs, 'run')} each there are too few runs to tell a difference "
                "from chance."
            )
        p = f", p = {shown_p(duels[0].p)}" if len(duels) == 1 and duels[0].p is not None else ""
        return (
            f"The first is significantly better on {wins} of {counted(len(duels), 'instance')} "
            f"and worse on {losses} "
            f"({self.study.test} with Holm's correction, at {ALPHA}{p}), and its run beats the "
            "other's "
            f"{np.mean([duel.effect for duel in duels]):.0%} of the time (A12)."
        )

    def _overall(self) -> list[str]:
        if self.ranking.p is None:
            return []
        finding = "differ" if self.ranking.p < ALPHA else "are not shown to differ"
        return [
            f"Taken together, the algorithms {finding} (Friedman, p = {shown_p(self.ranking.p)})."
        ]


def shown(indicator: str, value: float) -> str:
    return (
        f"{value:.2%}"
        if indicator == "gap"
        else f"{value:.4f}"
        if abs(value) < 1000
        else f"{value:,.0f}"
    )


def shown_p(p: float | None) -> str:
    return "not tested" if p is None else f"{p:.2g}"
