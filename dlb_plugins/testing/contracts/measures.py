"""The contract of objectives and constraints."""

from typing import Any

import numpy as np

from dlb_plugins._util.tolerance import close
from dlb_plugins.errors import PluginError
from dlb_plugins.instance.records import Line, Setup, Task
from dlb_plugins.model.line.declarations import declared_fields
from dlb_plugins.model.line.field_tables import line_table, task_table
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.evaluation import values_of
from dlb_plugins.model.scoring.objectives import Constraint, Objective
from dlb_plugins.testing.contracts.breach import BreachError, Rng, require
from dlb_plugins.testing.contracts.claims import check_claims
from dlb_plugins.testing.samples import some_genomes

PLANS_MEASURED_ALONE = 4
"""More would find a rarer dependence between rows, and take longer."""


def try_measure(measure: Objective | Constraint, problem: LineProblem, size: int, rng: Rng) -> Any:
    genomes = some_genomes(problem, size, rng)
    values = _values(measure, _watching_fields(measure, problem.line_batch(genomes)))
    require(
        np.array_equal(values, _values(measure, problem.line_batch(genomes))),
        "randomness",
        "it gives one plan two values. Use nothing but the batch",
    )
    for row in range(min(size, PLANS_MEASURED_ALONE)):
        require(
            close(values[row], _values(measure, problem.line_batch(genomes[[row]]))[0]),
            "rows",
            "a plan's value depends on the other plans of the batch. Reduce with axis=1, and "
            "leave out the stations that are not `open`",
        )
    if isinstance(measure, Objective):
        check_claims(measure, problem, genomes)
    else:
        require(
            values.min() >= 0,
            "range",
            "it gives a negative amount. Give 0 where the rule holds, with np.maximum(excess, 0)",
        )
        problem.violations(problem.decode(genomes[values.argmax()]))  # which calls `explain`
    return values


def _values(measure: Objective | Constraint, lines: LineBatch) -> Any:
    try:
        return values_of(measure, lines)
    except PluginError as error:
        if isinstance(error.__cause__, BreachError):
            raise error.__cause__ from None
        if error.__cause__ is None:
            raise BreachError("range" if "finite" in str(error) else "shape", str(error)) from None
        raise


def _watching_fields(measure: Objective | Constraint, lines: LineBatch) -> LineBatch:
    """A batch that fails if an undeclared field is read, because no file could supply it."""
    declared, prepared = declared_fields([measure, lines.problem]), lines._table
    known = {
        task_table: ("task_fields", {*Task.known_fields, *Setup.known_fields, *declared["Task"]}),
        line_table: ("line_fields", {*Line.known_fields, *declared["Line"]}),
    }

    def watched(prepare: Any, *arguments: Any) -> Any:
        if prepare in known:
            argument, fields = known[prepare]
            advice = f"it reads the field {arguments[0]!r}. Declare it in {argument}"
            require(arguments[0] in fields, "fields", advice)
        return prepared(prepare, *arguments)

    vars(lines)["_table"] = watched
    return lines
