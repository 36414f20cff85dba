"""What a reader must know before trusting a study's tables."""

from collections.abc import Iterator

import numpy as np

from dlb_comparisons.analysis import significance, yardsticks
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.measuring import Measured
from dlb_comparisons.indicators import VOLUME_SAMPLES, Gap, Hypervolume, is_volume_approximated
from dlb_comparisons.wording import some
from dlb_plugins.toolkit import TOLERANCE, Spec, listed

RANDOM_SEARCH = "random-search"
LARGE_EFFECT = 0.71
"""Vargha and Delaney's A12. So large a lead is no tie, even with too few runs for a test."""


def cautions(findings: Findings) -> list[str]:
    found = {
        "Random search is as good as the best algorithm on {}. Such an instance cannot tell "
        "algorithms apart at this budget. The yardsticks mark each.": lambda case: is_too_easy(
            findings, case
        ),
        f"On {{}}, hypervolume is approximated from {VOLUME_SAMPLES:,} samples, to within about "
        "1%: the fronts are too large for the exact value.": _is_approximated,
        "On {}, no plan is better than hv_reference in every objective, so hv is 0.": _is_beyond,
        "On {} the best value is 0, so the gap is the shortfall itself: 100% is one unit of the "
        "objective.": _has_no_relative_gap,
    }
    sentences = [
        sentence.format(some(labels, "and", "instance"))
        for sentence, applies in found.items()
        if (labels := [case.case.label for case in findings.solved if applies(case)])
    ]
    unranked = [label for k, label in enumerate(findings.labels) if k not in findings.ranked]
    if unranked:
        sentences.append(
            f"{listed(unranked)} has no runs on some instances, and so is left out of the ranking "
            "and the verdict."
        )
    return [*_disputes(findings), *sentences]


def is_too_easy(findings: Findings, case: Measured) -> bool:
    """Whether random search matches the best of ours, or trails it only slightly."""
    names = [Spec.parse(each).name.partition("@")[0] for each in findings.study.specs.values()]
    if RANDOM_SEARCH not in names or set(names) == {RANDOM_SEARCH} or not case.values:
        return False
    merit = case.merit(case.progress_indicator)
    random, best = (
        max(
            (m for m, n in zip(merit, names, strict=False) if (n == RANDOM_SEARCH) == wanted),
            key=np.mean,
        )
        for wanted in (True, False)
    )
    duel = significance.contrast(best, random, "rank-sum")
    return bool(random.mean() >= best.mean() or (duel.mark != "+" and duel.effect < LARGE_EFFECT))


def _volumes(case: Measured) -> list[str]:
    return [name for name, each in case.indicators.items() if isinstance(each, Hypervolume)]


def _is_approximated(case: Measured) -> bool:
    fronts = (run.front for runs in case.runs for run in runs if len(run.front))
    return bool(_volumes(case)) and any(map(is_volume_approximated, fronts))


def _is_beyond(case: Measured) -> bool:
    return any(not np.concatenate(case.values[name]).any() for name in _volumes(case))


def _has_no_relative_gap(case: Measured) -> bool:
    if case.best is None or not isinstance(case.indicators.get(case.headline), Gap):
        return False
    is_zero = abs(case.best.scores[0, 0]) <= TOLERANCE
    return bool(is_zero and np.concatenate(case.values[case.headline]).any())


def _disputes(findings: Findings) -> Iterator[str]:
    places: dict[tuple[str, str], list[str]] = {}
    for case in findings.solved:
        for dispute in case.best.disputes if case.best else ():
            places.setdefault(dispute, []).append(case.case.label)
    for (name, basis), labels in places.items():
        what = "what was proven optimal" if basis == yardsticks.PROVEN else "the known optimum"
        yield (
            f"On {some(labels, 'and', 'instance')}, {name} is better than {what}. One of the "
            "two is wrong, or they solve different problems."
        )
