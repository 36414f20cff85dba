"""Tables of the indicators, and of the ranking by them."""

import functools
from collections.abc import Iterator, Sequence

import numpy as np

from dlb_comparisons.analysis import significance
from dlb_comparisons.analysis.findings import Findings, shown, shown_p
from dlb_comparisons.analysis.indicator_values import RANK, CaseRuns
from dlb_comparisons.analysis.significance import ALPHA
from dlb_comparisons.report.tables.table import (
    OUTCOMES,
    Cell,
    Rows,
    Table,
    figure,
    interval,
    marks_in_words,
    tally,
    words,
)
from dlb_plugins.toolkit import Floats

LEADING_INDICATORS = 2
"""The tables of this many indicators are in the main part. The others are in the appendix."""


def ranking_table(findings: Findings) -> Table:
    cases, names = findings.solved, findings.main_indicators
    medians = np.array([findings.medians(case) for case in cases])
    firsts = (medians == medians.max(axis=1, keepdims=True)).sum(axis=0).tolist()
    rows = []
    for k, rank in findings.mean_ranks.items():
        means = [
            _figure(
                name, np.mean([c.values[name][k].mean() for c in cases if c.main_indicator == name])
            )
            for name in names
            if name != RANK
        ]
        rows.append(
            [
                *words(findings.headings[k]),
                figure(rank, "{:.2f}".format, rank == findings.ranking.mean_ranks.min()),
                *means,
                figure(firsts[findings.ranked.index(k)]),
                figure(sum(not len(run.front) for case in findings.cases for run in case.runs[k])),
            ]
        )
    caption = (
        f"Algorithms are ranked by {findings.criteria} within each {findings.blocks}. 1 is best."
    )
    if findings.ranking.p is not None:
        caption += f" Friedman's test of any difference gives p = {shown_p(findings.ranking.p)}."
    of_means = {f"mean {findings.title(name)}": f"mean {name}" for name in names if name != RANK}
    columns = ["algorithm", "mean rank", *of_means]
    columns += ["instances with the best median", "runs with no plan"]
    return Table("ranking", "Ranking", caption, columns, rows, is_detail=False, csv_names=of_means)


def _figure(name: str, value: float | None, is_best: bool = False) -> Cell:
    return figure(value, functools.partial(shown, name), is_best)


def _is_informative(name: str, case: CaseRuns) -> bool:
    """With one objective, the other indicators only repeat the first."""
    return name in case.values and (len(case.objectives) > 1 or name == case.main_indicator)


def indicator_tables(rows: Rows) -> Iterator[Table]:
    """For each indicator, a column for each algorithm."""
    findings = rows.findings
    for name in findings.indicators:
        if not (groups := rows.where(functools.partial(_is_informative, name))):
            continue
        cases = [case for group in groups.values() for case in group]
        published = [
            source
            for source in findings.study.outside
            if any(name in case.published.get(source, ()) for case in cases)
        ]
        body = [
            [
                *words(label),
                *(
                    _of_a_group(findings, group, name)
                    if rows.is_grouped
                    else _of_one(findings, group[0], name)
                ),
                *(_published(group, source, name) for source in published),
            ]
            for label, group in groups.items()
        ]
        blank = [Cell()] * len(published)
        total = [*words("all"), *_of_a_group(findings, cases, name), *blank]
        columns = [rows.key, *findings.headings, *(f"{each} (published)" for each in published)]
        title, caption = _title(findings, name), _caption(rows, cases, name)
        leads = any(name in list(case.values)[:LEADING_INDICATORS] for case in cases)
        footer = [total][: len(body) > 1]
        yield Table(name, title, caption, columns, body, footer=footer, is_detail=not leads)


def _title(findings: Findings, name: str) -> str:
    title = findings.title(name)
    return title[:1].upper() + title[1:]


def _caption(rows: Rows, cases: Sequence[CaseRuns], name: str) -> str:
    findings = rows.findings
    caption = "The mean" if rows.is_grouped else "The mean ± standard deviation"
    caption += f" of the runs. {'Higher' if cases[0].direction(name) > 0 else 'Lower'} is better"
    caption += ", and the best is bold."
    if name == RANK:
        caption += " The best known plan has rank 1, the next best of any run rank 2, and so on."
    caption += _marks_in_words(findings, cases, name, "column")
    if len(cases) > 1 and "≈" in caption:
        caption += " Three numbers count the instances with +, with neither, and with −."
    return caption


def _marks_in_words(findings: Findings, cases: Sequence[CaseRuns], name: str, place: str) -> str:
    test = "rank-sum test" if findings.study.test == "rank-sum" else "one-tailed t-test"
    if any(case.uses_rivals(name) for case in cases):
        test = "signed-rank test"
    return marks_in_words(
        {each.mark for case in cases for each in findings.contrasts(case, name).values()},
        f"{findings.labels[0]} is significantly better (+) or worse (−) "
        f"than the {place}'s algorithm",
        f"{test} with Holm's correction, at {ALPHA}",
    )


def _of_one(findings: Findings, case: CaseRuns, name: str) -> list[Cell]:
    contrasts, cells = findings.contrasts(case, name), []
    best = max(merit.mean() for merit in case.merit(name) if len(merit))
    for k, values in enumerate(case.values[name]):
        if not len(values):
            cells.append(Cell())
            continue
        mean, deviation = float(values.mean()), standard_deviation(values)
        text = shown(name, mean) + ("" if deviation is None else f" ± {shown(name, deviation)}")
        numbers = {"mean": mean, "deviation": deviation}
        cell = Cell(text, numbers, "", mean * case.direction(name) == best)
        detail = f"median {shown(name, float(np.median(values)))}"
        if found := contrasts.get(k):
            detail += f", p {shown_p(found.p)}, A12 {found.effect:.2f}"
            cell = cell._replace(mark=found.mark, value=numbers | {"mark": OUTCOMES[found.mark]})
        cells.append(cell._replace(detail=detail))
    return cells


def _of_a_group(findings: Findings, cases: Sequence[CaseRuns], name: str) -> list[Cell]:
    means = {
        k: float(np.mean([case.values[name][k].mean() for case in cases]))
        for k in range(len(findings.labels))
        if all(case.runs[k] for case in cases)
    }
    best = (max if cases[0].direction(name) > 0 else min)(means.values())
    cells = [Cell()] * len(findings.labels)
    for k, mean in means.items():
        marks = tally([findings.contrasts(case, name)[k].mark for case in cases]) if k else Cell()
        numbers = {"mean": mean, **(marks.value or {})}
        cells[k] = Cell(shown(name, mean), numbers, marks.text and f"({marks.text})", mean == best)
    return cells


def _published(cases: Sequence[CaseRuns], source: str, name: str) -> Cell:
    values = [case.published.get(source, {}).get(name) for case in cases]
    return Cell() if None in values else _figure(name, float(np.mean(np.array(values))))


def standard_deviation(values: Floats) -> float | None:
    return float(values.std(ddof=1) if np.ptp(values) else 0) if len(values) > 1 else None


def statistics_tables(rows: Rows) -> Iterator[Table]:
    """For each indicator, a row for each instance and algorithm."""
    findings = rows.findings
    for name in findings.indicators:
        cases = [case for case in findings.solved if _is_informative(name, case)]
        columns = ["best", "median", "worst", "mean", "deviation", "variance", "rank", "p"]
        yield Table(
            f"{name}-statistics",
            f"{_title(findings, name)}: statistics",
            f"The rank is that of the mean, and p is of a test against {findings.labels[0]}."
            + _marks_in_words(findings, cases, name, "row"),
            ["instance", "algorithm", *columns],
            [row for case in cases for row in _statistics(rows, case, name)],
            n_keys=2,
        )
        yield Table(
            f"{name}-intervals",
            f"{_title(findings, name)}: confidence intervals",
            "95% intervals of the mean (Student's) and of the standard deviation (chi-squared). "
            "Both assume normally distributed values. That matters most for the deviation.",
            ["instance", "algorithm", "mean", "deviation"],
            [row for case in cases for row in _intervals(rows, case, name)],
            n_keys=2,
        )


def _statistics(rows: Rows, case: CaseRuns, name: str) -> Iterator[list[Cell]]:
    contrasts, merit = rows.findings.contrasts(case, name), case.merit(name)
    means = {k: merit[k].mean() for k in rows.algorithms([case])}
    for k, heading in rows.algorithms([case]).items():
        values, deviation = case.values[name][k], standard_deviation(merit[k])
        extremes = values[merit[k].argmax()], np.median(values), values[merit[k].argmin()]
        rank, test = 1 + sum(bool(each > means[k]) for each in means.values()), Cell()
        if found := contrasts.get(k):
            test = Cell(
                shown_p(found.p),
                {"": found.p, "mark": OUTCOMES[found.mark]},
                found.mark,
            )
        yield [
            *words(case.case.label, heading),
            *(_figure(name, float(each)) for each in extremes),
            _figure(name, float(values.mean()), rank == 1),
            _figure(name, deviation),
            figure(deviation and deviation**2, "{:.3g}".format),
            figure(rank),
            test,
        ]


def _intervals(rows: Rows, case: CaseRuns, name: str) -> Iterator[list[Cell]]:
    in_words = functools.partial(shown, name)
    for k, heading in rows.algorithms([case]).items():
        yield [
            *words(case.case.label, heading),
            interval(significance.mean_interval(case.values[name][k]), in_words),
            interval(significance.deviation_interval(case.values[name][k]), in_words),
        ]
