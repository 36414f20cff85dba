"""How each run's quality grew with its evaluations and its time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.running.store import Run


class Moment(NamedTuple):
    """A point of a convergence curve. `value` is that of the case's `progress_indicator`."""

    evaluations: int
    seconds: float
    value: float


def moments_of(findings: Findings, case: CaseRuns, run: Run) -> list[Moment]:
    """The moments of the run's history at which it had a valid plan."""
    return [
        Moment(evaluations, seconds, case.value_of(case.progress_indicator, front))
        for evaluations, seconds, front in findings.history(run)
        if front
    ]


def convergence_rows(findings: Findings) -> Iterator[dict[str, Any]]:
    """A row for each moment of each run, with the columns named as in `runs.csv`."""
    for case in findings.solved:
        for label, runs in zip(findings.labels, case.runs, strict=True):
            for run in runs:
                about = {"instance": case.case.label, "algorithm": label, "seed": run.seed}
                for evaluations, seconds, value in moments_of(findings, case, run):
                    when = {"evaluations": evaluations, "seconds": seconds}
                    yield about | when | {case.progress_indicator: value}
