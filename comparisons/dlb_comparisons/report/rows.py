"""The study as CSV files: every run, and every test."""

import contextlib
import csv
import io
import math
from collections.abc import Iterator
from typing import Any

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.report.tables.table import OUTCOMES
from dlb_comparisons.running.store import Run
from dlb_comparisons.settings.sweeps import factors_of

Row = dict[str, Any]


def run_rows(findings: Findings) -> list[Row]:
    """All rows have the same columns, and a column that would be empty in all is left out."""
    settings: dict[str, Row] = {label: {} for label in findings.labels}
    for labels in findings.study.sweeps:
        for key, values in factors_of([findings.study.specs[each] for each in labels]).items():
            for label, value in zip(labels, values, strict=True):
                settings[label][key] = _as_number(value)
    found = [parts for case in findings.cases for parts in _parts(findings, case, settings)]
    layout: dict[str, tuple[str, str]] = {}
    for kind in ("run", "indicator", "objective", "work", "setting", "end"):
        keys = dict.fromkeys(key for parts in found for key in parts[kind])
        for key in sorted(keys) if kind == "work" else keys:
            is_taken = key in layout or (kind != "end" and key in ("outside", "error"))
            layout[f"{kind} {key}" if is_taken else key] = kind, key
    return [
        {
            column: parts[kind].get(key, 0 if kind == "work" else None)
            for column, (kind, key) in layout.items()
        }
        for parts in found
    ]


def _parts(
    findings: Findings, case: CaseRuns, settings: dict[str, Row]
) -> Iterator[dict[str, Row]]:
    names = findings.indicators or findings.study.indicator_names
    for k, label in enumerate(findings.labels):
        for position, run in enumerate(case.runs[k]):
            values = {name: float(each[k][position]) for name, each in case.values.items()}
            outside = {"outside": k >= case.n_ours} if len(case.runs) > case.n_ours else {}
            yield {
                "run": {"instance": case.case.label, "algorithm": label, **_of_a_run(run)},
                "indicator": dict.fromkeys(names) | values,
                "objective": _best_plan(case, run),
                "work": dict(run.work),
                "setting": {**case.case.swept, **settings[label]},
                "end": outside | {"error": run.error},
            }


def _of_a_run(run: Run) -> Row:
    row = {"seed": run.seed, "evaluations": run.evaluations}
    row |= {"seconds": run.seconds and round(run.seconds, 6), "plans": len(run.front)}  # type: ignore[dict-item]
    return row | ({} if run.repeated is None else {"repeated": run.repeated})


def _best_plan(case: CaseRuns, run: Run) -> Row:
    names = case.names if case.lexicographic else ["best"] * case.seeks_one_plan
    return {
        name: float(run.front[0, k]) if len(run.front) else None for k, name in enumerate(names)
    }


def _as_number(text: str) -> int | float | str:
    """The text as a number, if printing that number gives the same text."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            if str(kind(text)) == text and math.isfinite(kind(text)):
                return kind(text)
    return text


def significance_rows(findings: Findings) -> Iterator[Row]:
    """The rows of `tests.csv`: both tests of the first algorithm against each other one."""
    for case in findings.solved:
        for name in case.values:
            by_mean = findings.contrasts(case, name, "t-test")
            for k, by_rank in findings.contrasts(case, name, "rank-sum").items():
                yield {
                    "instance": case.case.label,
                    "indicator": name,
                    "algorithm": findings.labels[0],
                    "rival": findings.labels[k],
                    "a12": by_rank.effect,
                    "rank_sum_p": by_rank.p,
                    "rank_sum": OUTCOMES[by_rank.mark],
                    "t_test_p": by_mean[k].p,
                    "t_test": OUTCOMES[by_mean[k].mark],
                    "too_few_runs": findings.contrasts(case, name)[k].has_too_few_runs,
                }


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(
        [_as_text(cell) for cell in row] for row in (*rows[:1], *(row.values() for row in rows))
    )
    return text.getvalue()


def _as_text(cell: Any) -> Any:
    """Quote text that begins like a formula, or a spreadsheet program would evaluate it."""
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r", " ")
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
