"""The report's tables, which both the page and LaTeX lay out."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dlb_comparisons.findings import Findings, shown, shown_p
from dlb_comparisons.measuring import Measured
from dlb_comparisons.running.store import Run
from dlb_comparisons.significance import ALPHA
from dlb_plugins.toolkit import number


class Cell(NamedTuple):
    text: str
    mark: str = ""
    is_best: bool = False
    detail: str = ""


class Table(NamedTuple):
    name: str
    title: str
    caption: str
    corner: str
    columns: list[str]
    rows: list[tuple[str, list[Cell]]]


def ranking_table(findings: Findings) -> Table:
    ranks = findings.ranking.mean_ranks
    medians = [np.median(findings.merit(case), axis=1) for case in findings.solved]
    rows = []
    for k in np.argsort(ranks, kind="stable"):
        empty = sum(not len(run.front) for case in findings.cases for run in case.runs[k])
        firsts = sum(each[k] == each.max() for each in medians)
        rows.append(
            (
                findings.labels[k],
                [
                    Cell(f"{ranks[k]:.2f}", is_best=ranks[k] == ranks.min()),
                    Cell(str(firsts)),
                    Cell(str(empty)),
                ],
            )
        )
    by = " or ".join(dict.fromkeys(case.headline for case in findings.solved))
    caption = f"Ranks by {by}, within each {findings.blocks}. 1 is best."
    return Table(
        "ranking",
        "Ranking",
        caption,
        "algorithm",
        ["mean rank", "instances with the best median", "runs with no plan"],
        rows,
    )


def indicator_tables(findings: Findings) -> Iterator[Table]:
    """With one objective, the other indicators only repeat the first."""
    for name, indicator in findings.indicators.items():
        cases = [
            c
            for c in findings.solved
            if name in c.values and (len(c.objectives) > 1 or name == c.headline)
        ]
        if not cases:
            continue
        rows = [(case.case.label, _indicator_cells(findings, case, name)) for case in cases]
        caption = (
            f"Mean ± standard deviation of {findings.study.runs} runs; "
            f"{'more' if indicator.maximise else 'less'} is better, and the best mean is bold."
        )
        if len(findings.labels) > 1:
            counts = [
                Counter(cells[k].mark for _, cells in rows) for k in range(len(findings.labels))
            ]
            rows.append(
                (
                    "+/≈/−",
                    [
                        Cell(""),
                        *(Cell("/".join(str(each[mark]) for mark in "+≈−")) for each in counts[1:]),
                    ],
                )
            )
            caption += (
                f" {findings.labels[0]} is significantly better (+) or worse (−) than the "
                "column's algorithm, or neither is "
                f"shown (≈): {findings.study.test} with Holm's correction, at {ALPHA}."
            )
        yield Table(name, name, caption, "instance", findings.labels, rows)


def _indicator_cells(findings: Findings, case: Measured, name: str) -> list[Cell]:
    means, duels, cells = (
        findings.merit(case, name).mean(axis=1),
        findings.contrasts(case, name),
        [],
    )
    for k, values in enumerate(case.values[name]):
        spread = f" ± {shown(name, values.std(ddof=1))}" if len(values) > 1 else ""
        detail = f"median {shown(name, float(np.median(values)))}"
        if k in duels:
            detail += f", p {shown_p(duels[k].p)}, A12 {duels[k].effect:.2f}"
        cells.append(
            Cell(
                shown(name, values.mean()) + spread,
                duels[k].mark if k in duels else "",
                means[k] == means.max(),
                detail,
            )
        )
    return cells


def run_tables(findings: Findings) -> Iterator[Table]:
    def table(
        name: str, title: str, caption: str, cases: list[Measured], cell: Callable[[list[Run]], str]
    ) -> Table:
        rows = [(case.case.label, [Cell(cell(runs)) for runs in case.runs]) for case in cases]
        return Table(name, title, caption, "instance", findings.labels, rows)

    cases = list(findings.cases)
    if single := [case for case in cases if len(case.objectives) == 1]:
        yield table(
            "objective",
            "Objective values",
            "The median of the runs that found a plan.",
            single,
            _median_value,
        )
    yield table(
        "run-times",
        "Run times",
        "Median seconds of search, and evaluations.",
        cases,
        _median_effort,
    )
    if any(run.work for case in cases for runs in case.runs for run in runs):
        yield table(
            "other-work",
            "Other work",
            "The median of work that is not counted as evaluations.",
            cases,
            _median_work,
        )


def _median_value(runs: list[Run]) -> str:
    values = [run.front[0, 0] for run in runs if len(run.front)]
    return number(float(np.median(values))) if values else "no plan"


def _median_effort(runs: list[Run]) -> str:
    if not (ended := [run for run in runs if run.error is None]):
        return "failed"
    return (
        f"{np.median([run.seconds for run in ended]):.3g} s, "
        f"{np.median([run.evaluations for run in ended]):,.0f}"
    )


def _median_work(runs: list[Run]) -> str:
    names = sorted({name for run in runs for name in run.work})
    return (
        ", ".join(
            f"{np.median([run.work.get(name, 0) for run in runs]):,.0f} {name}" for name in names
        )
        or "none"
    )
