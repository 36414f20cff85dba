"""Tables of what the runs cost."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dlb_comparisons.analysis.findings import Findings, shown
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.targets import Successes
from dlb_comparisons.report.tables.objectives import BASES, mean_seconds
from dlb_comparisons.report.tables.table import Cell, Rows, Table, figure, percent, words
from dlb_comparisons.running.store import Run
from dlb_plugins.toolkit import number


def success_rate_table(rows: Rows, by_case: dict[str, Successes]) -> Table:
    """A column for each algorithm."""

    def cells(cases: Sequence[CaseRuns]) -> list[Cell]:
        rates = {k: _rate(by_case, cases, k) for k in rows.algorithms(cases)}
        best = max(rates.values()) or None
        n_algorithms = len(rows.findings.labels)
        return [
            figure(rates.get(k), percent, bool(best) and rates.get(k) == best)
            for k in range(n_algorithms)
        ]

    groups = rows.where(lambda case: case.values)
    body = [[*words(label), *cells(cases)] for label, cases in groups.items()]
    footer = [[*words("all"), *cells(rows.findings.solved)]] if len(body) > 1 else []
    caption = f"The share of the runs that reached the target. {targets_in_words(rows.findings)}"
    columns = [rows.key, *rows.findings.headings]
    is_detail = not any(case.seeks_one_plan for case in rows.findings.solved)
    return Table(
        "success-rate", "Success rate", caption, columns, body, footer=footer, is_detail=is_detail
    )


def _rate(by_case: dict[str, Successes], cases: Sequence[CaseRuns], k: int) -> float:
    runs = [each for case in cases for each in by_case[case.case.label].times[k]]
    return sum(each is not None for each in runs) / len(runs)


def targets_in_words(findings: Findings) -> str:
    kinds = dict.fromkeys(
        "the study's own"
        if case.case.target is not None
        else f"the {BASES[case.best.basis]}"
        if case.seeks_one_plan and case.best
        else "midway between the two best algorithms' mean "
        f"{findings.title(case.progress_indicator)}"
        for case in findings.solved
    )
    return f"The target is {', or '.join(kinds)}."


def success_table(rows: Rows, by_case: dict[str, Successes]) -> Table:
    body = []
    for case in rows.findings.solved:
        found, name = by_case[case.case.label], case.progress_indicator
        text = ", ".join(map(number, found.target))
        if not case.seeks_one_plan:
            text = f"{rows.findings.title(name)} {shown(name, found.target[0])}"
        target = Cell(text, found.target[0] if len(found.target) == 1 else text)
        for k, heading in rows.algorithms([case]).items():
            timed = [each for each in found.times[k] if each and each.seconds is not None]
            evaluations, seconds = np.mean(np.array(timed), axis=0) if timed else (None, None)
            body.append(
                [
                    *words(case.case.label),
                    target,
                    *words(heading),
                    figure(_rate(by_case, [case], k), percent),
                    figure(evaluations, "{:,.0f}".format),
                    figure(seconds, "{:.3g}".format),
                ]
            )
    caption = (
        "The means are over the runs that reached the target. A single best plan is recorded at "
        "each improvement. A front is recorded only ten times, so its means are upper bounds."
    )
    columns = ["instance", "target", "algorithm", "success rate", "evaluations", "seconds"]
    return Table("success", "Effort to reach the target", caption, columns, body, 3)


def effort_tables(rows: Rows) -> Iterator[Table]:
    def table(name: str, title: str, caption: str, cell: Callable[[list[Run]], Cell]) -> Table:
        body = [
            [
                *words(label),
                *(
                    cell([run for case in cases for run in case.runs[k] if run.error is None])
                    for k in range(len(rows.findings.labels))
                ),
            ]
            for label, cases in rows.groups.items()
        ]
        is_empty = all(each.value is None for row in body for each in row[1:])
        columns = [rows.key, *rows.findings.headings]
        return Table(name, title, caption, columns, [] if is_empty else body)

    yield table("run-times", "Run times", "Mean seconds of search, and evaluations.", _time)
    caption = "The mean share of a run's evaluations that went to a plan it had seen before."
    yield table("repeated", "Repeated plans", caption, _repeated)
    caption = "The mean number of search steps that are not counted as evaluations."
    yield table("other-work", "Other work", caption, _work)


def _time(runs: list[Run]) -> Cell:
    counts = [run.evaluations for run in runs if run.evaluations is not None]
    seconds, evaluations = mean_seconds(runs), float(np.mean(counts)) if counts else None
    parts = [f"{seconds:.3g} s"] if seconds is not None else []
    parts += [f"{evaluations:,.0f}"] if evaluations is not None else []
    return Cell(
        ", ".join(parts), {"seconds": seconds, "evaluations": evaluations} if parts else None
    )


def _repeated(runs: list[Run]) -> Cell:
    shares = [run.repeated for run in runs if run.repeated is not None]
    return figure(np.mean(shares) if shares else None, percent)


def _work(runs: list[Run]) -> Cell:
    names = sorted({name for run in runs for name in run.work})
    means = {name: float(np.mean([run.work.get(name, 0) for run in runs])) for name in names}
    return Cell(", ".join(f"{mean:,.0f} {name}" for name, mean in means.items()), means or None)
