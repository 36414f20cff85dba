"""Which tables a report has, in which sections."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dlb_comparisons.analysis.effects import Effects, main_effects
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.grouping import MOST_UNGROUPED, Groups, groups_of
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.targets import Successes, successes
from dlb_comparisons.report.tables import (
    coverage_pairs,
    effort,
    objectives,
    plans,
    quality,
    setting,
)
from dlb_comparisons.report.tables.table import Rows, Table

EXAMPLES_OF_MANY = 4
"""In a study of many instances, only this many get figures and plans. Each takes about a second."""
OUTSIDE_NOTES = {
    "(outside)": " Results from outside are not checked by us, and not on our budget.",
    "(published)": " Published values are not checked by us, not on our budget, and not tested.",
}


class Contents(NamedTuple):
    """Tables by section, the instances to draw (`examples`), and who `reached` each target."""

    sections: dict[str, list[Table]]
    effects: list[Effects]
    examples: list[CaseRuns]
    reached: dict[str, Successes]
    has_many: bool

    @property
    def tables(self) -> list[Table]:
        return [table for tables in self.sections.values() for table in tables]


def contents_of(findings: Findings) -> Contents:
    groups = groups_of(findings.cases, findings.study.group_by)
    each = Rows(findings, {case.case.label: [case] for case in findings.cases}, False)
    both = functools.partial(_grouped_and_not, each, groups)
    examples, effects = _examples(findings.solved, groups), list(main_effects(findings))
    group_of = {case.case.label: name for name, cases in (groups or {}).items() for case in cases}
    reached = {case.case.label: successes(findings, case) for case in findings.solved}
    sections = _results(each, both, examples, effects, reached) if findings.solved else {}
    sections["runs"] = [*sections.get("runs", ()), *both(effort.effort_tables)]
    sections["method"] = [
        setting.algorithms_table(findings),
        setting.instances_table(findings, group_of),
        setting.yardsticks_table(findings),
        setting.data_sets_table(findings),
    ]
    has_many, seen = len(findings.cases) > MOST_UNGROUPED, Counter[str]()
    for name, tables in sections.items():
        sections[name] = [_finished(table, seen) for table in tables if table.rows]
    return Contents(sections, effects, examples, reached, has_many)


Both = Callable[[Callable[[Rows], Iterable[Table]]], list[Table]]
"""Makes tables both by group, if the study has groups, and by instance."""


def _results(
    each: Rows,
    both: Both,
    examples: list[CaseRuns],
    effects: list[Effects],
    reached: dict[str, Successes],
) -> dict[str, list[Table]]:
    findings = each.findings
    covered = {
        case.case.label: coverage_pairs.coverages(case, findings.study.test)
        for case in findings.solved
        if not case.seeks_one_plan
    }
    best_plans = objectives.best_plans_table(each)
    return {
        "ranking": [quality.ranking_table(findings)],
        "effects": [setting.effects_table(findings, one) for one in effects],
        "indicators": [
            *both(quality.indicator_tables),
            *quality.statistics_tables(each),
            *both(lambda rows: [coverage_pairs.coverage_table(rows, covered)]),
        ],
        "objectives": [
            best_plans._replace(is_detail=len(findings.solved) > MOST_UNGROUPED),
            *both(lambda rows: [objectives.objectives_table(rows)]),
            objectives.gaps_table(each),
            plans.plans_table(findings, examples),
        ],
        "runs": [
            *both(lambda rows: [effort.success_rate_table(rows, reached)]),
            effort.success_table(each, reached),
        ],
    }


def _grouped_and_not(
    each: Rows, groups: Groups | None, make: Callable[[Rows], Iterable[Table]]
) -> list[Table]:
    if groups is None:
        return list(make(each))
    by_group = make(Rows(each.findings, {f"{k} ({len(v)})": v for k, v in groups.items()}, True))
    return [
        *(t._replace(name=f"{t.name}-by-group", title=f"{t.title}, by group") for t in by_group),
        *(t._replace(is_detail=True) for t in make(each)),
    ]


def _examples(solved: Sequence[CaseRuns], groups: Groups | None) -> list[CaseRuns]:
    if groups is None or len(solved) <= MOST_UNGROUPED:
        return list(solved)
    by_size = [case for cases in groups.values() for case in cases if case.values]
    return [by_size[k] for k in np.linspace(0, len(by_size) - 1, EXAMPLES_OF_MANY).astype(int)]


def _finished(table: Table, seen: Counter[str]) -> Table:
    """The table with a unique file name, and with a note on any results from outside."""
    name = slug(table.name)
    seen[name] += 1
    texts = {*table.columns, *(cell.text for row in table.rows for cell in row[: table.n_keys])}
    notes = (note for end, note in OUTSIDE_NOTES.items() if any(t.endswith(end) for t in texts))
    return table._replace(
        name=name if seen[name] == 1 else f"{name}-{seen[name]}",
        caption=table.caption + "".join(notes),
    )


def slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60] or "unnamed"
