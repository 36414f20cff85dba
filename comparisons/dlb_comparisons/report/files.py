"""All the files of a report."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.report.contents import contents_of
from dlb_comparisons.report.figures.gallery import pictures_of
from dlb_comparisons.report.latex.document import latex_document
from dlb_comparisons.report.latex.floats import latex_table
from dlb_comparisons.report.rows import as_csv, significance_rows
from dlb_comparisons.report.tables.setting import bases_in_words
from dlb_comparisons.report.tables.table import Table
from dlb_comparisons.settings.page import Page
from dlb_comparisons.settings.study_file import STUDY_FILE
from dlb_plugins.toolkit import render_page

REPORT = "report.html"
MAIN_FILES = (REPORT, STUDY_FILE, "runs.csv", "tests.csv", "tables.tex")
FOLDERS = ("tables", "figures")
MOST_FAILURES_SHOWN = 50
MOST_ROWS_ON_THE_PAGE = 2000
"""Of one table. More would make the page slow to open, and the CSV file has them."""

Files = dict[str, bytes | str]


class Summary(NamedTuple):
    """What a study found, in sentences."""

    verdict: Sequence[str]
    cautions: Sequence[str]
    failures: Sequence[str]


def report_files(findings: Findings, summary: Summary) -> tuple[Files, list[Table]]:
    """The content of each file by its path, and the tables as objects."""
    study, contents, page = findings.study, contents_of(findings), Page.of(findings.study.page)
    pictures = pictures_of(findings, contents, page)
    files: Files = {f"figures/{each.name}.pdf": each.pdf for each in pictures}
    for table in contents.tables:
        files[f"tables/{table.name}.tex"] = latex_table(table, page)
        files[f"tables/{table.name}.csv"] = as_csv(table.records())
    # With many instances, the document leaves out the tables that have a row for each.
    printed = [t for t in contents.tables if not (contents.has_many and t.columns[0] == "instance")]
    paragraphs = [" ".join(summary.verdict), *summary.cautions]
    files["tables.tex"] = document = latex_document(study.name, paragraphs, printed, pictures, page)
    files["tests.csv"] = as_csv(list(significance_rows(findings)))
    files[REPORT] = render_page(
        "dlb_comparisons",
        "report.html",
        study=study,
        summary=summary,
        sections=defaultdict(list, contents.sections),
        pictures=pictures,
        bases=bases_in_words(findings.solved),
        needs_unicode=not document.isascii(),
        drawn=[case.case.label for case in contents.examples],
        n_solved=len(findings.solved),
        versions=_versions(findings),
        most_failures=MOST_FAILURES_SHOWN,
        most_rows=MOST_ROWS_ON_THE_PAGE,
    )
    return files, contents.tables


def _versions(findings: Findings) -> dict[str, list[str]]:
    """Each package's versions. A study that was resumed after an upgrade has several."""
    versions = defaultdict(set)
    for run in (run for case in findings.cases for runs in case.runs for run in runs):
        for name, version in run.versions.items():
            versions[name].add(version)
    return {name: sorted(found) for name, found in sorted(versions.items())}
