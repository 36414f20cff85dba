"""Reading known optima from a file such as `known.csv`, and giving each case its rows."""

import functools
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dlb_comparisons.settings.csv_rows import (
    INSTANCE,
    CsvRow,
    file_names,
    names_of_case,
    read_rows,
)
from dlb_comparisons.settings.study import Case, Records, seeks_one_plan
from dlb_plugins import InputError, LineProblem, plugins
from dlb_plugins.toolkit import close, listed, notice


def with_known(cases: Sequence[Case], problems: Sequence[LineProblem]) -> list[Case]:
    """The cases, each with just its own rows of `known`: objective values, and `optimal`."""
    of_file, found, is_used = functools.cache(_by_instance), [], defaultdict[str, bool](bool)
    for case, problem in zip(cases, problems, strict=True):
        is_file = isinstance(case.known, str | os.PathLike)
        records = of_file(case.known) if is_file else _by_instance(case.known)  # type: ignore[arg-type]
        rows = [_row(each, case, problem) for each in _records_of(case, problem, records)]
        found.append(replace(case, known=[row for row in rows if row]))
        if is_file:
            is_used[str(case.known)] |= any(rows)
    for path in (path for path, used in is_used.items() if not used):
        notice(f"{path}: has no row for any instance of this study, so it is not used")
    return found


def _by_instance(source: Records) -> dict[str, list[CsvRow]]:
    found = defaultdict(list)
    for record in read_rows(source, "known"):
        for name in dict.fromkeys(file_names(record.instance)):
            found[name].append(record)
    return found


def _records_of(case: Case, problem: LineProblem, records: dict[str, list[CsvRow]]) -> list[CsvRow]:
    """A row that states a setting of the line, such as its cycle time, holds only for that."""
    name = next((each for each in (case.label, *names_of_case(case)) if each in records), None)
    sought = [each.name for each in problem.objectives]
    settings = {key: value for key, value in _settings(case).items() if key not in sought}

    def holds(record: CsvRow) -> bool:
        stated = record.numbers(list(settings))
        is_specific = name == case.label or stated.keys() >= case.swept.keys()
        return is_specific and all(close(stated[key], settings[key]) for key in stated)

    return list(filter(holds, records[name])) if name else []


def _settings(case: Case) -> dict[str, float]:
    """Under a cycle time, a column `stations` is a plan's result, and not the line's limit."""
    line = case.instance.line
    limit = (
        {"stations": line.stations} if line.cycle_time is None or "stations" in case.swept else {}
    )
    settings = {"cycle_time": line.cycle_time, "confidence": line.confidence, **limit}
    return {key: value for key, value in settings.items() if value is not None}


def _row(record: CsvRow, case: Case, problem: LineProblem) -> dict[str, Any] | None:
    names = [each.name for each in problem.objectives]
    if len(names) == 1 and names[0].lower() not in record.cells:
        values, is_optimal = _from_bounds(record, names[0], problem.objectives[0].maximise)
    else:
        _check_columns(record, names)
        values, is_optimal = record.numbers(names), _come_first(names, record, case)
    if len(values) < len(names):
        return None
    is_optimal = is_optimal and seeks_one_plan(problem) and record.number("optimal") != 0
    return {INSTANCE: case.label, **values, "optimal": int(is_optimal)}


def _from_bounds(record: CsvRow, name: str, maximise: bool) -> tuple[dict[str, float], bool]:
    """The bound that is a known plan's value, and whether the two bounds are equal."""
    attained = "lower" if maximise else "upper"
    if attained not in record.cells:
        _check_columns(record, [name])
    bounds = record.numbers(["lower", "upper"])
    values = {name: bounds[attained]} if attained in bounds else {}
    return values, len(bounds) == 2 and close(*bounds.values())


def _check_columns(record: CsvRow, names: Sequence[str]) -> None:
    if missing := [name for name in names if name.lower() not in record.cells]:
        raise InputError(
            f"{record.place}: has no column for the objective {listed(missing)}. The columns are: "
            f"{listed(record.cells)}"
        )


def _come_first(names: Sequence[str], record: CsvRow, case: Case) -> bool:
    """Whether these objectives are the row's first. Only then are its values optimal for them."""
    sought = [name.lower() for name in names]
    objectives = {each.name for each in plugins("objectives")}.difference(_settings(case)).union(
        sought
    )
    return [column for column in record.cells if column in objectives][: len(sought)] == sought
