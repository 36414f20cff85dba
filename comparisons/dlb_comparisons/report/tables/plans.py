"""Some plans in full, as papers print them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.report.tables.objectives import objective_cells, objective_names
from dlb_comparisons.report.tables.table import Table, words
from dlb_comparisons.running.store import Run

MOST_PLANS_OF_THE_FIRST, MOST_PLANS_OF_A_RIVAL = 10, 3
MOST_TASKS_LISTED = 300
"""A longer plan would not fit on a page of LaTeX."""


def plans_table(findings: Findings, cases: Sequence[CaseRuns]) -> Table:
    names, body = objective_names(cases), []
    for case in cases:
        has_several = len(case.case.instance.products) > 1
        for heading, run, most in _runs_shown(findings, case):
            plans = findings.plans(run)
            for k in np.unique(np.linspace(0, len(plans) - 1, min(most, len(plans))).astype(int)):
                body.append(
                    [
                        *words(case.case.label, heading),
                        *objective_cells(names, case, run.front[k].tolist()),
                        *words(_in_words(plans[k]["stations"], has_several)),
                    ]
                )
    caption = (
        "Plans from each algorithm's best run, spread along its front. A bar ends a station, and "
        "brackets hold what was chosen for a station or a task."
    )
    if len(cases) < len(findings.solved):
        caption += f" Only {len(cases)} instances are shown. stored_results() reads all plans."
    columns = ["instance", "algorithm", *names, "tasks at each station"]
    return Table("plans", "Plans", caption, columns, body, 2, columns[-1:])


def _runs_shown(findings: Findings, case: CaseRuns) -> Iterator[tuple[str, Run, int]]:
    for k, merit in enumerate(case.merit()[: case.n_ours]):
        most = MOST_PLANS_OF_A_RIVAL if k else MOST_PLANS_OF_THE_FIRST
        yield findings.headings[k], case.runs[k][int(merit.argmax())], most
    if case.reference:
        yield f"{findings.study.reference} (reference)", case.reference, MOST_PLANS_OF_A_RIVAL


def _in_words(stations: Sequence[Mapping[str, Any]], with_product: bool) -> str:
    n_tasks = sum(len(station["tasks"]) for station in stations)
    if n_tasks > MOST_TASKS_LISTED:
        return f"{n_tasks:,} tasks at {len(stations):,} stations"
    return " | ".join(
        _choices(station, ("index", "load", "tasks"), "({}) ")
        + ", ".join(
            f"{task['product']}:" * with_product
            + task["task"]
            + _choices(task, ("product", "task"), " ({})")
            for task in station["tasks"]
        )
        for station in stations
    )


def _choices(record: Mapping[str, Any], own: Sequence[str], form: str) -> str:
    chosen = [str(value) for key, value in record.items() if key not in own]
    return form.format(", ".join(chosen)) if chosen else ""
