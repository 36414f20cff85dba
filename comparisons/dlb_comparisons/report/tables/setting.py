"""Tables of what was run: the instances, and the effects of swept settings."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from dlb_comparisons.analysis import reference_sets
from dlb_comparisons.analysis.cautions import is_too_easy
from dlb_comparisons.analysis.effects import Effects
from dlb_comparisons.analysis.findings import Findings, shown
from dlb_comparisons.analysis.grouping import n_tasks
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.report.tables.objectives import BASES
from dlb_comparisons.report.tables.table import Cell, Table, figure, words
from dlb_comparisons.settings.study_file import names_of
from dlb_plugins.toolkit import cited_sets, counted, number, objective_label


def algorithms_table(findings: Findings) -> Table:
    body = [words(label, spec) for label, spec in findings.study.specs.items()]
    caption = "The spec with which each algorithm was run. All other settings are its defaults."
    is_plain = all(label == spec for label, spec in findings.study.specs.items())
    columns = ["algorithm", "spec"]
    return Table("algorithms", "Algorithms", caption, columns, body, 1, ["spec"], (), is_plain)


def instances_table(findings: Findings, group_of: Mapping[str, str]) -> Table:
    body = [
        [
            *words(case.case.label),
            *words(group_of.get(case.case.label, ""))[: bool(group_of)],
            figure(n_tasks(case.case)),
            *words(_products(case), _model(case), _budget(case), case.case.instance.source),
        ]
        for case in findings.cases
    ]
    prose = ["products", "model", "budget", "source"]
    columns = ["instance", *["group"] * bool(group_of), "tasks", *prose]
    caption = "The model and the budget of each run."
    return Table("instances", "Instances", caption, columns, body, 1, ["group", *prose])


def _products(case: CaseRuns) -> str:
    return ", ".join(each.name for each in case.case.instance.products)


def _model(measured: CaseRuns) -> str:
    case, line = measured.case, measured.case.instance.line
    settings = {
        "cycle time": line.cycle_time,
        "confidence": line.confidence,
        "stations": line.stations,
    }
    stated = [f"{key} {number(value)}" for key, value in settings.items() if value]
    rules = [f"constraint {name}" for name in names_of(case.constraints)]
    return ", ".join(
        [
            str(case.problem),
            *case.feature_specs,
            *stated,
            *rules,
            *["lexicographic"] * measured.lexicographic,
        ]
    )


def _budget(measured: CaseRuns) -> str:
    budget = {"evaluations": measured.case.evaluations, "seconds": measured.case.seconds}
    return " or ".join(f"{number(amount)} {unit}" for unit, amount in budget.items() if amount)


def yardsticks_table(findings: Findings) -> Table:
    body = [
        [
            *words(case.case.label, _reference(case), _record(case), _ranges(case)),
            *words(", ".join(map(number, case.case.hv_reference or ()))),
            *words("as good as the best" * is_too_easy(findings, case)),
        ]
        for case in findings.cases
    ]
    columns = ["instance", "measured against", "book of records", "range of the runs"]
    columns += ["hv reference", "random search"]
    kept = [k for k in range(len(columns)) if any(row[k].text for row in body)]
    columns, body = [columns[k] for k in kept], [[row[k] for k in kept] for row in body]
    caption = "What each instance's runs are measured against. A range is from best to worst."
    return Table("yardsticks", "Reference values", caption, columns, body, 1, columns[1:])


def _reference(case: CaseRuns) -> str:
    if case.best is None:
        return "nothing: no run found a valid plan"
    if case.seeks_one_plan:
        values = ", ".join(map(number, case.best.scores[0] * case.signs))
        return f"{values}, the {BASES[case.best.basis]}"
    kind = "true front, proven" if case.best.basis == reference_sets.PROVEN else "best known front"
    return f"the {kind}: {counted(len(case.best.scores), 'point')}"


def _record(case: CaseRuns) -> str:
    if (record := case.case.book_record) is None:
        return ""
    is_front = record.is_proven and not case.seeks_one_plan
    values = "the true front" if is_front else ", ".join(map(number, record.values[0]))
    return f"{values} ({record.source})"


def data_sets_table(findings: Findings) -> Table:
    used = cited_sets(case.case.instance for case in findings.cases)
    body = [words(name, each.licence, each.citation) for name, each in used.items()]
    caption, columns = "The public sets used in this study.", ["set", "licence", "cite"]
    return Table("data-sets", "Data sets", caption, columns, body, 1, columns[1:], is_detail=False)


def _ranges(case: CaseRuns) -> str:
    if case.yardstick is None:
        return ""
    scores = np.vstack([case.scores(run.front) for runs in case.runs for run in runs])
    best = case.yardstick.ideal
    worst = np.where(scores.max(axis=0) > best, best + case.yardstick.span, best)
    return "; ".join(
        f"{objective_label(each.name, each.maximise)} {number(b)}"
        + f" to {number(w)}" * bool(w != b)
        for each, b, w in zip(case.objectives, best * case.signs, worst * case.signs, strict=True)
    )


def bases_in_words(cases: Sequence[CaseRuns]) -> str:
    """On how many instances the reference is optimal, and on how many it is the best known."""
    phrases = {
        reference_sets.PROVEN: "a proven optimum or true front",
        reference_sets.KNOWN: "a known optimum",
        reference_sets.BEST_KNOWN: "only the best known",
    }
    bases = [case.best.basis for case in cases if case.best]
    parts = [
        f"{phrase} on {counted(bases.count(basis), 'instance')}"
        for basis, phrase in phrases.items()
        if basis in bases
    ]
    return f"Runs are measured against {', and against '.join(parts)}." if parts else ""


def effects_table(findings: Findings, effects: Effects) -> Table:
    in_words = functools.partial(shown, effects.indicator)
    ranges = {key: float(np.ptp(list(means.values()))) for key, means in effects.means.items()}
    body = []
    for setting, means in effects.means.items():
        best = (max if effects.direction > 0 else min)(means.values())
        rank = 1 + sum(each > ranges[setting] for each in ranges.values())
        summary = [figure(ranges[setting], in_words), figure(rank)]
        for value, own in means.items():
            body.append([*words(setting, value), figure(own, in_words, own == best), *summary])
            summary = [Cell(value=each.value) for each in summary]
    caption = (
        f"The mean {findings.title(effects.indicator)} of all runs with each value, over a design "
        f"of {effects.n_rows} rows. The best value is bold. Delta is the range of a setting's "
        "means, and ranks the settings. No test is made, and interactions are not shown."
    )
    mean = f"mean {findings.title(effects.indicator)}"
    return Table(
        "main-effects",
        f"Main effects on {effects.algorithm}",
        caption,
        ["setting", "value", mean, "delta", "rank"],
        body,
        n_keys=2,
        is_detail=False,
        csv_names={mean: f"mean {effects.indicator}"},
    )
