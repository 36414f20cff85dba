"""The verdict: whether one algorithm is better than all others, and what that does not show.

It rests on one test for each rival of the leader, over all instances. Counting the instances on
which a test happened to be significant would find winners among equals.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from dlb_comparisons.analysis import significance
from dlb_comparisons.analysis.findings import Findings, shown
from dlb_comparisons.analysis.indicator_values import RANK, Measured
from dlb_comparisons.analysis.significance import ALPHA, Contrast, Pair
from dlb_comparisons.wording import some
from dlb_plugins.toolkit import counted

LIMITS = "This says nothing of other instances, budgets or settings."


class Duel(NamedTuple):
    """The leader against one rival: `overall`, and the instances that each significantly wins.

    It `is_split` if the rival wins some, and the leader is not ahead on clearly more.
    """

    rival: str
    overall: Contrast
    won: list[str]
    lost: list[str]
    is_split: bool


def verdict(findings: Findings) -> list[str]:
    if not findings.solved:
        return ["No run found a valid plan, so there is nothing to compare."]
    leader, *others = findings.mean_ranks
    name = findings.labels[leader]
    if not others:
        return [
            f"{name} is the only algorithm with runs on every instance, so nothing is ranked."
            if len(findings.labels) > 1
            else f"{name} is the only algorithm, so there is nothing to compare."
        ]
    merits = ([case.merit()[k] for k in findings.ranked] for case in findings.solved)
    if not any(np.ptp(np.concatenate(merit)) for merit in merits):
        return [
            "No winner: all runs of all algorithms tie.",
            "Harder instances or a smaller budget may tell them apart.",
            *_provisos(findings),
        ]
    duels = [_duel(findings, leader, k) for k in others]
    beaten = _beaten(duels, len(duels))
    if len(beaten) == len(duels):
        return [*_win(findings, leader, others, duels), *_provisos(findings)]
    # Having picked the leader by its results, we have in effect looked at every pair.
    beaten = _beaten(duels, math.comb(len(duels) + 1, 2))
    return [*_no_win(findings, name, duels, beaten), *_provisos(findings)]


def _duel(findings: Findings, leader: int, rival: int) -> Duel:
    cases = findings.solved
    pairs = [(merit[leader], merit[rival]) for merit in (case.merit() for case in cases)]
    is_paired = [case.uses_rivals(case.headline) for case in cases]
    each = significance.corrected(
        [
            significance.contrast(*pair, "rank-sum", paired)
            for pair, paired in zip(pairs, is_paired, strict=True)
        ]
    )
    effects = np.array([one.effect for one in each])
    effect = float(np.average(effects, weights=[len(a) * len(b) for a, b in pairs]))
    p, is_ahead = _over_all(pairs, any(is_paired), len(findings.ranked) - 1)
    overall = Contrast(p, effect, is_ahead and effect > 0.5)
    won, lost = (
        [case.case.label for case, one in zip(cases, each, strict=True) if one.mark == mark]
        for mark in "+−"
    )
    ahead, behind = int((effects > 0.5).sum()), int((effects < 0.5).sum())
    is_mostly_ahead = stats.binom.sf(ahead - 1, ahead + behind, 0.5) < ALPHA / 2
    return Duel(findings.labels[rival], overall, won, lost, bool(lost) and not is_mostly_ahead)


def _over_all(pairs: Sequence[Pair], is_paired: bool, n_rivals: int) -> tuple[float | None, bool]:
    """The p of a difference over all instances, and whether it favours the first.

    A seed that is lucky on one instance tends to be so on its like. So where there are enough
    seeds to tell, the difference must also hold with each seed counted once.
    """
    if is_paired:
        leads = np.sign(np.concatenate([a[: len(b)] - b[: len(a)] for a, b in pairs]))
        p, is_ahead = significance.signed_rank(leads), bool(leads.sum() > 0)
    else:
        p, is_ahead = significance.rank_sum_over(pairs), True
    (n_own, n_rival), *other_sizes = {(len(a), len(b)) for a, b in pairs}
    ways = 2 ** min(n_own, n_rival) if is_paired else math.comb(n_own + n_rival, n_own)
    if p is None or other_sizes or ways <= 2 * n_rivals / ALPHA:
        return p, is_ahead
    totals = np.sum([stats.rankdata(np.concatenate(pair)) for pair in pairs], axis=0)
    by_seed = significance.contrast(totals[:n_own], totals[n_own:], "rank-sum", is_paired)
    return max(p, by_seed.p or 1), is_ahead and by_seed.is_ahead


def _beaten(duels: Sequence[Duel], n_tests: int) -> list[str]:
    untested = [None] * (n_tests - len(duels))
    p_values = significance.holm([*(duel.overall.p for duel in duels), *untested])
    return [
        duel.rival
        for duel, p in zip(duels, p_values, strict=False)
        if duel.overall._replace(p=p).mark == "+" and not duel.is_split
    ]


def _win(findings: Findings, leader: int, others: list[int], duels: list[Duel]) -> list[str]:
    name, cases = findings.labels[leader], findings.solved
    rival, closest = min(zip(others, duels, strict=True), key=lambda each: each[1].overall.effect)
    rivals = closest.rival if len(duels) == 1 else f"each of the {len(duels)} other algorithms"
    over = f"over the {len(cases)} instances " * (len(cases) > 1)
    p = max(each or 0 for each in significance.holm([duel.overall.p for duel in duels]))
    return [
        f"{name} wins: {over}it is significantly better than {rivals}.",
        f"Judged by {findings.criteria}, a run of {name} beats one of {closest.rival}"
        f"{', its closest rival,' * (len(duels) > 1)} {closest.overall.effect:.0%} of the time, "
        f"with ties counted as half ({'p < 0.001' if p < 0.001 else f'p = {p:.2g}'})."
        + (_margin(findings, cases[0], leader, rival) if len(cases) == 1 else ""),
        LIMITS + _exceptions(duels),
    ]


def _margin(findings: Findings, case: Measured, leader: int, rival: int) -> str:
    name = case.headline
    own, theirs = (float(np.median(case.values[name][k])) for k in (leader, rival))
    if name == RANK or (own - theirs) * case.direction(name) <= 0:
        return ""
    return (
        f" The median {findings.title(name)} is {shown(name, own)} against {shown(name, theirs)}."
    )


def _exceptions(duels: Sequence[Duel]) -> str:
    if not (lost := list(dict.fromkeys(label for duel in duels for label in duel.lost))):
        return ""
    where = some(lost, "and", "instance")
    return f" Nor is it the result on every one of these: a rival does better on {where}."


def _no_win(findings: Findings, name: str, duels: list[Duel], beaten: list[str]) -> list[str]:
    level = [duel for duel in duels if duel.rival not in beaten]
    if split := next((duel for duel in level if duel.is_split), None):
        outcome = f"the better of {name} and {split.rival} depends on the instance"
        reason = " ".join(
            f"{who} is significantly better on {some(where, 'and', 'instance')}."
            for who, where in ((name, split.won), (split.rival, split.lost))
            if where
        )
    else:
        rivals = some([duel.rival for duel in level], "or", "algorithm")
        outcome = f"these runs do not show {name} to be better than {rivals}"
        reason = "That does not show that they are equally good: more runs may tell them apart."
        if _are_too_few(findings):
            reason = "There are too few runs to tell a difference from chance."
    rest = f"{name} is significantly better than {some(beaten, 'and', 'algorithm')}. "
    return [f"No clear winner: {outcome}.", reason, rest * bool(beaten) + LIMITS]


def _are_too_few(findings: Findings) -> bool:
    """Whether even a clean sweep would not be significant."""
    sizes = [[len(case.runs[k]) for k in findings.ranked] for case in findings.solved]
    ways = math.prod(math.comb(own + min(others), own) for own, *others in sizes)
    return ways <= 2 * (len(findings.ranked) - 1) / ALPHA


def _provisos(findings: Findings) -> list[str]:
    failed = sum(bool(run.error) for case in findings.cases for runs in case.runs for run in runs)
    outside = findings.labels[len(findings.study.algorithms) :]
    provisos = {
        f"{counted(failed, 'run')} failed, and each counts as the worst.": failed,
        f"The results of {some(outside, 'and', 'program')} come from outside: not checked by "
        "us, and not on our budget.": outside,
    }
    return [sentence for sentence, applies in provisos.items() if applies]
