"""The study as CSV files: every run, and every test."""

import csv
import io
from typing import Any

from dlb_comparisons.findings import Findings


def run_rows(findings: Findings) -> list[dict[str, Any]]:
    names = [
        name for name in findings.indicators if any(name in case.values for case in findings.cases)
    ]
    works = sorted(
        {name for case in findings.cases for row in case.runs for run in row for name in run.work}
    )
    has_single = any(len(case.objectives) == 1 for case in findings.cases)
    rows = []
    for case in findings.cases:
        for k, label in enumerate(findings.labels):
            for s, seed in enumerate(findings.study.seeds):
                run = case.runs[k][s]
                best = (
                    float(run.front[0, 0]) if len(case.objectives) == 1 and len(run.front) else None
                )
                rows.append(
                    {"instance": case.case.label, "algorithm": label, "seed": seed}
                    | {
                        "evaluations": run.evaluations,
                        "seconds": round(run.seconds, 6),
                        "plans": len(run.front),
                    }
                    | {
                        name: float(case.values[name][k, s]) if name in case.values else None
                        for name in names or findings.indicators
                    }
                    | ({"best": best} if has_single else {})
                    | {name: run.work.get(name, 0) for name in works}
                    | {"error": run.error}
                )
    return rows


def significance_rows(findings: Findings) -> list[dict[str, Any]]:
    rows = []
    for case in findings.solved:
        for name in case.values:
            by_rank, by_mean = (
                findings.contrasts(case, name, test) for test in ("rank-sum", "t-test")
            )
            for k in by_rank:
                rows.append(
                    {"instance": case.case.label, "indicator": name}
                    | {
                        "algorithm": findings.labels[0],
                        "rival": findings.labels[k],
                        "a12": by_rank[k].effect,
                    }
                    | {"rank_sum_p": by_rank[k].p, "rank_sum": _OUTCOMES[by_rank[k].mark]}
                    | {"t_test_p": by_mean[k].p, "t_test": _OUTCOMES[by_mean[k].mark]}
                )
    return rows


_OUTCOMES = {"+": "better", "≈": "undecided", "−": "worse"}


def as_csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(
        [_as_text(cell) for cell in row] for row in (*rows[:1], *(row.values() for row in rows))
    )
    return text.getvalue()


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run what begins like a formula."""
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r", " ")
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
