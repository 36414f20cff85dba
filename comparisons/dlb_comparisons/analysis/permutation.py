"""Permutation distributions of test statistics: exact where affordable, and otherwise sampled.

Textbook approximations fail on few runs, and on many runs that nearly all tie. Both are usual here.
"""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy import signal, stats

from dlb_plugins.toolkit import TOLERANCE, Floats, Indices

DRAWS = 9_999
"""Permutations sampled where there are too many to enumerate. Near 0.05, p is then within 0.005."""
MOST_PERMUTATIONS = 20_000
"""Up to this many are all enumerated, which covers 8 runs against 8."""
MOST_COUNTING_STEPS = 10_000_000
"""Rank sums are counted exactly up to this much work: 10 ms, or 32 runs against 32."""
MOST_CELLS = 4_000_000
"""With thousands of runs, fewer permutations are sampled, to keep their array within this size."""


def two_sided(chances: Floats, observed: int) -> float:
    """The two-sided p: twice the smaller tail. `chances[k]` is the probability of the value k."""
    return float(min(2 * chances[: observed + 1].sum(), 2 * chances[observed:].sum(), 1))


def chances_of_sum(parts: Sequence[Floats]) -> Floats:
    """The distribution of a sum of independent whole numbers."""
    if len(parts) == 1:
        return parts[0]
    halves = chances_of_sum(parts[::2]), chances_of_sum(parts[1::2])
    return np.asarray(np.maximum(signal.convolve(*halves), 0))


def rank_sum_chances(own: Floats, rival: Floats) -> tuple[Floats, int]:
    """The distribution of twice Mann and Whitney's U, and its value for these runs.

    U counts the pairs of runs that `own` wins, and half of those that tie.
    """
    doubled = np.rint(2 * stats.rankdata(np.concatenate([own, rival]))).astype(int)
    observed = int(doubled[: len(own)].sum()) - len(own) * (len(own) + 1)
    chances = _u_chances(tuple(np.sort(doubled).tolist()), min(len(own), len(rival)))
    return (chances if len(own) <= len(rival) else chances[::-1]), observed


def can_count_rank_sums(n_own: int, n_rival: int) -> bool:
    return 2 * ((n_own + n_rival) * min(n_own, n_rival)) ** 2 <= MOST_COUNTING_STEPS


@functools.lru_cache(maxsize=256)
def _u_chances(doubled_ranks: tuple[int, ...], size: int) -> Floats:
    least, n_values = size * (size + 1), 2 * size * (len(doubled_ranks) - size) + 1
    if not can_count_rank_sums(size, len(doubled_ranks) - size):
        sums = np.array(doubled_ranks)[subsets(len(doubled_ranks), size)].sum(axis=1)
        return np.asarray(np.bincount(sums - least, minlength=n_values) / len(sums))
    ways = np.zeros((size + 1, least + n_values))  # by the number of runs taken, and their sum
    ways[0, 0] = 1
    for rank in doubled_ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return np.asarray(ways[size, least:] / ways[size].sum())


def chance_of_such_a_lead(leader: Floats, other: Floats) -> float:
    """How often a random split of all these runs puts a mean at least as far ahead."""
    if len(leader) > len(other):
        leader, other = -other, -leader
    pooled = np.concatenate([leader, other])
    pooled = (pooled - pooled.min()) / np.ptp(pooled)
    sums = pooled[subsets(len(pooled), len(leader))].sum(axis=1)
    return float(np.mean(sums >= pooled[: len(leader)].sum() - TOLERANCE))


@functools.lru_cache(maxsize=2)
def subsets(total: int, size: int) -> Indices:
    """A row for each subset of that size. If they are too many: the first, and a random sample."""
    if math.comb(total, size) <= MOST_PERMUTATIONS:
        return np.array(list(itertools.combinations(range(total), size)))
    rng, draws = np.random.default_rng(0), min(DRAWS, max(MOST_CELLS // size, 999))
    drawn = [rng.choice(total, size, replace=False) for _ in range(draws)]
    return np.array([np.arange(size), *drawn])


def chance_of_such_rank_totals(ranks: Floats) -> float:
    """How often shuffling each column leaves the rows' totals at least as far apart."""
    n_rows, n_columns = ranks.shape
    if n_columns * math.lgamma(n_rows + 1) <= math.log(MOST_PERMUTATIONS):
        totals = np.zeros((1, n_rows))
        for column in ranks.T:
            orders = np.array(list(itertools.permutations(column)))
            totals = (totals[:, None] + orders).reshape(-1, n_rows)
    else:
        rng, totals = np.random.default_rng(0), np.zeros((DRAWS + 1, n_rows))
        for column in ranks.T:
            totals += rng.permuted(np.broadcast_to(column, totals.shape), axis=1)
        totals[0] = ranks.sum(axis=1)
    return float(np.mean((totals**2).sum(axis=1) >= (ranks.sum(axis=1) ** 2).sum()))
