"""The objectives of the CP-SAT model.

A constraint can limit each objective to a value, with a relative error of at most 1e-10. CP-SAT
itself minimises a *relaxation*: a sum with coarser coefficients that never exceeds the objective,
so that its minimum is a valid lower bound.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from dlb_algorithms.native.cp_sat.loads import Loads
from dlb_algorithms.native.cp_sat.obstacles import is_parabola, linear_in_order, load_table
from dlb_algorithms.native.cp_sat.scaling import (
    LARGEST,
    Term,
    add_at_most,
    exact_scale,
    rounded_down,
    weighted,
)
from dlb_algorithms.native.cp_sat.variables import Variables, entry
from dlb_plugins.toolkit import TOLERANCE, Floats, Sum

PRECISION = TOLERANCE / 10
OFF_GRID = 1e-4  # exceeds the floating-point error of a scaled sum


class Relaxation(NamedTuple):
    """A relaxation of an objective, which is at least `expression / scale + offset`."""

    expression: Any
    scale: float
    offset: float = 0.0


class LinearSum:
    """An objective that is a sum of terms."""

    def __init__(self, v: Variables, terms: list[Term], constant: float = 0.0) -> None:
        self._model, self._constant = v.model, constant
        self._terms = [each for each in terms if each.amount]
        sizes = [abs(each.amount) for each in self._terms]
        self._scale = exact_scale(sizes, max(sizes, default=0))
        self._smallest = min([1.0, *sizes])

    def slack(self, value: float) -> float:
        """The largest difference from a value that still counts as equal."""
        return PRECISION * max(abs(value), self._smallest)

    def relaxation(self, ceiling: float) -> Relaxation:
        """A relaxation for the plans whose value is at most `ceiling`."""
        if self._scale is not None:
            whole = [round(each.amount * self._scale) for each in self._terms]
            return Relaxation(weighted(self._terms, whole), self._scale, self._constant)
        # Cap the coefficients that no such plan can incur, so that the scale stays fine.
        gains = sum(min(each.amount, 0) * each.most for each in self._terms)
        affordable = 2 * max(ceiling - self._constant - gains, self._smallest)
        amounts = [min(each.amount, affordable) for each in self._terms]
        scale = LARGEST / max(map(abs, amounts))
        whole = [rounded_down(each, scale) for each in amounts]
        return Relaxation(weighted(self._terms, whole), scale, self._constant)

    def add_limit(self, value: float, literal: Any, *, below: bool) -> None:
        """If the literal holds, the objective is at most `value`, or strictly less if `below`."""
        if self._scale is not None:
            whole = [round(each.amount * self._scale) for each in self._terms]
            limit = _whole_limit((value - self._constant) * self._scale, below)
        else:
            # With this scale, all rounding errors together are less than half of the slack.
            slack = Fraction(self.slack(value))
            scale = 2 * sum(each.most for each in self._terms) / slack
            whole = [rounded_down(each.amount, scale) for each in self._terms]
            highest = Fraction(value) - Fraction(self._constant) + (-slack if below else slack)
            limit = int(highest * scale // 1)
        add_at_most(self._model, self._terms, whole, limit, literal)


class LargestLoad:
    """The largest load, with the methods of `LinearSum`."""

    def __init__(self, v: Variables, loads: Loads) -> None:
        self._loads, self._largest = loads, v.model.new_int_var(0, loads.capacity, "")
        for load in loads.by_station:
            v.model.add(load <= self._largest)

    def slack(self, value: float) -> float:
        return PRECISION * value

    def relaxation(self, ceiling: float) -> Relaxation:
        return Relaxation(self._largest, self._loads.scale)

    def add_limit(self, value: float, literal: Any, *, below: bool) -> None:
        limit, scale = value + self.slack(value) * (-1 if below else 1), self._loads.scale
        if self._loads.is_exact or not value:
            self._loads.add_limit(_whole_limit(value * scale, below), limit, literal)
        else:
            self._loads.add_limit(rounded_down(limit, scale), limit, literal)


def _whole_limit(units: float, below: bool) -> int:
    """The largest integer that is at most `units`, or less if `below`, allowing for rounding."""
    return math.ceil(units - OFF_GRID) - 1 if below else math.floor(units + OFF_GRID)


def objective_of(v: Variables, loads: Loads, added: Sum | None) -> LinearSum | LargestLoad:
    """The objective for a sum, or the largest load if `added` is None."""
    if added is None:
        return LargestLoad(v, loads)
    terms = [term for station in range(v.n_stations) for term in _terms(v, loads, added, station)]
    if added.order_terms and (in_order := linear_in_order(added)):
        weights = in_order.by_position.tolist()
        terms += [Term(*each, len(v.tasks)) for each in zip(v.position, weights, strict=False)]
    return LinearSum(v, terms, added.constant)


def add_limits(v: Variables, loads: Loads) -> None:
    """Add the constraints that keep a sum within a limit."""
    always = v.model.new_bool_var("")
    v.model.add(always == 1)
    for added, _, _, limit, is_by_station in v.line.limits:
        for station in range(v.n_stations if is_by_station else 1):
            if (most := float(limit[min(station, len(limit) - 1)])) == math.inf:
                continue
            if is_by_station:
                LinearSum(v, _terms(v, loads, added, station)).add_limit(
                    most, v.is_open[station], below=False
                )
            else:
                objective_of(v, loads, added).add_limit(most, always, below=False)


def tables_of(added: Sum) -> list[Floats]:
    """The tables of what a task adds to a sum in each of its ways."""
    in_order = linear_in_order(added) if added.order_terms else None
    return [added.by_task, *([in_order.fixed, in_order.by_delay] if in_order else [])]


def _terms(v: Variables, loads: Loads, added: Sum, station: int) -> list[Term]:
    """The terms of one station and its tasks, except those of the tasks' positions."""
    v.check_budget()
    by_task, *in_order = v.cached(tables_of, added)
    opening = added.by_station[:, min(station, added.by_station.shape[1] - 1)].tolist()
    crews = v.has_crew[station] if opening[1:] else [v.is_open[station]]
    terms = [Term(*each) for each in zip(crews, opening, strict=True)]
    for literal, row, way, _, _, delay in v.work[station]:
        task = int(v.line.task_of_row[row])
        fixed, by_delay = (
            (entry(each, task, way, station) for each in in_order) if in_order else (0, 0)
        )
        if delay:
            amount = by_delay * delay
        elif row == task:
            amount = entry(by_task, task, way, station) + fixed
        else:
            amount = entry(by_task, row, way, station) - entry(by_task, task, way, station)
        terms.append(Term(literal, amount))
    return terms + (_load_terms(v, loads, added, station) if added.load_terms else [])


def _load_terms(v: Variables, loads: Loads, added: Sum, station: int) -> list[Term]:
    """The terms of a station's load. `cp_sat_obstacles` has checked that loads are integral."""
    table, model, is_open = v.cached(load_table, v.line, added), v.model, v.is_open[station]
    rows, most = table[:, min(station, table.shape[1] - 1)], table.shape[2] - 1
    load, step = (
        model.new_int_var(0, most, ""),
        Fraction(v.line.load_unit * loads.scale).limit_denominator(1000),
    )
    model.add(load * step.numerator == loads.by_station[station] * step.denominator)
    if is_parabola(table):  # written in the idle time, so that squared idle time is one term
        full, slope, bend = rows[0, -1], rows[0, -2] - rows[0, -1], np.diff(rows[0], 2)[0] / 2
        idle, squared = model.new_int_var(0, most, ""), model.new_int_var(0, most**2, "")
        model.add(idle == most * is_open - load)
        model.add_multiplication_equality(squared, [idle, idle])
        return [Term(is_open, full), Term(idle, slope - bend, most), Term(squared, bend, most**2)]
    terms, weights = list[Term](), list[int]()
    for crew, row in zip(
        v.has_crew[station] if len(rows) > 1 else [is_open], rows.tolist(), strict=True
    ):
        own = [Term(model.new_bool_var(""), amount) for amount in row]
        model.add(sum(each.variable for each in own) == crew)
        terms, weights = terms + own, [*weights, *range(most + 1)]
    model.add(load == weighted(terms, weights))
    return terms
