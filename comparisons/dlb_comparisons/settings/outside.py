"""Other programs' results: their runs, or a published table with a row for each instance."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dlb_comparisons.settings.csv_rows import (
    INSTANCE,
    CsvRow,
    file_names,
    names_of_case,
    read_rows,
)
from dlb_comparisons.settings.study import Case, Study
from dlb_plugins import InputError, LineProblem, plugins
from dlb_plugins.toolkit import counted, listed, notice, suggest

RUN = "run"
EFFORT = ("evaluations", "seconds")

Row = dict[str, Any]


def outside_rows(study: Study, problems: Sequence[LineProblem]) -> dict[str, list[Row]]:
    """Each source's checked rows, which name a case by its label."""
    objectives = {
        case.label: [each.name for each in problem.objectives]
        for case, problem in zip(study.cases, problems, strict=True)
    }
    found = {}
    for name, source in study.outside.items():
        records = read_rows(source, f"outside.{name}")
        labelled = _labelled(records, study.cases)
        if has_runs([each.cells for each in records]):
            found[name] = [_of_a_run(each, label, objectives[label]) for each, label in labelled]
        else:
            found[name] = _published(labelled, objectives, study.indicator_names)
        _mention_unread_columns(records, found[name])
    return found


def has_runs(rows: Sequence[Mapping[str, Any]]) -> bool:
    return any(RUN in row for row in rows)


def _labelled(records: Sequence[CsvRow], cases: Sequence[Case]) -> list[tuple[CsvRow, str]]:
    """A row of an instance that is not in the study is left out, unless it looks like a typo."""
    meant = defaultdict(set)
    for case in cases:
        for name in names_of_case(case):
            meant[name].add(case.label)
    meant.update({case.label: {case.label} for case in cases})
    found: list[tuple[CsvRow, str]] = []
    unknown: dict[str, CsvRow] = {}
    for record in records:
        labels = next((meant[n] for n in file_names(record.instance) if n in meant), None)
        if labels is None:
            unknown.setdefault(record.instance, record)
        elif len(labels) > 1:
            choices = " or ".join(map(repr, sorted(labels)))
            raise InputError(f"{record.place}: {record.instance!r} could be {choices}. Name one")
        else:
            found.append((record, min(labels)))
    others = _other_instances(cases) if unknown else set()
    for name, record in unknown.items():
        if not found or (RUN in record.cells and file_names(name)[1] not in others):
            hint = suggest(name, [case.label for case in cases])
            raise InputError(f"{record.place}: the study has no instance {name!r}. {hint}")
    if unknown:
        notice(
            f"{next(iter(unknown.values())).place}: {counted(len(unknown), 'instance')} of "
            f"this table left out, because not in the study: {listed(unknown, most=5)}"
        )
    return found


def _other_instances(cases: Sequence[Case]) -> set[str]:
    """The built-in ones, and the files beside the study's own."""
    paths = (Path(case.instance.origin) for case in cases)
    files = [each for folder in {p.parent for p in paths if p.suffix} for each in folder.glob("*")]
    built_in = {each.name for each in plugins("instances")}
    return built_in.union(*((each.name, each.stem) for each in files))


def _of_a_run(record: CsvRow, label: str, objectives: Sequence[str]) -> Row:
    """With all its objectives empty, a row is a run that found no plan."""
    if missing := [name for name in objectives if name.lower() not in record.cells]:
        raise InputError(
            f"{record.place}: {label} has the objective {listed(missing)}, for which there is no "
            f"column. The columns are: {listed(record.cells)}"
        )
    if record.cells.get(RUN) in (None, ""):
        raise InputError(f"{record.place}: names no run")
    values = record.numbers(objectives)
    if values and (empty := [name for name in objectives if name not in values]):
        raise InputError(f"{record.place}: {listed(empty)} is empty")
    row: Row = {INSTANCE: label, RUN: str(record.cells[RUN])}
    return row | dict.fromkeys(objectives) | values | record.numbers(EFFORT)


def _published(
    labelled: Sequence[tuple[CsvRow, str]],
    objectives: Mapping[str, Sequence[str]],
    indicators: Sequence[str],
) -> list[Row]:
    rows: dict[str, Row] = {}
    for record, label in labelled:
        columns = [*objectives[label], *indicators]
        if not any(each.lower() in record.cells for each in columns):
            raise InputError(
                f"{record.place}: has no column to compare. Add one of: {listed(columns)}"
            )
        if label in rows:
            raise InputError(
                f"{record.place}: is a second row of {label}. A published table has one for each "
                "instance. For the plans of several runs, add a column 'run'"
            )
        rows[label] = {INSTANCE: label, **record.numbers([*columns, *EFFORT])}
    return list(rows.values())


def _mention_unread_columns(records: Sequence[CsvRow], rows: Sequence[Row]) -> None:
    read = {column.lower() for row in rows for column in row}
    for record in records[:1]:
        if unread := [name for name, cell in record.cells.items() if cell and name not in read]:
            notice(f"{record.place}: the column {listed(map(repr, unread))} is not used")
