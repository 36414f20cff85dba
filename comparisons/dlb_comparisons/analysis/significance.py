"""Statistical tests, on values of which more is better. `None` is a test that cannot be made."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from dlb_comparisons.analysis import permutation
from dlb_plugins.toolkit import Floats

ALPHA = 0.05
DOUBTFUL = (1e-4, 0.2)
"""An approximate p in this range is computed again by permutation. Outside it, no mark changes."""
FEWEST_RUNS_FOR_STUDENT = 10
"""With fewer runs, or with ties, nothing shows that values are normal, as Student's t assumes."""

TOO_FEW = "?"
"""The mark of a test that no results of so few runs could make significant."""

Pair = tuple[Floats, Floats]
"""The runs of two algorithms on one instance."""


class Contrast(NamedTuple):
    """One algorithm against a rival. `p` is corrected for the number of rivals.

    `effect` is Vargha and Delaney's A12: how often its run beats the rival's, ties counting half.
    `least_p` is what p would be if every one of its runs beat every one of the rival's.
    """

    p: float | None
    effect: float
    is_ahead: bool
    least_p: float = 0.0
    has_too_few_runs: bool = False

    @property
    def mark(self) -> str:
        if self.has_too_few_runs:
            return TOO_FEW
        if self.p is None or self.p >= ALPHA:
            return "≈"
        return "+" if self.is_ahead else "−"


def rank_sum(own: Floats, rival: Floats) -> float | None:
    """The two-sided Wilcoxon rank-sum test."""
    return rank_sum_over([(own, rival)]) if min(len(own), len(rival)) > 1 else None


def rank_sum_over(instances: Sequence[Pair]) -> float | None:
    """One rank-sum test of several instances, with runs compared only within each.

    This is van Elteren's test. With one run each, it is the sign test.
    """
    pairs = [pair for pair in instances if np.ptp(np.concatenate(pair)) > 0]
    if not pairs:
        return None
    if not all(permutation.can_count_rank_sums(*map(len, pair)) for pair in pairs):
        if not _is_doubtful(p := _normal_rank_sum(pairs)):
            return p
    chances, observed = zip(*(permutation.rank_sum_chances(*pair) for pair in pairs), strict=True)
    p = permutation.two_sided(permutation.chances_of_sum(chances), sum(observed))
    return p or _normal_rank_sum(pairs)  # 0 only says that p is too small to be drawn or summed


def _normal_rank_sum(pairs: Sequence[Pair]) -> float:
    excess = variance = 0.0
    for own, rival in pairs:
        ranks = stats.rankdata(np.concatenate([own, rival]))
        excess += (ranks[: len(own)] - ranks.mean()).sum()
        variance += len(own) * len(rival) * ranks.var() / (len(ranks) - 1)
    return float(2 * special.ndtr(-max(abs(excess) - 0.5, 0) / math.sqrt(variance)))


def signed_rank(differences: Floats) -> float | None:
    """The two-sided Wilcoxon signed-rank test, for runs that come in pairs."""
    differences = differences[differences != 0]
    if len(differences) < 2:
        return None
    doubled = np.rint(2 * stats.rankdata(np.abs(differences))).astype(int)
    chances = np.zeros(doubled.sum() + 1)
    chances[0] = 1
    for rank in doubled:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return permutation.two_sided(chances, doubled[differences > 0].sum())


def t_test(own: Floats, rival: Floats) -> float | None:
    """The papers' one-tailed t-test, towards whichever mean is ahead.

    With few runs or with ties, p is that of t among all ways to split the runs, not Student's.
    """
    pooled = np.concatenate([own, rival])
    if min(len(own), len(rival)) < 2 or not np.ptp(pooled):
        return None
    if np.ptp(own) == np.ptp(rival) == 0:  # t is infinite: take the chance of so clean a split
        return 1 / math.comb(len(pooled), len(own))
    leader, other = (own, rival) if own.mean() >= rival.mean() else (rival, own)
    freedom = len(pooled) - 2
    variance = (len(own) * own.var() + len(rival) * rival.var()) / freedom
    t = (leader.mean() - other.mean()) / math.sqrt(variance * (1 / len(own) + 1 / len(rival)))
    p = float(special.stdtr(freedom, -t))
    has_ties = len(np.unique(pooled)) < len(pooled)
    if min(len(own), len(rival)) < FEWEST_RUNS_FOR_STUDENT or (has_ties and _is_doubtful(p)):
        return permutation.chance_of_such_a_lead(leader, other)
    return p


def _is_doubtful(p: float) -> bool:
    return DOUBTFUL[0] < p < DOUBTFUL[1]


def effect_size(own: Floats, rival: Floats) -> float:
    ordered = np.sort(rival)
    doubled = np.searchsorted(ordered, own, "left") + np.searchsorted(ordered, own, "right")
    return float(doubled.mean() / (2 * len(rival)))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. A test that could not be made still counts as one."""
    corrected, highest = list(p_values), 0.0
    for step, (p, k) in enumerate(sorted((p, k) for k, p in enumerate(p_values) if p is not None)):
        corrected[k] = highest = max(highest, min(p * (len(p_values) - step), 1.0))
    return corrected


def contrast(own: Floats, rival: Floats, test: str, paired: bool = False) -> Contrast:
    """With no correction. Runs that were measured against each other must be `paired`."""
    effect, tails = effect_size(own, rival), 1 if test == "t-test" else 2
    if paired:
        differences = own[: len(rival)] - rival[: len(own)]
        p, least_p = signed_rank(differences), tails * 0.5 ** len(differences)
        differences = differences[differences != 0]
        lead = np.sign(differences) @ stats.rankdata(np.abs(differences))
        return Contrast(p and p * tails / 2, effect, bool(lead > 0), least_p)
    n_splits = math.comb(len(own) + len(rival), len(own))
    least_p = tails / n_splits if min(len(own), len(rival)) > 1 else 1.0
    if test == "t-test":
        return Contrast(t_test(own, rival), effect, bool(own.mean() > rival.mean()), least_p)
    return Contrast(rank_sum(own, rival), effect, effect > 0.5, least_p)


def corrected(found: Sequence[Contrast]) -> list[Contrast]:
    """The contrasts of one family, with Holm's correction, which asks for more runs too."""
    p_values, least = holm([each.p for each in found]), holm([each.least_p for each in found])
    return [
        each._replace(p=p, has_too_few_runs=(at_best or 0) >= ALPHA and (p is None or p >= ALPHA))
        for each, p, at_best in zip(found, p_values, least, strict=True)
    ]


def contrasts(
    values: Sequence[Floats], focus: int, test: str, paired: bool = False
) -> dict[int, Contrast]:
    """One algorithm's runs against those of each other that has any."""
    rivals = [k for k, runs in enumerate(values) if k != focus and len(runs)]
    found = [contrast(values[focus], values[k], test, paired) for k in rivals]
    return dict(zip(rivals, corrected(found), strict=True))


class Ranking(NamedTuple):
    """Mean ranks from 1, Friedman's p, and Nemenyi's critical difference between two of them."""

    mean_ranks: Floats
    p: float | None
    critical_difference: float | None


def friedman(values: Floats) -> Ranking:
    """For a row for each algorithm, and a column for each block."""
    n_algorithms, n_blocks = values.shape
    ranks = stats.rankdata(-values, axis=0)
    telling = ranks[:, np.ptp(ranks, axis=0) > 0]
    if n_blocks < 2 or not telling.size:
        return Ranking(ranks.mean(axis=1), None, None)
    if n_algorithms == 2:  # then Friedman's is the sign test
        p = stats.binomtest(int((telling[0] == 1).sum()), telling.shape[1]).pvalue
    else:
        p = stats.friedmanchisquare(*values).pvalue
        if DOUBTFUL[0] < p:
            p = permutation.chance_of_such_rank_totals(telling)
    q = stats.studentized_range.ppf(1 - ALPHA, n_algorithms, np.inf) / math.sqrt(2)
    distance = q * math.sqrt(n_algorithms * (n_algorithms + 1) / 6 / n_blocks)
    return Ranking(ranks.mean(axis=1), float(p), float(distance))


def mean_interval(values: Floats) -> tuple[float, float] | None:
    """Student's 95% confidence interval of the mean."""
    if len(values) < 2:
        return None
    error = values.std(ddof=1) / math.sqrt(len(values))
    margin = special.stdtrit(len(values) - 1, 1 - ALPHA / 2) * error
    return float(values.mean() - margin), float(values.mean() + margin)


def deviation_interval(values: Floats) -> tuple[float, float] | None:
    """The 95% confidence interval of the standard deviation of normal values."""
    if len(values) < 2:
        return None
    quantiles = special.chdtri(len(values) - 1, [ALPHA / 2, 1 - ALPHA / 2])
    low, high = values.std(ddof=1) * np.sqrt((len(values) - 1) / quantiles)
    return float(low), float(high)
