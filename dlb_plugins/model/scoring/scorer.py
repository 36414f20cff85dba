"""A line's scorer: the objectives of plans, and the rules that they break."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlb_plugins._util.arrays import Floats, Indices, Ints
from dlb_plugins._util.compiling import kernel, uncompiled
from dlb_plugins.errors import PluginError
from dlb_plugins.model import overrides
from dlb_plugins.model.checks.rules import Violation, common_violations
from dlb_plugins.model.decoding.decoder import MOST_TASKS_UNCOMPILED
from dlb_plugins.model.decoding.digests import batch_digests, plan_digests
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.tables import times_of
from dlb_plugins.model.scoring.batch import LineBatch, rows_of
from dlb_plugins.model.scoring.evaluation import amounts_of, breaches, common_amounts, values_of
from dlb_plugins.model.scoring.from_schedules import batch_of
from dlb_plugins.model.scoring.objectives import Constraint
from dlb_plugins.model.scoring.schedule import Schedule
from dlb_plugins.plan import Plan

Digests = NDArray[np.uint64]


class Scorer:
    """Measures one problem's plans: many at once as a batch, or one in plain Python."""

    def __init__(self, line: LineData) -> None:
        self._line, self._problem = line, line.problem
        self._has_quick_rules = overrides.has_quick_rules(line.problem)
        self._cached_batch: tuple[Ints, LineBatch, Digests] | None = None

    @property
    def decodes_whole_arrays(self) -> bool:
        """Whether the compiled decoder knows all the model's rules."""
        return self._line.prepared(_decodes_whole_arrays)

    # Many plans.

    def batch(self, genomes: Ints) -> LineBatch:
        if self.decodes_whole_arrays:
            return self._problem.lay_out_genomes(genomes)
        return batch_of(self._line, self._schedules(genomes))

    def digests(self, genomes: Ints) -> Digests:
        """The plans' checksums. The batch is cached, since a search usually scores it next."""
        if not self.decodes_whole_arrays:
            return plan_digests(map(self._problem.lay_out, self._problem.check_genomes(genomes)))
        lines = self._problem.lay_out_genomes(genomes)
        digests = batch_digests(lines)
        if not self._line.prepared_for_problem(overrides.overridden, ("lay_out_genomes",)):
            self._cached_batch = np.array(genomes), lines, digests.copy()
        return digests

    def _decoded_once(self, genomes: Ints) -> tuple[LineBatch, Digests | None]:
        cached, self._cached_batch = self._cached_batch, None
        if cached and (rows := _rows_among(np.asarray(genomes), cached[0])) is not None:
            return rows_of(cached[1], rows), cached[2][rows]
        return self._problem.lay_out_genomes(genomes), None

    def measure_population(self, genomes: Ints) -> tuple[Floats, Floats, Callable[[], Digests]]:
        """The objectives' values, the violations, and a function that gives the plans' digests."""
        if self.decodes_whole_arrays:
            lines, digests = self._decoded_once(genomes)
            values, violation = self._problem.measure_lines(lines)
            return values, violation, lambda: batch_digests(lines) if digests is None else digests
        schedules = self._schedules(genomes)
        lines = batch_of(self._line, schedules)
        violation = np.array([_amount(self._model_violations(each)) for each in schedules], float)
        violation = self._add_constraints(violation, lines)
        return self._values(lines, schedules), violation, lambda: batch_digests(lines)

    def measure_lines(self, lines: LineBatch) -> tuple[Floats, Floats]:
        problem = self._problem
        is_measured = any(each.function is None for each in problem.objectives)
        needs_plans = is_measured or not self._has_quick_rules
        schedules = list(map(problem.schedule, lines.plans())) if needs_plans else []
        violation = self._add_constraints(common_amounts(self._line, lines), lines)
        if self._has_quick_rules:
            violation += problem.own_violation_amounts(lines)
        else:
            violation += [_amount(problem.own_violations(each)) for each in schedules]
        return self._values(lines, schedules), violation

    def _schedules(self, genomes: Ints) -> list[Schedule]:
        problem = self._problem
        schedules = [problem.schedule(problem.lay_out(g)) for g in problem.check_genomes(genomes)]
        self._line.prepared(overrides.LoadMismatchNotice).watch(schedules)
        return schedules

    def _add_constraints(self, violation: Floats, lines: LineBatch) -> Floats:
        return sum((amounts_of(each, lines) for each in self._line.constraints), violation)

    def _values(self, lines: LineBatch, schedules: Sequence[Schedule]) -> Floats:
        values = np.empty((len(lines), len(self._problem.objectives)))
        for k, column in enumerate(self._columns(lines, schedules)):
            values[:, k] = column
        return values

    def _columns(self, lines: LineBatch, schedules: Sequence[Schedule]) -> Iterator[ArrayLike]:
        problem = self._problem
        measured: list[Mapping[str, float]] = []
        if any(each.function is None for each in problem.objectives):
            self._note_own_values(schedules, lines)
            measured = [{**each._measured, **problem.measure(each)} for each in schedules]
        for objective in problem.objectives:
            if objective.function is not None:
                yield values_of(objective, lines)
            elif all(objective.name in each for each in measured):
                yield [each[objective.name] for each in measured]
            else:
                model = type(problem).__name__
                raise PluginError(f"{model}.measure gives no value for {objective.name!r}")

    def _note_own_values(self, schedules: Sequence[Schedule], lines: LineBatch) -> None:
        """Compute the inherited objectives for all plans at once, for `measure` to return."""
        for objective in self._line.prepared_for_problem(overrides.inherited_objectives):
            for each, value in zip(schedules, values_of(objective, lines).tolist(), strict=True):
                each._measured[objective.name] = value

    # One plan, in plain Python.

    def own_values(self, schedule: Schedule) -> dict[str, float]:
        if not schedule._measured:
            with self._one_plan():
                self._note_own_values([schedule], batch_of(self._line, [schedule]))
        return dict(schedule._measured)

    def violations(self, schedule: Schedule) -> list[Violation]:
        return self._model_violations(schedule) + self.breaches(self._line.constraints, schedule)

    def breaches(self, constraints: Sequence[Constraint], schedule: Schedule) -> list[Violation]:
        if not constraints:
            return []
        with self._one_plan():
            lines = batch_of(self._line, [schedule])
            return [found for each in constraints for found in breaches(each, lines)]

    def scored(self, schedule: Schedule) -> Plan:
        stations = tuple(
            dataclasses.replace(station, load=schedule.loads[station.index])
            for station in schedule.plan.stations
        )
        with self._one_plan():
            columns = list(self._columns(batch_of(self._line, [schedule]), [schedule]))
        values = (np.asarray(column).item() for column in columns)
        named = zip((each.name for each in self._problem.objectives), values, strict=True)
        return Plan(stations, {name: v if type(v) is int else float(v) for name, v in named})

    def _model_violations(self, schedule: Schedule) -> list[Violation]:
        return [*common_violations(self._line, schedule), *self._problem.own_violations(schedule)]

    def _one_plan(self) -> contextlib.AbstractContextManager[None]:
        return uncompiled(len(self._line.tasks) <= MOST_TASKS_UNCOMPILED)


def _rows_among(genomes: Ints, known: Ints) -> Indices | None:
    """Each genome's row in `known`: the same row, or one of the extra rows. Otherwise None."""
    if genomes.shape != known[: len(genomes)].shape or len(known) > 2 * len(genomes):
        return None
    rows = np.arange(len(genomes))
    return rows if _find_rows(genomes, known, rows) else None


@kernel
def _find_rows(genomes: Ints, known: Ints, rows: Indices) -> bool:
    for row in range(len(rows)):
        while True:
            differs = False
            for gene in range(genomes.shape[1]):
                differs |= genomes[row, gene] != known[rows[row], gene]
            if not differs:
                break
            rows[row] = max(rows[row] + 1, len(rows))
            if rows[row] == len(known):
                return False
    return True


def _decodes_whole_arrays(line: LineData) -> bool:
    has_all_times = line.prepared(times_of).is_complete
    is_known = overrides.has_batch_decoder(line.problem) and overrides.offers_declared_values(line)
    return has_all_times and is_known


def _amount(violations: Iterable[Violation]) -> float:
    return sum(each.amount for each in violations)
