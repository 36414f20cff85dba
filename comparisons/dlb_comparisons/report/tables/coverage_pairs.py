"""Coverage for each pair of algorithms."""

import itertools

import numpy as np

from dlb_comparisons.analysis import significance
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.indicators import covered_share
from dlb_comparisons.report.tables.table import (
    OUTCOMES,
    Cell,
    Rows,
    Table,
    figure,
    marks_in_words,
    tally,
    words,
)

MOST_ALGORITHMS_FOR_ALL_PAIRS = 12
"""These make 66 pairs. With more algorithms, only the first is compared with each other one."""

Coverages = dict[tuple[int, int], tuple[float, float, str]]
"""For algorithms A and B on one instance: C(A, B), C(B, A), and the mark of their difference."""


def coverages(case: CaseRuns, test: str) -> Coverages:
    fronts = {
        k: [case.normalised(run.front) for run in runs] for k, runs in enumerate(case.runs) if runs
    }
    pairs = list(itertools.combinations(fronts, 2))
    if len(fronts) > MOST_ALGORITHMS_FOR_ALL_PAIRS:
        pairs = [pair for pair in pairs if pair[0] == 0]
    shares = [
        np.array(
            [
                (covered_share(own, theirs), covered_share(theirs, own))
                for own, theirs in zip(fronts[a], fronts[b], strict=False)
            ]
        ).T
        for a, b in pairs
    ]
    contrasts = significance.corrected([significance.contrast(a, b, test, True) for a, b in shares])
    return {
        pair: (float(ab.mean()), float(ba.mean()), contrast.mark)
        for pair, (ab, ba), contrast in zip(pairs, shares, contrasts, strict=True)
    }


def coverage_table(rows: Rows, by_case: dict[str, Coverages]) -> Table:
    body, headings = [], rows.findings.headings
    for label, cases in rows.where(lambda case: case.case.label in by_case).items():
        found = [by_case[case.case.label] for case in cases]
        for a, b in (pair for pair in found[0] if all(pair in each for each in found)):
            ab, ba = np.mean([each[a, b][:2] for each in found], axis=0)
            marks = [each[a, b][2] for each in found]
            body.append(
                [
                    *words(label, headings[a], headings[b]),
                    figure(ab, "{:.4f}".format, ab > ba),
                    figure(ba, "{:.4f}".format, ba > ab),
                    tally(marks) if rows.is_grouped else Cell(marks[0], OUTCOMES[marks[0]]),
                ]
            )
    caption = (
        "C(A, B) is the share of B's plans that a plan of A weakly dominates, on average over runs "
        f"with the same seed.{rows.means()}"
    ) + marks_in_words(
        {mark for each in by_case.values() for _, _, mark in each.values()},
        "A covers significantly more (+) or less (−)",
        "signed-rank test with Holm's correction over an instance's pairs",
    )
    if len(headings) > MOST_ALGORITHMS_FOR_ALL_PAIRS:
        caption += " With so many algorithms, only the first is compared with the others."
    columns = [rows.key, "A", "B", "C(A, B)", "C(B, A)", "+/≈/−" if rows.is_grouped else "mark"]
    return Table("coverage-pairs", "Coverage, pair by pair", caption, columns, body, 3)
