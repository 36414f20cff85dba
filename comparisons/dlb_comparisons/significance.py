"""Statistical tests, on values of which more is better. `None` is a test that cannot be made."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from dlb_plugins.toolkit import Floats

ALPHA = 0.05


class Contrast(NamedTuple):
    """One algorithm against a rival. `p` is corrected for the number of rivals.

    `effect` is Vargha and Delaney's A12: how often its run beats the rival's, ties counting half.
    """

    p: float | None
    effect: float
    is_ahead: bool

    @property
    def mark(self) -> str:
        if self.p is None or self.p >= ALPHA:
            return "≈"
        return "+" if self.is_ahead else "−"


def rank_sum(own: Floats, rival: Floats) -> float | None:
    """The two-sided Wilcoxon rank-sum test."""
    if not _can_be_tested(own, rival):
        return None
    return float(stats.mannwhitneyu(own, rival).pvalue)


def t_test(own: Floats, rival: Floats) -> float | None:
    """The papers' one-tailed Student's t-test, towards whichever mean is ahead."""
    if not _can_be_tested(own, rival):
        return None
    if np.ptp(own) == np.ptp(rival) == 0:  # t is infinite: take the chance of so clean a split
        return 1 / math.comb(len(own) + len(rival), len(own))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # scipy's, about a constant sample
        return float(stats.ttest_ind(own, rival).pvalue / 2)


def _can_be_tested(own: Floats, rival: Floats) -> bool:
    return bool(min(len(own), len(rival)) > 1 and np.ptp(np.concatenate([own, rival])) > 0)


def effect_size(own: Floats, rival: Floats) -> float:
    ranks = stats.rankdata(np.concatenate([own, rival]))[: len(own)]
    return float((ranks.mean() - (len(own) + 1) / 2) / len(rival))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. A test that could not be made still counts as one."""
    corrected, highest = list(p_values), 0.0
    for step, (p, k) in enumerate(sorted((p, k) for k, p in enumerate(p_values) if p is not None)):
        corrected[k] = highest = max(highest, min(p * (len(p_values) - step), 1.0))
    return corrected


def contrasts(values: Floats, focus: int, test: str) -> dict[int, Contrast]:
    """One row against each of the others."""
    own, rivals = values[focus], [k for k in range(len(values)) if k != focus]
    p_values = holm([(t_test if test == "t-test" else rank_sum)(own, values[k]) for k in rivals])
    found = {}
    for k, p in zip(rivals, p_values, strict=True):
        effect = effect_size(own, values[k])
        found[k] = Contrast(
            p, effect, bool(own.mean() > values[k].mean() if test == "t-test" else effect > 0.5)
        )
    return found


class Ranking(NamedTuple):
    """Mean ranks from 1, Friedman's p, and Nemenyi's critical difference between two of them."""

    mean_ranks: Floats
    p: float | None
    critical_difference: float | None


def friedman(values: Floats) -> Ranking:
    """For a row for each algorithm, and a column for each block."""
    n_algorithms, n_blocks = values.shape
    mean_ranks = stats.rankdata(-values, axis=0).mean(axis=1)
    if n_algorithms < 2 or n_blocks < 2 or not np.ptp(values, axis=0).any():
        return Ranking(mean_ranks, None, None)
    if n_algorithms == 2:  # then Friedman's is the sign test
        p = stats.binomtest(
            int((values[0] > values[1]).sum()), int((values[0] != values[1]).sum())
        ).pvalue
    else:
        p = stats.friedmanchisquare(*values).pvalue
    q = stats.studentized_range.ppf(1 - ALPHA, n_algorithms, np.inf) / math.sqrt(2)
    return Ranking(
        mean_ranks, float(p), float(q * math.sqrt(n_algorithms * (n_algorithms + 1) / 6 / n_blocks))
    )
