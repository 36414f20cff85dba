"""All the files of a report."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dlb_comparisons.findings import Findings
from dlb_comparisons.measuring import Measured
from dlb_comparisons.report import figures, tables
from dlb_comparisons.report.latex import latex_document, latex_table
from dlb_comparisons.report.rows import as_csv, run_rows, significance_rows
from dlb_comparisons.study_file import STUDY_FILE, settings_of
from dlb_plugins.plots import figure_bytes, inline_svg
from dlb_plugins.toolkit import number, objective_label, render_page, to_json

REPORT = "report.html"
MAIN_FILES = (REPORT, STUDY_FILE, "runs.csv", "tests.csv", "tables.tex")
MOST_INSTANCES_WITH_FIGURES = 20
MOST_FAILURES_SHOWN = 50


def report_files(findings: Findings, histories: figures.Histories) -> dict[str, bytes | str]:
    files: dict[str, bytes | str] = {}

    def drawn(name: str, ax: Axes) -> str:
        files[f"figures/{name}.pdf"] = figure_bytes(ax, "pdf")
        ax.get_figure(root=True).set_layout_engine("none")  # type: ignore[union-attr]  # it is laid out
        return inline_svg(ax)

    ranking = [tables.ranking_table(findings)] if findings.solved else []
    quality, effort = list(tables.indicator_tables(findings)), list(tables.run_tables(findings))
    diagram = None
    if findings.solved and findings.ranking.critical_difference is not None:
        diagram = drawn(
            "critical-difference", figures.critical_difference(findings.labels, findings.ranking)
        )
    galleries = []
    for k, case in enumerate(findings.solved[:MOST_INSTANCES_WITH_FIGURES], start=1):
        axes = {"fronts": figures.fronts(findings, case)} if len(case.objectives) > 1 else {}
        axes |= {
            "convergence": figures.convergence(findings, case, histories),
            "box-plot": figures.box_plot(findings, case),
        }
        galleries.append(
            (
                case.case.label,
                [drawn(f"{k}-{_slug(case.case.label)}-{kind}", ax) for kind, ax in axes.items()],
            )
        )

    rows, every_table = run_rows(findings), [*ranking, *quality, *effort]
    files[REPORT] = render_page(
        "dlb_comparisons",
        "report.html",
        study=findings.study,
        labels=findings.labels,
        verdict=findings.verdict(),
        failures=[row for row in rows if row["error"]],
        most_failures=MOST_FAILURES_SHOWN,
        ranking=ranking,
        diagram=diagram,
        quality=quality,
        effort=effort,
        galleries=galleries,
        n_solved=len(findings.solved),
        cases=[_described(case) for case in findings.cases],
        versions=_versions(findings),
    )
    for table in every_table:
        name = f"tables/{_slug(table.name)}"
        files[f"{name}.tex" if f"{name}.tex" not in files else f"{name}-{len(files)}.tex"] = (
            latex_table(table)
        )
    return files | {
        "tables.tex": latex_document(every_table),
        "runs.csv": as_csv(rows),
        "tests.csv": as_csv(significance_rows(findings)),
        STUDY_FILE: to_json(settings_of(findings.study)) + "\n",
    }


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60] or "unnamed"


def _described(measured: Measured) -> dict[str, Any]:
    case, yardstick = measured.case, measured.yardstick
    line = {
        "cycle time": case.instance.line.cycle_time,
        "confidence": case.instance.line.confidence,
    }
    budget = {"evaluations": case.evaluations, "seconds": case.seconds}
    names = [objective_label(each.name, each.maximise) for each in measured.objectives]
    reference = "none: no run found a valid plan"
    if yardstick is not None:
        best, worst = (
            yardstick.ideal * measured.signs,
            (yardstick.ideal + yardstick.span) * measured.signs,
        )
        fronts = np.vstack(
            [run.front for runs in measured.runs for run in runs if len(run.front)] or [best]
        )
        names = [
            f"{name} {number(b)}" + (f" to {number(w)}" if np.any(column != b) else " in every run")
            for name, b, w, column in zip(names, best, worst, fronts.T, strict=True)
        ]
        reference = f"{len(yardstick.front):,} points"
        if len(names) == 1:
            reference = (
                f"{number(best[0])}, the {'proven optimum' if measured.is_proven else 'best known'}"
            )
    return {
        "label": case.label,
        "source": case.instance.source,
        "problem": ", ".join(
            [str(case.problem), *(f"{key} {number(v)}" for key, v in line.items() if v)]
        ),
        "budget": " or ".join(
            f"{number(amount)} {unit}" for unit, amount in budget.items() if amount
        ),
        "bounds": names,
        "reference": reference,
    }


def _versions(findings: Findings) -> dict[str, list[str]]:
    """A study that was resumed after an upgrade has several."""
    versions = defaultdict(set)
    for run in (run for case in findings.cases for runs in case.runs for run in runs):
        for name, version in run.versions.items():
            versions[name].add(version)
    return {name: sorted(found) for name, found in sorted(versions.items())}
