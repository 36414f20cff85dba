"""What a reader must know before trusting a study's tables."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from dlb_comparisons.analysis import reference_sets, significance
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.indicators import VOLUME_SAMPLES, Gap, Hypervolume, is_volume_approximated
from dlb_comparisons.wording import some
from dlb_plugins.toolkit import TOLERANCE, Spec, listed

RANDOM_SEARCH = "random-search"
LARGE_EFFECT = 0.71
"""A large effect by Vargha and Delaney's A12. It counts as a lead even if it is not significant."""


def cautions(findings: Findings) -> list[str]:
    """The sentences that the report shows under its verdict."""
    found: dict[str, Callable[[CaseRuns], bool]] = {
        "Random search is as good as the best algorithm on {}. Such an instance cannot tell "
        "algorithms apart at this budget. The table of reference values marks "
        "each.": functools.partial(is_too_easy, findings),
        f"On {{}}, hypervolume is approximated from {VOLUME_SAMPLES:,} samples, to within about "
        "1%: the fronts are too large for the exact value.": _is_approximated,
        "On {}, no plan is better than hv_reference in every objective, so hv is 0.": _has_zero_hv,
        "On {} the best value is 0, so the gap is the absolute difference: 100% is one unit of "
        "the objective.": _has_no_relative_gap,
    }
    sentences = [
        sentence.format(some(labels, "and", "instance"))
        for sentence, applies in found.items()
        if (labels := [case.case.label for case in findings.solved if applies(case)])
    ]
    unranked = [label for k, label in enumerate(findings.labels) if k not in findings.ranked]
    if unranked:
        sentences.append(
            f"{listed(unranked)} {'has' if len(unranked) == 1 else 'have'} no runs on some "
            "instances, and so cannot be in the ranking or the verdict."
        )
    return [*_disputes(findings), *sentences]


def is_too_easy(findings: Findings, case: CaseRuns) -> bool:
    """Whether random search matches the best other algorithm, or is only slightly worse."""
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
    lead = significance.contrast(best, random, "rank-sum")
    return bool(random.mean() >= best.mean() or (lead.mark != "+" and lead.effect < LARGE_EFFECT))


def _volumes(case: CaseRuns) -> list[str]:
    return [name for name, each in case.indicators.items() if isinstance(each, Hypervolume)]


def _is_approximated(case: CaseRuns) -> bool:
    fronts = (run.front for runs in case.runs for run in runs if len(run.front))
    return bool(_volumes(case)) and any(map(is_volume_approximated, fronts))


def _has_zero_hv(case: CaseRuns) -> bool:
    return any(not np.concatenate(case.values[name]).any() for name in _volumes(case))


def _has_no_relative_gap(case: CaseRuns) -> bool:
    if case.best is None or not isinstance(case.indicators.get(case.main_indicator), Gap):
        return False
    is_zero = abs(case.best.scores[0, 0]) <= TOLERANCE
    return bool(is_zero and np.concatenate(case.values[case.main_indicator]).any())


def _disputes(findings: Findings) -> Iterator[str]:
    places: dict[tuple[str, str], list[str]] = {}
    for case in findings.solved:
        for dispute in case.best.disputes if case.best else ():
            places.setdefault(dispute, []).append(case.case.label)
    for (name, basis), labels in places.items():
        what = "what was proven optimal" if basis == reference_sets.PROVEN else "the known optimum"
        yield (
            f"On {some(labels, 'and', 'instance')}, {name} is better than {what}. One of the "
            "two is wrong, or they solve different problems."
        )
