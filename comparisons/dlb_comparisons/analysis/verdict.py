"""The verdict: whether one algorithm is better than all others, and what that does not show.

It uses one test for each rival of the best-ranked algorithm, over all instances. Counting the
instances with a significant test would find a winner even among equally good algorithms.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from dlb_comparisons.analysis import significance
from dlb_comparisons.analysis.findings import Findings, shown
from dlb_comparisons.analysis.indicator_values import RANK, CaseRuns
from dlb_comparisons.analysis.significance import ALPHA, Contrast, Pair
from dlb_comparisons.wording import some
from dlb_plugins.toolkit import counted

LIMITS = "This says nothing of other instances, budgets or settings."


class Pairing(NamedTuple):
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
            *_caveats(findings),
        ]
    pairings = [_pairing(findings, leader, k) for k in others]
    beaten = _beaten(pairings, len(pairings))
    if len(beaten) == len(pairings):
        return [*_win(findings, leader, others, pairings), *_caveats(findings)]
    # Having picked the leader by its results, we have in effect looked at every pair.
    beaten = _beaten(pairings, math.comb(len(pairings) + 1, 2))
    return [*_no_win(findings, name, pairings, beaten), *_caveats(findings)]


def _pairing(findings: Findings, leader: int, rival: int) -> Pairing:
    cases = findings.solved
    pairs = [(merit[leader], merit[rival]) for merit in (case.merit() for case in cases)]
    is_paired = [case.uses_rivals(case.main_indicator) for case in cases]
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
    return Pairing(findings.labels[rival], overall, won, lost, bool(lost) and not is_mostly_ahead)


def _over_all(pairs: Sequence[Pair], is_paired: bool, n_rivals: int) -> tuple[float | None, bool]:
    """The p of a difference over all instances, and whether it favours the first.

    A seed that is lucky on one instance tends to be lucky on similar ones. So if there are enough
    seeds, the difference must also hold with each seed counted once.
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


def _beaten(pairings: Sequence[Pairing], n_tests: int) -> list[str]:
    untested = [None] * (n_tests - len(pairings))
    p_values = significance.holm([*(pairing.overall.p for pairing in pairings), *untested])
    return [
        pairing.rival
        for pairing, p in zip(pairings, p_values, strict=False)
        if pairing.overall._replace(p=p).mark == "+" and not pairing.is_split
    ]


def _win(findings: Findings, leader: int, others: list[int], pairings: list[Pairing]) -> list[str]:
    name, cases = findings.labels[leader], findings.solved
    rival, closest = min(
        zip(others, pairings, strict=True), key=lambda each: each[1].overall.effect
    )
    rivals = (
        closest.rival if len(pairings) == 1 else f"each of the {len(pairings)} other algorithms"
    )
    over = f"over the {len(cases)} instances " * (len(cases) > 1)
    p = max(each or 0 for each in significance.holm([pairing.overall.p for pairing in pairings]))
    return [
        f"{name} wins: {over}it is significantly better than {rivals}.",
        f"Judged by {findings.criteria}, a run of {name} beats one of {closest.rival}"
        f"{', its closest rival,' * (len(pairings) > 1)} {closest.overall.effect:.0%} of the time, "
        f"with ties counted as half ({'p < 0.001' if p < 0.001 else f'p = {p:.2g}'})."
        + (_margin(findings, cases[0], leader, rival) if len(cases) == 1 else ""),
        LIMITS + _exceptions(pairings),
    ]


def _margin(findings: Findings, case: CaseRuns, leader: int, rival: int) -> str:
    name = case.main_indicator
    own, theirs = (float(np.median(case.values[name][k])) for k in (leader, rival))
    if name == RANK or (own - theirs) * case.direction(name) <= 0:
        return ""
    return (
        f" The median {findings.title(name)} is {shown(name, own)} against {shown(name, theirs)}."
    )


def _exceptions(pairings: Sequence[Pairing]) -> str:
    if not (lost := list(dict.fromkeys(label for pairing in pairings for label in pairing.lost))):
        return ""
    where = some(lost, "and", "instance")
    return f" It is not the result on each of these instances: a rival does better on {where}."


def _no_win(findings: Findings, name: str, pairings: list[Pairing], beaten: list[str]) -> list[str]:
    level = [pairing for pairing in pairings if pairing.rival not in beaten]
    if split := next((pairing for pairing in level if pairing.is_split), None):
        outcome = f"the better of {name} and {split.rival} depends on the instance"
        reason = " ".join(
            f"{who} is significantly better on {some(where, 'and', 'instance')}."
            for who, where in ((name, split.won), (split.rival, split.lost))
            if where
        )
    else:
        rivals = some([pairing.rival for pairing in level], "or", "algorithm")
        outcome = f"these runs do not show {name} to be better than {rivals}"
        reason = "That does not show that they are equally good: more runs may tell them apart."
        if _are_too_few(findings):
            reason = "There are too few runs to tell a difference from chance."
    rest = f"{name} is significantly better than {some(beaten, 'and', 'algorithm')}. "
    return [f"No clear winner: {outcome}.", reason, rest * bool(beaten) + LIMITS]


def _are_too_few(findings: Findings) -> bool:
    """Whether no test would be significant even if one algorithm won every run."""
    sizes = [[len(case.runs[k]) for k in findings.ranked] for case in findings.solved]
    ways = math.prod(math.comb(own + min(others), own) for own, *others in sizes)
    return ways <= 2 * (len(findings.ranked) - 1) / ALPHA


def _caveats(findings: Findings) -> list[str]:
    failed = sum(bool(run.error) for case in findings.cases for runs in case.runs for run in runs)
    outside = findings.labels[len(findings.study.algorithms) :]
    caveats = {
        f"{counted(failed, 'run')} failed. A failed run counts as the worst.": failed,
        f"The results of {some(outside, 'and', 'program')} come from outside: they are not checked "
        "by us, and not on our budget.": outside,
    }
    return [sentence for sentence, applies in caveats.items() if applies]
