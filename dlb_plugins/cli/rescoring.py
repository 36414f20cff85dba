"""Score a file's plans again for an instance. `dlb evaluate` and `dlb pick` share this."""

import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dlb_plugins.cli.options import announced
from dlb_plugins.errors import InputError, notice
from dlb_plugins.instance.instance import Instance, override_line
from dlb_plugins.io.choosing import format_of
from dlb_plugins.io.documents import read_json
from dlb_plugins.io.reading import read
from dlb_plugins.model.checks.rules import InvalidPlanError, Violation, malformations
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.line_files import read_plans
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import MOST_BYTES_OF_PLANS, Plan
from dlb_plugins.registry.naming import spec_of
from dlb_plugins.report.line_workbook import read_settings
from dlb_plugins.search.result import Result
from dlb_plugins.search.solving import build_problem


class Verdict(NamedTuple):
    """A valid plan with its objective values, or an invalid plan with its violations."""

    plan: Plan
    violations: Sequence[Violation] = ()
    has_schedule: bool = True
    """False if its times cannot be computed, for example because it names an unknown task."""


class Rescored(NamedTuple):
    """`settings` is the file's result without its plans, its status and its bound."""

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
    # A pipe can be read only once, so it is assumed to hold JSON.
    kind = format_of(path, path.suffix.lower()[1:]) if os.path.isfile(path) else "json"  # noqa: PTH113
    stored = _stored_settings(path, kind)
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
    plans = stored.plans if kind == "json" else read_plans(data_of(model), path)
    return Rescored(model, settings, [_verdict(model, plan) for plan in plans])


def _stored_settings(path: Path, kind: str) -> Result:
    """The result in a JSON file. For a table, a result that has only the table's settings."""
    if kind == "json":
        return Result.from_dict(read_json(path, MOST_BYTES_OF_PLANS), str(path))
    settings = read_settings(path) if kind == "xlsx" else {}
    return Result.from_dict({**settings, "plans": []}, f"{path}: sheet 'settings'")


def _read_as_before(
    source: str,
    stored: Result,
    columns: dict[str, str],
    ignore: Sequence[str],
    cycle_time: float | str | None,
) -> Instance:
    """Read the instance with the result's `--column` and `--ignore`, unless new flags differ."""
    old_columns = stored.read_with.get("columns", {})
    old_ignore = stored.read_with.get("ignore", [])
    if not (isinstance(old_columns, dict) and isinstance(old_ignore, list)):
        raise InputError("the result's read_with must hold an object columns and a list ignore")
    named = [*ignore, *columns.values()]
    kept = {field: heading for field, heading in old_columns.items() if heading not in named}
    ignored = [*(str(name) for name in old_ignore if name not in named), *ignore]
    # With a cycle time given, the reader accepts a file whose notes of the cycle time disagree.
    takt = cycle_time if cycle_time not in (None, "none") else stored.cycle_time
    takt = None if isinstance(takt, int | float) and not takt > 0 else takt  # refused later
    return read(source, columns=kept | columns, ignore=ignored, cycle_time=takt)


def _is_of_a_run(stored: Result) -> bool:
    """Whether a run wrote the result. Only then is a missing cycle time or feature intended."""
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
        notice("the objective moved is left out: give the existing line with --start")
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
        has_schedule = not any(malformations(data_of(model), plan))
        return Verdict(Plan(plan.stations), error.violations, has_schedule)
