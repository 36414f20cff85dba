"""Adding up terms for the plans of a batch."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Floats, Indices
from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins.errors import InputError
from dlb_plugins.instance.fields import line_value
from dlb_plugins.instance.records import Line
from dlb_plugins.model import overrides
from dlb_plugins.model.line.data import LineData, data_of
from dlb_plugins.model.scoring import terms
from dlb_plugins.model.scoring.sum_definitions import Limit, Term, Total
from dlb_plugins.model.scoring.terms import StationCases, TaskCases

if TYPE_CHECKING:
    from dlb_plugins.model.scoring.batch import LineBatch


def total(lines: "LineBatch", stated: Total) -> NDArray[Any]:
    """Each plan's value. It is an integer if all terms are annotated to return `int`."""
    sums = _by_plan(lines, stated.terms)
    if stated.divisor:
        divisors = _by_plan(lines, stated.divisor)
        return np.asarray(np.divide(sums, divisors, out=np.ones(len(lines)), where=divisors != 0))
    returned = (getattr(t.function, "__annotations__", {}).get("return") for t in stated.terms)
    is_whole = all(each in (int, bool, "int", "bool") for each in returned)
    return sums.astype(int) if is_whole and (sums == np.floor(sums)).all() else sums


def excess(lines: "LineBatch", stated: Limit) -> Floats:
    """For each plan, the excess of its sums over their limits, as a share of the limit."""
    sums, limits = _against_limits(lines, stated)
    size = np.where((limits != 0) & np.isfinite(limits), np.abs(limits), 1.0)
    above = np.maximum(sums - limits, 0) / size
    return np.asarray(
        np.where(above > TOLERANCE, above, np.where(np.isnan(sums), sums, 0)).sum(axis=1)
    )


def explain_excess(stated: Limit, lines: "LineBatch") -> Iterator[str]:
    sums, limits = (each[0] for each in np.broadcast_arrays(*_against_limits(lines, stated)))
    limit = f"{stated.limit} " * isinstance(stated.limit, str)
    for k in np.flatnonzero(sums > limits + TOLERANCE * np.abs(limits)):
        where = f"at station {k + 1}" if stated.per == "station" else "of the whole plan"
        if stated.variance:
            where += f", at confidence {_confidence(data_of(lines.problem), stated):g},"
        name = stated.terms[0].name.replace("_", " ")
        yield f"the {name} {where} is {sums[k]:.6g}: above {limit}{limits[k]:g}"


def limits_of(line: LineData, stated: Limit) -> Floats:
    """One limit, or one for each station. The limit is infinite if the line lacks the field."""
    if not isinstance(name := stated.limit, str):
        return np.array([float(stated.limit)])
    is_known = name in Line.known_fields
    value = getattr(line.instance.line, name) if is_known else line_value(line.instance, name)
    return np.array([math.inf]) if value is None else terms.line_numbers(line, name)


def safety_factor_of(line: LineData, stated: Limit) -> float:
    return NormalDist().inv_cdf(_confidence(line, stated)) if stated.variance else 0.0


def _confidence(line: LineData, stated: Limit) -> float:
    given = stated.confidence
    value = float(terms.line_numbers(line, given)[0] if isinstance(given, str) else given)
    if not 0 < value < 1:
        source = f"the line's {given}" if isinstance(given, str) else "a confidence"
        raise InputError(f"the constraint {stated.terms[0].name} needs {source} between 0 and 1")
    return value


def _against_limits(lines: "LineBatch", stated: Limit) -> tuple[Floats, Floats]:
    """A column for each station, or one for the line."""
    line, is_by_station = data_of(lines.problem), stated.per == "station"
    sums, variances = (
        _by_station(lines, each) if is_by_station else _by_plan(lines, each)[:, None]
        for each in (stated.terms, stated.variance)
    )
    sums = sums + safety_factor_of(line, stated) * np.sqrt(np.maximum(variances, 0))
    limits = limits_of(line, stated).take(range(sums.shape[1]), mode="clip")
    return sums, np.where(lines.open, limits, math.inf) if is_by_station else limits[None]


def _by_plan(lines: "LineBatch", stated: Sequence[Term]) -> Floats:
    line, sums, first = data_of(lines.problem), np.zeros(len(lines)), lines.steps.first
    for term in stated:
        if term.over == "stations":
            sums += values_at_loads(lines, term, lines.loads).sum(axis=1)
        elif term.over == "skipped":
            sums += (line.prepared(terms.skipped_values, term) * ~lines.performed).sum(axis=1)
        elif first[-1]:
            sums += np.add.reduceat(_task_values(lines, term), first[:-1])
    return sums


def _by_station(lines: "LineBatch", stated: Sequence[Term]) -> Floats:
    sums: Floats = np.zeros(lines.open.shape)
    for term in stated:
        if term.over == "stations":
            sums += values_at_loads(lines, term, lines.loads)
        else:
            cells = _rows(lines) * sums.shape[1] + lines.steps.station - 1
            sums += np.bincount(cells, _task_values(lines, term), sums.size).reshape(sums.shape)
    return sums


def _task_values(lines: "LineBatch", term: Term) -> Floats:
    steps = lines.steps
    cases = TaskCases(
        steps.task,
        steps.setup,
        steps.station,
        position=lambda: lines.step_positions,
        time=lambda: steps.time,
        variance=lambda: steps.variance,
        setup_time=lambda: steps.setup_time,
        chosen=lines.chosen,
        present=lambda name: _still_present(lines, name),
    )
    values = terms.task_values(data_of(lines.problem), term, cases)
    return values if values.ndim else np.full(len(steps.task), values)


def values_at_loads(lines: "LineBatch", term: Term, loads: Floats) -> Floats:
    """A station term's values by plan and station, which are the last two axes of `loads`."""
    line = data_of(lines.problem)
    cases = StationCases(
        np.arange(1, lines.open.shape[1] + 1),
        loads,
        line.cycle_time or lines.cycle_time[:, None],
        headcount=lambda name: overrides.headcount_of(lines, name),
        chosen=lines.station_option,
    )
    return terms.station_values(line, term, cases, lines.open)


def _rows(lines: "LineBatch") -> Indices:
    """For each step, its plan."""
    return np.repeat(np.arange(len(lines)), np.diff(lines.steps.first))


def _still_present(lines: "LineBatch", name: str) -> Floats:
    """For each step, a field's sum over the tasks that it names and that are not yet done."""
    owners, others, amounts = data_of(lines.problem).prepared(_edges, name)
    position, sums = lines.position, np.zeros(lines.position.shape)
    if len(owners):
        is_present = (position[:, others] == 0) | (position[:, others] >= position[:, owners])
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        sums[:, owners[firsts]] = np.add.reduceat(is_present * amounts, firsts, axis=1)
    return np.asarray(sums[_rows(lines), lines.steps.task])


def _edges(line: LineData, name: str) -> tuple[Indices, Indices, Floats]:
    by_task = line.prepared(terms.while_present, name)
    edges = np.array([(task, *each) for task, own in enumerate(by_task) for each in own.items()])
    owners, others, amounts = edges.reshape(-1, 3).T
    return owners.astype(np.intp), others.astype(np.intp), amounts.astype(float)
