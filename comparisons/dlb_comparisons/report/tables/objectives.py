"""Tables in the objectives' own units."""

from collections.abc import Iterator, Sequence

import numpy as np

from dlb_comparisons.analysis import reference_sets, significance
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.reference_sets import in_order
from dlb_comparisons.indicators import shortfall
from dlb_comparisons.report.tables.quality import standard_deviation
from dlb_comparisons.report.tables.table import Cell, Rows, Table, figure, interval, words
from dlb_comparisons.running.store import Run
from dlb_plugins.toolkit import Floats

BASES = {
    reference_sets.PROVEN: "proven optimum",
    reference_sets.KNOWN: "known optimum",
    reference_sets.BEST_KNOWN: "best known",
}


def objective_names(cases: Sequence[CaseRuns]) -> list[str]:
    return list(dict.fromkeys(name for case in cases for name in case.names))


def objective_cells(names: Sequence[str], case: CaseRuns, values: Sequence[float]) -> list[Cell]:
    """A plan's values, under columns that other instances' objectives may share."""
    by_name = dict(zip(case.names, values, strict=False))
    return [figure(by_name.get(name)) for name in names]


def _best_scores(case: CaseRuns, runs: Sequence[Run]) -> Floats:
    """A row for each run that has a plan: its best score in each objective."""
    found = [case.scores(run.front).min(axis=0) for run in runs if len(run.front)]
    return np.reshape(found, (-1, len(case.objectives)))


def objectives_table(rows: Rows) -> Table:
    body = [
        [*words(label, name), *row]
        for label, group in rows.where(lambda case: case.values).items()
        for name in objective_names(group)
        for row in _of_an_objective(rows, [case for case in group if name in case.names], name)
    ]
    caption = (
        "Each objective alone, over the runs that found a plan. From a front, the best value of "
        "the objective is taken."
    )
    caption += rows.means() or " The interval is the 95% confidence interval of the mean (t)."
    if any(case.published for case in rows.findings.solved):
        caption += " A published value is listed as best, even if its authors report a mean."
    columns = [rows.key, "objective", "algorithm", "best", "mean", "worst", "deviation"]
    columns += ["interval"] * (not rows.is_grouped)
    body = [row[: len(columns)] for row in body]
    return Table("objectives", "Each objective", caption, columns, body, 3)


def _of_an_objective(rows: Rows, cases: Sequence[CaseRuns], name: str) -> Iterator[list[Cell]]:
    sign = cases[0].signs[cases[0].names.index(name)]
    scores = {
        heading: [_best_scores(case, case.runs[k])[:, case.names.index(name)] for case in cases]
        for k, heading in rows.algorithms(cases).items()
    }
    summaries = {
        heading: np.mean([(each.min(), each.mean(), each.max()) for each in by_case], axis=0)
        for heading, by_case in scores.items()
        if all(map(len, by_case))
    }
    for heading, summary in summaries.items():
        is_best = summary == np.min(list(summaries.values()), axis=0)
        deviations = [standard_deviation(each) for each in scores[heading]]
        yield [
            *words(heading),
            *(figure(v * sign, is_best=best) for v, best in zip(summary, is_best, strict=True)),
            figure(None if None in deviations else np.mean(np.array(deviations))),
            interval(significance.mean_interval(scores[heading][0] * sign)),
        ]
    for source in cases[0].published:
        values = [case.published.get(source, {}).get(name) for case in cases]
        if None not in values:
            yield [
                *words(f"{source} (published)"),
                figure(np.mean(np.array(values))),
                *[Cell()] * 4,
            ]


def gaps_table(rows: Rows) -> Table:
    """For one objective, as Zhao et al. (2024) print it in their Tables 2 to 6."""
    body = []
    for case in (each for each in rows.findings.solved if len(each.objectives) == 1):
        means = list(_mean_scores(rows, case))
        first, best = means[0][1], means[-1][1]
        body += [
            [
                *words(case.case.label, heading),
                Cell("no plan") if mean is None else figure(mean * case.signs[0]),
                _gap(mean, best),
                _gap(mean, first),
                figure(seconds, "{:.3g}".format),
            ]
            for heading, mean, seconds in means
        ]
    caption = (
        "Means over the runs that found a plan. A gap is the relative difference from the best "
        f"value, which is in the instance's last row, or from that of {rows.findings.labels[0]}."
    )
    columns = ["instance", "algorithm", "value", "gap to the best", "gap to the first", "seconds"]
    return Table("objective", "Values and gaps", caption, columns, body, 2)


def _mean_scores(rows: Rows, case: CaseRuns) -> Iterator[tuple[str, float | None, float | None]]:
    """A heading, mean score and mean seconds for each row. The last row is the best value."""
    assert case.best is not None
    found = {heading: case.runs[k] for k, heading in rows.algorithms([case]).items()}
    if case.reference and len(case.reference.front):
        found[f"{rows.findings.study.reference} (reference)"] = [case.reference]
    for heading, runs in found.items():
        scores = _best_scores(case, runs)
        yield heading, float(scores.mean()) if len(scores) else None, mean_seconds(runs)
    for source, row in case.published.items():
        if case.names[0] in row:
            yield f"{source} (published)", row[case.names[0]] * case.signs[0], row.get("seconds")
    yield BASES[case.best.basis], case.best.scores[0, 0], None


def _gap(score: float | None, to: float | None) -> Cell:
    return Cell() if score is None or to is None else figure(shortfall(score, to), "{:.2%}".format)


def mean_seconds(runs: Sequence[Run]) -> float | None:
    seconds = [run.seconds for run in runs if run.error is None and run.seconds is not None]
    return float(np.mean(seconds)) if seconds else None


def best_plans_table(rows: Rows) -> Table:
    cases = [case for case in rows.findings.solved if case.lexicographic]
    names = objective_names(cases)
    body = [
        [*words(case.case.label, heading), *cells, reached]
        for case in cases
        for heading, cells, reached in _best_plans(rows, case, names)
    ]
    caption = (
        "Each algorithm's best plan in the order of priority, and the runs that reached it. It is "
        "bold if it is as good as the instance's last row."
    )
    columns = ["instance", "algorithm", *names, "reached in"]
    return Table("best-plans", "The best plan of each algorithm", caption, columns, body, 2)


def _best_plans(
    rows: Rows, case: CaseRuns, names: Sequence[str]
) -> Iterator[tuple[str, list[Cell], Cell]]:
    assert case.best is not None
    best = in_order(case.best.scores)[0]
    for k, heading in rows.algorithms([case]).items():
        runs = case.runs[k]
        plans = [in_order(case.scores(run.front))[0] for run in runs if len(run.front)]
        own = min(plans, default=())
        cells = objective_cells(names, case, (case.scores(own)).ravel().tolist())
        reached = {"": plans.count(own), "of": len(runs)}
        yield (
            heading,
            [cell._replace(is_best=bool(own) and own <= best) for cell in cells],
            Cell(f"{plans.count(own)} of {len(runs)}", reached),
        )
    for source, row in case.published.items():
        yield f"{source} (published)", [figure(row.get(name)) for name in names], Cell()
    cells = objective_cells(names, case, case.scores(best)[0].tolist())
    yield BASES[case.best.basis], cells, Cell()
