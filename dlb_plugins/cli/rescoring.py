"""A file's plans, scored afresh against an instance: what `dlb evaluate` and `dlb pick` share."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dlb_plugins.cli.options import announced
from dlb_plugins.errors import InputError, notice
from dlb_plugins.instance.instance import Instance, override_line
from dlb_plugins.io.documents import read_json
from dlb_plugins.io.reading import read
from dlb_plugins.model.checks.rules import InvalidPlanError, Violation
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.line_files import read_plans
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import MOST_BYTES_OF_PLANS, Plan
from dlb_plugins.registry.naming import spec_of
from dlb_plugins.search.result import Result
from dlb_plugins.search.solving import build_problem


class Verdict(NamedTuple):
    """A valid plan has its objectives, and any other the rules that it breaks."""

    plan: Plan
    violations: Sequence[Violation] = ()


class Rescored(NamedTuple):
    """`settings` is a result with no plans, and none of the claims that the file made of them."""

    model: LineProblem
    settings: Result
    verdicts: list[Verdict]


def rescore(
    source: str,
    path: Path,
    *,
    cycle_time: float | str | None,
    stations: int | None,
    confidence: float | None,
    columns: dict[str, str],
    ignore: Sequence[str],
    problem: str | None,
    **stated: Any,
) -> Rescored:
    """A flag overrides the file's setting, which overrides the instance's."""
    is_table = not _holds_json(path)
    stored = _table_settings(path) if is_table else _from_json(path)
    instance = _read_as_before(source, stored, columns, ignore, cycle_time)
    same_model = problem is None or problem.partition(":")[0] == stored.problem.partition(":")[0]
    # By now a cycle time such as 5:00 has been converted.
    cycle_time = cycle_time if cycle_time in (None, "none") else instance.line.cycle_time
    instance = _as_solved(instance, stored, same_model, path)
    instance = override_line(
        instance, cycle_time=cycle_time, stations=stations, confidence=confidence
    )
    spec = problem or stored.problem
    model = _model(announced(instance, source), spec, stored, same_model, **stated)
    settings = dataclasses.replace(
        stored,
        plans=(),
        problem=spec or spec_of("problems", model),
        status=None,
        bound=None,
        thinned=False,
        read_with=instance.read_with,
        stations_bound=model.stations_bound(),
        model=model,
        **model.settings(),
    )
    plans = read_plans(data_of(model), path) if is_table else stored.plans
    return Rescored(model, settings, [_verdict(model, plan) for plan in plans])


def _from_json(path: Path) -> Result:
    return Result.from_dict(read_json(path, MOST_BYTES_OF_PLANS), str(path))


def _read_as_before(
    source: str,
    stored: Result,
    columns: dict[str, str],
    ignore: Sequence[str],
    cycle_time: float | str | None,
) -> Instance:
    """With the result's `--column` and `--ignore`, except those that new flags contradict."""
    old_columns, old_ignore = (
        stored.read_with.get("columns", {}),
        stored.read_with.get("ignore", []),
    )
    if not (isinstance(old_columns, dict) and isinstance(old_ignore, list)):
        raise InputError("the result's read_with must hold an object columns and a list ignore")
    named = [*ignore, *columns.values()]
    kept = {field: heading for field, heading in old_columns.items() if heading not in named}
    ignored = [*(str(name) for name in old_ignore if name not in named), *ignore]
    # Given here, a cycle time settles notes of it in the file that disagree.
    takt = cycle_time if cycle_time not in (None, "none") else stored.cycle_time
    takt = None if isinstance(takt, int | float) and not takt > 0 else takt  # refused later
    return read(source, columns=kept | columns, ignore=ignored, cycle_time=takt)


def _table_settings(path: Path) -> Result:
    settings = {}
    if path.suffix.lower() == ".xlsx":
        from dlb_plugins.report.line_workbook import read_settings

        settings = read_settings(path)
    return Result.from_dict({**settings, "plans": []}, f"{path}: sheet 'settings'")


def _holds_json(path: Path) -> bool:
    """A result may have any name, or come through a pipe, which can be read only once."""
    try:
        if path.suffix.lower() == ".json" or not path.is_file():
            return True
        with path.open("rb") as file:
            return file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
    except OSError:
        return True  # and reading it says what is wrong


def _is_of_a_run(stored: Result) -> bool:
    """A run records its cycle time and features. A file written by hand may leave them out."""
    return bool(stored.algorithm and stored.problem)


def _as_solved(instance: Instance, stored: Result, same_model: bool, path: Path) -> Instance:
    had_none = same_model and (_is_of_a_run(stored) or stored.stations is not None)
    cycle_time = "none" if stored.cycle_time is None and had_none else stored.cycle_time
    try:
        return override_line(
            instance, cycle_time=cycle_time, stations=stored.stations, confidence=stored.confidence
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _model(
    instance: Instance,
    spec: str,
    stored: Result,
    same_model: bool,
    objectives: str | None,
    lexicographic: bool,
    constraints: Sequence[str],
    features: Sequence[str],
    start: Path | None,
) -> LineProblem:
    today = start or stored.start
    selected = list(stored.objectives if same_model else ())
    if "moved" in selected and today is None and not objectives:
        notice("the objective moved is left out: give the line that it counts against with --start")
        selected.remove("moved")
    return build_problem(
        instance,
        spec,
        objectives or selected or None,
        constraints=constraints or stored.constraints,
        lexicographic=lexicographic or stored.lexicographic,
        start=today,
        features=features or stored.features or (() if _is_of_a_run(stored) else None),
    )


def _verdict(model: LineProblem, plan: Plan) -> Verdict:
    try:
        return Verdict(model.score(plan))
    except InvalidPlanError as error:
        return Verdict(Plan(plan.stations), error.violations)
